"""Moves files into and out of the local object store. It runs inside the store's network, which Node cannot enter.

usage: transfer.py s3|gs PORT ORDER_FILE

The order is JSON: `buckets` to make, `uploads` as [bucket, key, file], and `downloads` in the same form. Afterwards
the objects of the bucket `list` are written to the file `listing`, as a map from each key to its checksum.
"""

from __future__ import annotations

import http.client
import json
import os
import shutil
import socket
import sys
import time
from pathlib import Path
from typing import BinaryIO, Iterator
from urllib.parse import quote, urlencode
from xml.etree import ElementTree

START_SECONDS = 180
# Moto checks no signature, but takes a request that has none for the public's.
UNCHECKED_SIGNATURE = "AWS4-HMAC-SHA256 Credential=rehearsal/20200101/us-east-1/s3/aws4_request, Signature=0"


class Server:
    def __init__(self, port: int) -> None:
        self._port = port

    def wait(self) -> None:
        deadline = time.monotonic() + START_SECONDS
        while time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self._port)) == 0:
                    return
            time.sleep(0.05)
        sys.exit(f"it did not listen within {START_SECONDS} s")

    def call(self, method: str, target: str, body: bytes | BinaryIO = b"") -> http.client.HTTPResponse:
        size = len(body) if isinstance(body, bytes) else os.fstat(body.fileno()).st_size
        headers = {
            "Authorization": UNCHECKED_SIGNATURE,
            "Content-Length": str(size),
            "Content-Type": "application/octet-stream",
            "Connection": "close",
        }
        connection = http.client.HTTPConnection("127.0.0.1", self._port, blocksize=1 << 20)
        connection.request(method, target, body, headers)
        response = connection.getresponse()
        if response.status >= 300 and response.status != http.HTTPStatus.CONFLICT:
            sys.exit(f"{method} {target}: {response.status} {response.read(300)!r}")
        return response


class S3(Server):
    def make_bucket(self, bucket: str) -> None:
        self.call("PUT", f"/{bucket}").read()

    def upload(self, bucket: str, key: str, content: BinaryIO) -> None:
        self.call("PUT", f"/{bucket}/{quote(key)}", content).read()

    def download(self, bucket: str, key: str) -> http.client.HTTPResponse:
        return self.call("GET", f"/{bucket}/{quote(key)}")

    def checksums(self, bucket: str) -> Iterator[tuple[str, str]]:
        query = {"list-type": "2"}
        while True:
            page = ElementTree.parse(self.call("GET", f"/{bucket}?{urlencode(query)}")).iter()
            fields = [(element.tag.rpartition("}")[2], element.text or "") for element in page]
            keys, tags = ([text for tag, text in fields if tag == wanted] for wanted in ("Key", "ETag"))
            yield from zip(keys, tags)
            query["continuation-token"] = dict(fields).get("NextContinuationToken", "")
            if not query["continuation-token"]:
                return


class Gcs(Server):
    def make_bucket(self, bucket: str) -> None:
        self.call("POST", "/storage/v1/b", json.dumps({"name": bucket}).encode()).read()

    def upload(self, bucket: str, key: str, content: BinaryIO) -> None:
        self.call("POST", f"/upload/storage/v1/b/{bucket}/o?uploadType=media&name={quote(key, '')}", content).read()

    def download(self, bucket: str, key: str) -> http.client.HTTPResponse:
        return self.call("GET", f"/download/storage/v1/b/{bucket}/o/{quote(key, '')}?alt=media")

    def checksums(self, bucket: str) -> Iterator[tuple[str, str]]:
        query: dict[str, str] = {}
        while True:
            page = json.load(self.call("GET", f"/storage/v1/b/{bucket}/o?{urlencode(query)}"))
            yield from ((item["name"], item.get("md5Hash") or item["generation"]) for item in page.get("items") or [])
            query["pageToken"] = page.get("nextPageToken", "")
            if not query["pageToken"]:
                return


def save(content: http.client.HTTPResponse, file: Path) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    partial = file.with_name(f".{os.getpid()}.partial")
    with content, partial.open("wb") as target:
        shutil.copyfileobj(content, target)
    partial.replace(file)


def main(scheme: str, port: str, order_file: str) -> None:
    store = S3(int(port)) if scheme == "s3" else Gcs(int(port))
    order = json.loads(Path(order_file).read_text(encoding="utf-8"))
    store.wait()
    for bucket in order.get("buckets", []):
        store.make_bucket(bucket)
    for bucket, key, file in order.get("uploads", []):
        with open(file, "rb") as content:
            store.upload(bucket, key, content)
    for bucket, key, file in order.get("downloads", []):
        save(store.download(bucket, key), Path(file))
    if "list" in order:
        Path(order["listing"]).write_text(json.dumps(dict(store.checksums(order["list"]))), encoding="utf-8")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except OSError as error:
        sys.exit(str(error))
