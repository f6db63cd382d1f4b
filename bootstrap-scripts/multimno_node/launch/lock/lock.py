"""One run at a time in a home folder.

Not every client can write conditionally, so a launch writes a claim and then lists the claims. Every store shows a
write to any later listing, so of two launches at least one sees the other, and steps back.
"""

from __future__ import annotations

import contextlib
import json
import os
import random
import threading
import time
from pathlib import PurePosixPath
from typing import Callable, NamedTuple

from ...errors import NodeError
from ...stores import StoreError
from ..clock import timestamp
from ..context import Launch
from ..layout import LOCKS, claim_key, encode_document
from ..outcome import Refused
from ..steps.processes import has_ended
from .burial import bury
from .presence import Presence, this_machine

CONTEST_ROUNDS = 6
# Of a claim's life. The rest is the time in which a launcher that cannot renew it stops its step.
TRUSTED_SHARE = 0.8
GUARD_SECONDS = 180


class LockLost(NodeError):
    pass


class Claim(NamedTuple):
    token: str
    run: str
    name: str
    alive_until: str = ""
    # False until its launch has seen that it is alone.
    held: bool = False
    # With these, a launch on the same machine need not wait for a dead one's claim to expire.
    machine: str = ""
    pid: int = 0
    guard_pid: int = 0

    def encode(self) -> bytes:
        return encode_document(dict(zip(CLAIM_FIELDS, self[1:])))


CLAIM_FIELDS = ("run", "name", "aliveUntil", "held", "machine", "pid", "guardPid")


def decode_claim(token: str, content: bytes) -> Claim:
    fields = json.loads(content)
    run, name, alive_until, held, machine, pid, guard_pid = (fields[name] for name in CLAIM_FIELDS)
    return Claim(token, run, name, str(alive_until), held, machine, int(pid), int(guard_pid))


class Lock:
    def __init__(self, launch: Launch, run_name: str, life_seconds: float) -> None:
        self._launch = launch
        self._home = launch.home
        self._claim = Claim(
            launch.presence.token,
            launch.run_id,
            run_name,
            machine=this_machine(),
            pid=os.getpid(),
            guard_pid=launch.guard.pid,
        )
        self._life_seconds = life_seconds
        self._say = launch.console.say
        self._confirmed_at = 0.0
        self._trusted_until = 0.0
        self._was_removed = False
        self._released = threading.Event()
        self._renewer = threading.Thread(target=self._keep_renewing, daemon=True)

    def acquire(self, patience_minutes: Callable[[Claim], float]) -> None:
        interruption = self._launch.interruption
        started = time.monotonic()
        contests = 0
        awaited = None
        while True:
            self._write_claim()
            rivals = [claim for claim in self._rivals() if self._is_alive(claim)]
            if not rivals:
                break
            self._home.delete(claim_key(self._claim.token))
            rival = max(rivals, key=lambda claim: claim.held)
            if not rival.held and contests < CONTEST_ROUNDS:
                contests += 1
                interruption.sleep(random.uniform(0, self._home.calm_seconds / 10 * 2**contests))
                continue
            seconds_left = started + 60 * patience_minutes(rival) - time.monotonic()
            if claim_key(rival.token) not in self._home.list(LOCKS):
                continue
            if seconds_left <= 0:
                raise Refused(
                    f"run {rival.run} is using {self._home.url}. Launch again when it has ended, or with "
                    f"wait=<minutes>; if it is dead, its lock expires at {rival.alive_until}"
                )
            if awaited != rival.run:
                awaited = rival.run
                self._say(f"waiting up to {patience_minutes(rival):g} minutes for run {rival.run} to end")
            interruption.sleep(min(seconds_left, self._home.calm_seconds * random.uniform(1, 3)))
        self._claim = self._claim._replace(held=True)
        self._write_claim()
        self._confirmed_at = time.monotonic()
        self._renewer.start()

    def check(self) -> None:
        if self._was_removed:
            raise LockLost("the run lost its lock on the home folder, and stopped so that two runs never write there")
        if time.monotonic() > self._trusted_until:
            raise LockLost("the run could not renew its lock in time, and stopped so that two runs never write at once")

    def confirm(self) -> None:
        """Asks the store, unless it has just answered; `check` goes by the last renewal."""
        if time.monotonic() - self._confirmed_at > self._home.calm_seconds:
            self._look_for_claim()
        self.check()

    def release(self) -> None:
        self._released.set()
        if self._renewer.is_alive():
            self._renewer.join()
        try:
            if self._trusted_until > 0:
                self._home.delete(claim_key(self._claim.token))
        except StoreError as error:
            self._say(f"the lock stays until it expires: {error}")

    def _look_for_claim(self) -> None:
        self._was_removed = self._was_removed or claim_key(self._claim.token) not in self._home.list(LOCKS)
        self._confirmed_at = time.monotonic()

    def _write_claim(self) -> None:
        trusted_until = time.monotonic() + self._life_seconds * TRUSTED_SHARE
        claim = self._claim._replace(alive_until=timestamp(self._life_seconds))
        self._home.write(claim_key(claim.token), claim.encode())
        self._trusted_until = trusted_until

    def _rivals(self) -> list[Claim]:
        claims = []
        for key in self._home.list(LOCKS):
            token = PurePosixPath(key).stem
            content = self._home.read(key) if key == claim_key(token) and token != self._claim.token else None
            if content is None:
                continue
            try:
                claims.append(decode_claim(token, content))
            except (ValueError, KeyError, TypeError):
                raise Refused(
                    f"{self._home.url_of(key)} is not a lock that can be read; delete it if no run is going"
                ) from None
        return claims

    def _is_alive(self, claim: Claim) -> bool:
        """Clears a dead launch's claim away."""
        presence = Presence(claim.token)
        died_here = claim.machine == self._claim.machine and has_ended(claim.pid)
        if died_here:
            give_up_at = time.monotonic() + GUARD_SECONDS
            while not has_ended(claim.guard_pid) and time.monotonic() < give_up_at:
                self._launch.interruption.sleep(0.1)
        elif claim.alive_until > timestamp():
            return True
        self._say(f"run {claim.run} no longer holds its lock")
        bury(self._launch.site, presence, claim.run, in_step=claim.held)
        if died_here:
            presence.remove()
        return False

    def _keep_renewing(self) -> None:
        with contextlib.suppress(LockLost):
            while not self._released.wait(self._life_seconds / 5):
                with contextlib.suppress(StoreError, OSError):
                    self._look_for_claim()
                    self.check()
                    self._write_claim()
