"""Makes the inputs of a larger bundle: copies of real wheels, jars and data, each under names of its own."""

import json
import shutil
import struct
import sys
import zipfile
from pathlib import Path

LOCAL_HEADER = struct.Struct("<26xHH")


def copy_wheel(source: str, name: str, folder: Path) -> None:
    """The entries move below `name`, and are copied still compressed."""
    target = folder / f"{name}-1.0-py3-none-any.whl"
    with zipfile.ZipFile(source) as old, open(source, "rb") as raw, zipfile.ZipFile(target, "w") as new:
        assert new.fp is not None
        for entry in old.infolist():
            raw.seek(entry.header_offset)
            raw.seek(sum(LOCAL_HEADER.unpack(raw.read(LOCAL_HEADER.size))), 1)
            entry.filename, entry.header_offset, entry.flag_bits = f"{name}/{entry.filename}", new.fp.tell(), 0
            new.fp.write(entry.FileHeader() + raw.read(entry.compress_size))
            new.filelist.append(entry)
        new.start_dir = new.fp.tell()
        new.writestr(f"{name}-1.0.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        new.writestr(f"{name}-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")


def main() -> None:
    given = json.loads(sys.argv[1])
    folder = Path(given["folder"])
    for kind in ("wheels", "jars"):
        (folder / kind).mkdir(parents=True)
    for copy in range(given["copies"]):
        shutil.copytree(given["data"], folder / "data" / f"copy{copy}")
        for number, wheel in enumerate(given["wheels"]):
            copy_wheel(wheel, f"copy{copy}_{number}", folder / "wheels")
        for number, jar in enumerate(given["jars"]):
            shutil.copyfile(jar, folder / "jars" / f"copy{copy}_{number}.jar")


main()
