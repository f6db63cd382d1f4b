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
from multimno_node.install.wheel import Wheel

from .program import serve

MOST_PROCESSES = 4


def overwritten_paths(wheels: Sequence[str], python: str) -> dict[str, list[str]]:
    """For each wheel, the paths that a later one holds too. The later wins, as with pip."""
    overwritten: dict[str, list[str]] = {file: [] for file in wheels}
    taken: set[bytes] = set()
    for file in reversed(wheels):
        for entry in Wheel(file).entries(python):
            # A short hash in place of the path, so that memory hardly grows with the number of files.
            key = hashlib.blake2b(entry.path.encode(), digest_size=12).digest()
            if key in taken:
                overwritten[file].append(entry.path)
            taken.add(key)
    return overwritten


def run_shard_writer(request: Any) -> Any:
    command = [sys.executable, "-s", "-B", "-m", "multimno_build.shards"]
    done = subprocess.run(command, input=json.dumps(request).encode(), capture_output=True)
    if done.returncode != 0:
        raise NodeError(done.stderr.decode(errors="replace").strip() or f"packing {request['wheel']} was killed")
    return json.loads(done.stdout)


def build_pack(request: Any) -> None:
    python, codec = request["python"], request["codec"]
    compiles = sys.implementation.name == "cpython" and python == "{}.{}".format(*sys.version_info)
    left_out = overwritten_paths(request["wheels"], python)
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
        index = json.dumps({**described, "size": size, **parts}).encode()
        pack.write(index + TRAILER.pack(len(index), hashlib.sha256(index).digest(), MAGIC))


if __name__ == "__main__":
    serve(build_pack)
