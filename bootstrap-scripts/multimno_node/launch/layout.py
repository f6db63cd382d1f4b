"""Our own objects in the home folder. HOME_LAYOUT in lib/bundle/node-layout.ts names the same places."""

from __future__ import annotations

import json
from typing import Any

from ..errors import NodeError
from ..stores import Store

LEDGER = "state/ledger.json"
ATTEMPT = "state/attempt.json"
LOCKS = "state/locks"
FORMAT_VERSION = 1


def record_key(run_id: str) -> str:
    return f"runs/{run_id}/record.json"


def output_folder(run_id: str) -> str:
    return f"runs/{run_id}/output"


def logs_folder(run_id: str) -> str:
    return f"runs/{run_id}/logs"


def alert_key(run_id: str, alert: str) -> str:
    return f"state/alerts/{run_id}/{alert}"


def claim_key(token: str) -> str:
    return f"{LOCKS}/{token}.json"


def request_key(name: str) -> str:
    return f"state/requests/{name}.json"


def receipt_key(name: str) -> str:
    return f"state/receipts/{name}.json"


def encode_document(fields: dict[str, Any], indent: int | None = None) -> bytes:
    return (json.dumps({"formatVersion": FORMAT_VERSION, **fields}, indent=indent) + "\n").encode()


def decode_document(content: bytes, place: str) -> dict[str, Any]:
    try:
        document = json.loads(content)
        version = document.pop("formatVersion")
    except (ValueError, KeyError, TypeError, AttributeError):
        raise damaged(place) from None
    if version != FORMAT_VERSION:
        raise NodeError(f"{place} has format {version}, and this node reads {FORMAT_VERSION}; deploy a newer release")
    return dict(document)


def read_document(store: Store, key: str) -> dict[str, Any] | None:
    content = store.read(key)
    return None if content is None else decode_document(content, store.url_of(key))


def damaged(place: str) -> NodeError:
    return NodeError(f"{place} is damaged; restore an earlier version of it")


def without_none(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
