from __future__ import annotations

import re
from pathlib import Path
from typing import Mapping, Sequence

from .cli import run_client, staged
from .store import BucketStore, TransientError

STORAGE = ["gcloud", "--quiet", "storage"]
# gcloud would send a large file in parts, to a folder at the bucket's top, which is outside a node's rights.
IN_ONE_PIECE = {"CLOUDSDK_STORAGE_PARALLEL_COMPOSITE_UPLOAD_ENABLED": "false"}
NO_MATCH = re.compile(r"matched no objects|not found: 404")
LISTED = re.compile(r"^ *(\d+) +\S+ +gs://[^/]+/(.*)$", re.MULTILINE)


def literal(url: str) -> str:
    """gcloud reads every name as a pattern, so a name's own wildcards are each put in a class."""
    return re.sub(r"[*?[]", r"[\g<0>]", url)


class GcloudStore(BucketStore):
    """`gs://`, through `gcloud storage`, with the node's own identity."""

    def _download(self, key: str, path: Path) -> None:
        try:
            run_client([*STORAGE, "cp", literal(self.url_of(key)), path.name], cwd=path.parent)
        except TransientError as error:
            if NO_MATCH.search(str(error)):
                raise self._missing(key) from None
            raise

    def _upload(self, objects: Mapping[str, Path | bytes]) -> None:
        # To the bucket's top: given a folder, gcloud first looks into it, and asks for the bucket's layout as well.
        with staged({self.base + key: content for key, content in objects.items()}) as folder:
            run_client([*STORAGE, "cp", "--recursive", ".", f"gs://{self.bucket}"], cwd=folder, variables=IN_ONE_PIECE)

    def _list(self, prefix: str) -> dict[str, int]:
        try:
            answer = run_client([*STORAGE, "ls", "--long", literal(self.url_of(prefix)) + "**"])
        except TransientError as error:
            if "matched no objects" in str(error):
                return {}
            raise
        return {name[len(self.base) :]: int(size) for size, name in LISTED.findall(answer.decode())}

    def _delete(self, keys: Sequence[str]) -> None:
        urls = "".join(f"{literal(self.url_of(key))}\n" for key in keys)
        try:
            run_client([*STORAGE, "rm", "--read-paths-from-stdin"], stdin=urls.encode())
        except TransientError:
            # It also fails for a name that is gone already, so what is left decides.
            folders = {key[: key.rfind("/") + 1] for key in keys}
            if any(not self._list(folder).keys().isdisjoint(keys) for folder in folders):
                raise
