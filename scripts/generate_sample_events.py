"""Writes the sample's synthetic events: devices that sleep around a city and go to its centre by day."""

from __future__ import annotations

import random
from collections import defaultdict
from datetime import date, datetime, timedelta
from pathlib import Path

EVENTS = Path(__file__).parent.parent / "assets/sample/data/lakehouse/bronze/mno_events"
DAYS = [date(2023, 1, day) for day in range(7, 12)]
DEVICES = 30


def main() -> None:
    chance = random.Random(2023)
    homes = [(chance.uniform(-3.77, -3.63), chance.uniform(40.37, 40.47)) for _ in range(DEVICES)]
    lines: dict[date, list[str]] = defaultdict(list)
    for hours in range(0, len(DAYS) * 24 + 1, 6):
        time_point = datetime(2023, 1, 7) + timedelta(hours=hours)
        for device, home in enumerate(homes):
            in_centre = chance.random() < {12: 0.6, 18: 0.3}.get(time_point.hour, 0.02)
            longitude, latitude = (-3.70, 40.42) if in_centre else home
            # Some fall on the day before their time point, and some too far from it to count.
            seen = time_point + timedelta(seconds=chance.randint(-4000, 4000))
            place = f"{longitude + chance.gauss(0, 0.004):.6f},{latitude + chance.gauss(0, 0.004):.6f}"
            line = f"device-{device:02},{seen.isoformat()},{',' if chance.random() < 0.03 else place}"
            lines[seen.date()] += [line] * (2 if chance.random() < 0.05 else 1)
    for day in DAYS:
        folder = EVENTS / f"year={day.year}/month={day.month}/day={day.day}"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "events.csv").write_text("\n".join(["device,timestamp,longitude,latitude", *lines[day], ""]))


if __name__ == "__main__":
    main()
