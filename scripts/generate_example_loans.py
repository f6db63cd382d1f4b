"""Writes the made-up loans that the job examples read, as CSV and as Parquet. Needs pyarrow."""

from __future__ import annotations

import random
from pathlib import Path

import pyarrow.csv
import pyarrow.parquet

DATA = Path(__file__).parent.parent / "examples/jobs/data"


def main() -> None:
    chance = random.Random(8)
    lines = ["loan,borrower,status,disbursed"]
    for loan in range(1, 121):
        status = chance.choice(["repaying", "repaying", "repaid", "cancelled"])
        disbursed = 0 if status == "cancelled" else chance.randrange(1, 500) * 1000
        lines.append(f"L{loan:03},borrower-{chance.randrange(1, 16):02},{status},{disbursed}")
    (DATA / "loans.csv").write_text("\n".join([*lines, ""]))
    pyarrow.parquet.write_table(pyarrow.csv.read_csv(DATA / "loans.csv"), DATA / "loans.parquet")


if __name__ == "__main__":
    main()
