"""Runs one command to its end, and leaves nothing of it running."""

from __future__ import annotations

import subprocess
import threading

from ..context import Launch
from ..interruption import POLL_SECONDS
from ..lock.lock import Lock, LockLost
from .processes import stop_processes
from .workspace import Command
from .yarn import kill_applications

# Kubernetes kills a pod 30 seconds after asking it to stop, and the record has to be written by then.
GRACE_SECONDS = 10
NOT_STARTED_CODE = 127


def execute(command: Command, launch: Launch, lock: Lock) -> int:
    """Gives the exit code as a shell would."""
    launch.guard.tell(in_step=True, leader=None)
    try:
        process = subprocess.Popen(
            command.words,
            cwd=command.cwd,
            env=command.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    except (OSError, ValueError) as error:
        launch.console.say(f"could not start {command.words[0]}: {error}")
        return NOT_STARTED_CODE
    launch.guard.tell(leader=process.pid)
    relay = threading.Thread(target=launch.console.relay, args=(process.stdout,), daemon=True)
    waiter = threading.Thread(target=process.wait, daemon=True)
    relay.start()
    waiter.start()
    grace_seconds = GRACE_SECONDS
    succeeded = False
    try:
        while process.returncode is None:
            launch.interruption.check()
            lock.check()
            waiter.join(POLL_SECONDS)
        succeeded = process.returncode == 0
        if not succeeded:
            # Whoever cancels the run or takes its lock may end the step before the launcher has looked.
            launch.interruption.check()
            lock.check()
    except LockLost:
        grace_seconds = 0
        raise
    finally:
        stop_processes(launch.presence.token, process.pid, grace_seconds)
        relay.join(GRACE_SECONDS)
        stopped = kill_applications(launch.presence.token) if launch.site.master == "yarn" and not succeeded else None
        if stopped is not None:
            launch.console.say(stopped)
        launch.guard.tell(in_step=False)
    return process.returncode if process.returncode >= 0 else 128 - process.returncode
