"""Runs a command, and sees to it that nothing which the command started outlives it.

usage: supervise.py GRACE_SECONDS SIGHTINGS_FILE|- COMMAND...

The end of standard input asks the command to stop. That reaches through any namespace, and it also happens when the
rehearsal itself is killed.
"""

from __future__ import annotations

import contextlib
import ctypes
import os
import select
import signal
import subprocess
import sys
import time

from sightings import Watcher, descendants

PR_SET_CHILD_SUBREAPER = 36
TICK_SECONDS = 0.05
NOT_FOUND = 127


def kill_descendants() -> None:
    while True:
        for pid in descendants():
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.kill(pid, signal.SIGKILL)
        try:
            os.wait()
        except ChildProcessError:
            return


def wait_for(child: int, grace: float, watcher: Watcher | None) -> int:
    deadline = None
    while True:
        # Orphans are reaped as well, since a zombie looks alive to whoever waits for it to go.
        pid, status = os.waitpid(-1, os.WNOHANG)
        if pid == child:
            return 128 + os.WTERMSIG(status) if os.WIFSIGNALED(status) else os.WEXITSTATUS(status)
        if pid != 0:
            continue
        if watcher is not None:
            watcher.look()
        if deadline is None:
            if select.select([sys.stdin], [], [], TICK_SECONDS)[0]:
                deadline = time.monotonic() + grace
                os.kill(child, signal.SIGTERM)
        elif time.monotonic() > deadline:
            return 128 + signal.SIGTERM
        else:
            time.sleep(TICK_SECONDS)


def main(grace: str, sightings: str, *command: str) -> int:
    ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    try:
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.STDOUT)
    except OSError as error:
        print(f"{command[0]}: {error.strerror}")
        return NOT_FOUND
    try:
        return wait_for(child.pid, float(grace), None if sightings == "-" else Watcher(sightings))
    finally:
        kill_descendants()


if __name__ == "__main__":
    # Popen's finalizer would wait for a child that has been reaped here.
    code = main(*sys.argv[1:])
    sys.stdout.flush()
    os._exit(code)
