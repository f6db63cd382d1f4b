"""Builds a pack from wheels; multimno_node/install/pack.py describes the format."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Sequence

from multimno_node.errors import NodeError
from multimno_node.install.pack import FORMAT_VERSION, MAGIC, TRAILER
from multimno_node.install.wheel import Entry, Wheel

from .program import serve

SMALLEST_DUPLICATE_BYTES = 64 << 10
MOST_PROCESSES = 4


def checksum(wheel: Wheel, entry: Entry) -> bytes:
    digest = hashlib.sha256()
    with wheel.open(entry) as source:
        for block in iter(lambda: source.read(1 << 20), b""):
            digest.update(block)
    return digest.digest()


def find_repeats(wheels: Sequence[str], python: str) -> tuple[dict[str, list[str]], list[tuple[str, str]]]:
    """The paths that each wheel need not write, and those of them that become hard links to an equal file.

    Where two wheels hold one path, the later wins, as with pip.
    """
    left_out: dict[str, list[str]] = {file: [] for file in wheels}
    duplicates = []
    taken: set[bytes] = set()
    originals: dict[tuple[int, int, int], tuple[str, Entry]] = {}
    for file in reversed(wheels):
        wheel = Wheel(file)
        for entry in wheel.entries(python):
            # A short hash in place of the path, so that memory hardly grows with the number of files.
            key = hashlib.blake2b(entry.path.encode(), digest_size=12).digest()
            if key in taken:
                left_out[file].append(entry.path)
                continue
            taken.add(key)
            if isinstance(entry.source, bytes) or entry.size < SMALLEST_DUPLICATE_BYTES or entry.path.endswith(".py"):
                continue
            # The loader takes two names of one file for one library, which would then share its state.
            if ".so" in entry.path.rpartition("/")[2]:
                continue
            holder, original = originals.setdefault((entry.size, entry.source.CRC, entry.mode), (file, entry))
            if original is not entry and checksum(Wheel(holder), original) == checksum(wheel, entry):
                left_out[file].append(entry.path)
                duplicates.append((entry.path, original.path))
    return left_out, duplicates


def run_shard_writer(request: Any) -> Any:
    command = [sys.executable, "-s", "-B", "-m", "multimno_build.shards"]
    done = subprocess.run(command, input=json.dumps(request).encode(), capture_output=True)
    if done.returncode != 0:
        raise NodeError(done.stderr.decode(errors="replace").strip() or f"packing {request['wheel']} was killed")
    return json.loads(done.stdout)


def build_pack(request: Any) -> None:
    python, codec = request["python"], request["codec"]
    compiles = sys.implementation.name == "cpython" and python == "{}.{}".format(*sys.version_info)
    left_out, duplicates = find_repeats(request["wheels"], python)
    jobs = [
        *({"part": "tools", "wheel": file, "codec": "zlib", "leftOut": []} for file in request["tools"]),
        *({"part": "shards", "wheel": file, "codec": codec, "leftOut": left_out[file]} for file in request["wheels"]),
    ]
    for number, job in enumerate(jobs):
        job.update(python=python, compile=compiles, output=os.path.join(request["scratch"], str(number)))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_PROCESSES)) as pool:
        largest_first = sorted(jobs, key=lambda job: -os.path.getsize(job["wheel"]))
        for job, written in zip(largest_first, pool.map(run_shard_writer, largest_first)):
            job.update(written)

    parts: dict[str, list[tuple[int, int, str]]] = {"tools": [], "shards": []}
    with open(request["output"], "wb") as pack:
        offset = 0
        for job in jobs:
            with open(job["output"], "rb") as shards:
                shutil.copyfileobj(shards, pack, 1 << 20)
            os.remove(job["output"])
            for length, digest in job["shards"]:
                parts[job["part"]].append((offset, length, digest))
                offset += length
        described = {"formatVersion": FORMAT_VERSION, "name": request["name"], "codec": codec, "compiled": compiles}
        size = sum(job["size"] for job in jobs)
        index = json.dumps({**described, "size": size, **parts, "duplicates": duplicates}).encode()
        pack.write(index + TRAILER.pack(len(index), hashlib.sha256(index).digest(), MAGIC))


if __name__ == "__main__":
    serve(build_pack)
