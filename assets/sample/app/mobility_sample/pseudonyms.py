"""Runs on the executors, so it fails unless they have this package installed."""

from __future__ import annotations

import hashlib


def pseudonym(device: str) -> str:
    return hashlib.sha256(device.encode()).hexdigest()[:16]
