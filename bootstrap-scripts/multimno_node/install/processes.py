"""Work on all cores. Plain forks start at once and, unlike multiprocessing, need no /dev/shm."""

from __future__ import annotations

import os
from typing import Callable, Sequence, TypeVar

from ..errors import NodeError

Item = TypeVar("Item")

MOST_PROCESSES = 8


def shares(items: Sequence[Item]) -> list[Sequence[Item]]:
    """One for each core. Neighbours stay together, since two processes that write one file wait for its lock."""
    count = min(len(os.sched_getaffinity(0)), MOST_PROCESSES, len(items))
    return [items[len(items) * share // count : len(items) * (share + 1) // count] for share in range(count)]


def start(task: Callable[[], None]) -> tuple[int, int]:
    reader, writer = os.pipe()
    process = os.fork()
    if process != 0:
        os.close(writer)
        return process, reader
    status = 1
    try:
        task()
        status = 0
    except Exception as error:
        import pickle

        os.write(writer, pickle.dumps(error))
    finally:
        os._exit(status)


def in_processes(tasks: Sequence[Callable[[], None]]) -> None:
    """Waits for all, then raises what the first to fail raised."""
    failures = []
    for process, reader in [start(task) for task in tasks]:
        with open(reader, "rb") as pipe:
            raised = pipe.read()
        if os.waitpid(process, 0)[1] != 0:
            failures.append(raised)
    if failures and failures[0]:
        import pickle

        raise pickle.loads(failures[0])
    if failures:
        raise NodeError("a process of the installer was killed; see whether the node ran out of memory")
