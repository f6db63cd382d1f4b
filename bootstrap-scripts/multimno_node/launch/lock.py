"""One run at a time in a home folder.

Not every client can write conditionally, so a launch writes a claim and then lists the claims. Every store shows a
write to any later listing, so of two launches at least one sees the other, and steps back.
"""

from __future__ import annotations

import contextlib
import json
import random
import threading
import time
from pathlib import PurePosixPath
from typing import Callable, NamedTuple

from ..errors import NodeError
from ..stores import Store, StoreError
from .burial import close_record
from .clock import timestamp
from .interruption import Interruption
from .layout import LOCKS, encode_document
from .outcome import Refused
from .presence import Presence
from .processes import stop_processes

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
    alive_until: str
    # False until its launch has seen that it is alone.
    held: bool


def claim_key(token: str) -> str:
    return f"{LOCKS}/{token}.json"


class Lock:
    def __init__(self, home: Store, claim: Claim, life_seconds: float, say: Callable[[str], None]) -> None:
        self._home = home
        self._claim = claim
        self._life_seconds = life_seconds
        self._say = say
        self._trusted_until = 0.0
        self._was_removed = False
        self._released = threading.Event()
        self._renewer = threading.Thread(target=self._keep_renewing, daemon=True)

    def acquire(self, patience_minutes: Callable[[Claim], float], interruption: Interruption) -> None:
        started = time.monotonic()
        contests = 0
        awaited = None
        while True:
            self._write_claim()
            rivals = [claim for claim in self._rivals() if self._is_alive(claim, interruption)]
            if not rivals:
                break
            self._home.delete(claim_key(self._claim.token))
            rival = max(rivals, key=lambda claim: claim.held)
            if not rival.held and contests < CONTEST_ROUNDS:
                contests += 1
                interruption.sleep(random.uniform(0, self._home.calm_seconds / 10 * 2**contests))
                continue
            seconds_left = started + 60 * patience_minutes(rival) - time.monotonic()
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
        self._renewer.start()

    def check(self) -> None:
        if self._was_removed:
            raise LockLost("the run lost its lock on the home folder, and stopped so that two runs never write there")
        if time.monotonic() > self._trusted_until:
            raise LockLost("the run could not renew its lock in time, and stopped so that two runs never write at once")

    def confirm(self) -> None:
        """Asks the store, where `check` goes by the last renewal."""
        self._was_removed = self._was_removed or claim_key(self._claim.token) not in self._home.list(LOCKS)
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

    def _write_claim(self) -> None:
        trusted_until = time.monotonic() + self._life_seconds * TRUSTED_SHARE
        claim = self._claim
        fields = {"run": claim.run, "name": claim.name, "aliveUntil": timestamp(self._life_seconds), "held": claim.held}
        self._home.write(claim_key(claim.token), encode_document(fields))
        self._trusted_until = trusted_until

    def _rivals(self) -> list[Claim]:
        claims = []
        for key in self._home.list(LOCKS):
            token = PurePosixPath(key).stem
            content = self._home.read(key) if key == claim_key(token) and token != self._claim.token else None
            if content is None:
                continue
            try:
                fields = json.loads(content)
                claims.append(Claim(token, fields["run"], fields["name"], str(fields["aliveUntil"]), fields["held"]))
            except (ValueError, KeyError, TypeError):
                raise Refused(
                    f"{self._home.url_of(key)} is not a lock that can be read; delete it if no run is going"
                ) from None
        return claims

    def _is_alive(self, claim: Claim, interruption: Interruption) -> bool:
        """Clears a dead launch's claim away."""
        presence = Presence(claim.token)
        if presence.is_dead("launcher"):
            give_up_at = time.monotonic() + GUARD_SECONDS
            while presence.folder.exists() and not presence.is_dead("guard") and time.monotonic() < give_up_at:
                interruption.sleep(0.1)
        elif claim.alive_until > timestamp():
            return True
        self._say(f"run {claim.run} no longer holds its lock")
        stop_processes(claim.token, None, grace_seconds=0)
        close_record(self._home, claim.run, presence)
        self._home.delete(claim_key(claim.token))
        if presence.is_dead("launcher"):
            presence.remove()
        return False

    def _keep_renewing(self) -> None:
        with contextlib.suppress(LockLost):
            while not self._released.wait(self._life_seconds / 5):
                with contextlib.suppress(StoreError, OSError):
                    self.confirm()
                    self._write_claim()
