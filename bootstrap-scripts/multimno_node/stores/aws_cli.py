from __future__ import annotations

import json
import tempfile
from pathlib import Path
from typing import Mapping, Sequence

from .cli import run_client, staged
from .store import BucketStore, TransientError

MOST_KEYS_PER_DELETE = 1000


class AwsCliStore(BucketStore):
    """`s3://`, through the aws command, version 1 or 2, with the node's own identity."""

    def __init__(self, url: str, region: str | None) -> None:
        super().__init__(url)
        self._aws = ["aws", "--output", "json", *(["--region", region] if region else [])]

    def _download(self, key: str, path: Path) -> None:
        try:
            run_client([*self._aws, "s3", "cp", "--only-show-errors", self.url_of(key), str(path)])
        except TransientError as error:
            # S3 answers 403 for a missing key to those who may not list the whole bucket.
            if "(404)" in str(error) or ("(403)" in str(error) and key not in self._list(key)):
                raise self._missing(key) from None
            raise

    def _upload(self, objects: Mapping[str, Path | bytes]) -> None:
        with staged(objects) as folder:
            run_client([*self._aws, "s3", "cp", "--only-show-errors", "--recursive", str(folder), self.url_of("")])

    def _list(self, prefix: str) -> dict[str, int]:
        place = [f"--bucket={self.bucket}", f"--prefix={self.base}{prefix}"]
        answer = run_client([*self._aws, "s3api", "list-objects-v2", *place, "--query", "Contents[].[Key,Size]"])
        return {key[len(self.base) :]: size for key, size in json.loads(answer.strip() or b"null") or []}

    def _delete(self, keys: Sequence[str]) -> None:
        for start in range(0, len(keys), MOST_KEYS_PER_DELETE):
            objects = [{"Key": self.base + key} for key in keys[start : start + MOST_KEYS_PER_DELETE]]
            with tempfile.NamedTemporaryFile("w", suffix=".json") as request:
                json.dump({"Objects": objects, "Quiet": True}, request)
                request.flush()
                options = [f"--bucket={self.bucket}", "--delete", f"file://{request.name}"]
                answer = run_client([*self._aws, "s3api", "delete-objects", *options])
            # The call succeeds even when single objects were refused.
            for refusal in json.loads(answer.strip() or b"{}").get("Errors", []):
                raise TransientError(f"{refusal.get('Key')}: {refusal.get('Message')}")
