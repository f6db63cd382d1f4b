from __future__ import annotations

import base64
import contextlib
import hashlib
import http.client
import io
import os
import shutil
import time
from pathlib import Path
from typing import BinaryIO, Iterator, Mapping, Sequence
from urllib.parse import quote, unquote_plus, urlsplit
from xml.etree import ElementTree

from .sigv4 import authorization, query_string
from .store import NotFound, S3Store, Stored, StoreError, Survey, TransientError, in_parallel

BLOCK_BYTES = 1 << 20
SILENCE_SECONDS = 60
WRONG_KEYS = ("InvalidAccessKeyId", "SignatureDoesNotMatch")


class S3HttpStore(S3Store):
    """`s3a://`: any server that speaks S3, for images that hold no client. Buckets are named in the path."""

    calm_seconds = 3

    def __init__(self, url: str, endpoint: str | None, region: str | None) -> None:
        super().__init__(url)
        self._region = region or "us-east-1"
        endpoint = endpoint or f"s3.{self._region}.amazonaws.com"
        self._server = urlsplit(endpoint if "://" in endpoint else f"https://{endpoint}")
        try:
            # A Secret that was made from a file often ends in a line break.
            self._keys = os.environ["AWS_ACCESS_KEY_ID"].strip(), os.environ["AWS_SECRET_ACCESS_KEY"].strip()
        except KeyError as error:
            raise StoreError(f"cannot reach {url}: the variable {error} is not set") from None

    def _download(self, key: str, path: Path) -> None:
        with self._request("GET", key) as response, path.open("wb") as file:
            shutil.copyfileobj(response, file, BLOCK_BYTES)
            if response.length:
                raise TransientError(f"the connection ended {response.length} bytes early")

    def _upload(self, objects: Mapping[str, Path | bytes]) -> None:
        def put(key: str) -> None:
            content = objects[key]
            body: BinaryIO = io.BytesIO(content) if isinstance(content, bytes) else content.open("rb")
            with body, self._request("PUT", key, body=body):
                pass

        in_parallel(put, list(objects))

    def _copy(self, source: str, target: str, names: Sequence[str]) -> None:
        def put(name: str) -> None:
            original = {"x-amz-copy-source": quote(f"/{self.bucket}/{self.base}{source}{name}")}
            with contextlib.suppress(NotFound), self._request("PUT", target + name, more_headers=original) as response:
                answer = parse_xml(response.read().strip())
                # A copy that fails midway has been answered with 200 already.
                if answer.tag != "CopyObjectResult":
                    raise TransientError(f"{name}: {answer.findtext('Message')}")

        in_parallel(put, names)

    def _list(self, prefix: str, delimiter: str = "", limit: int | None = None) -> Survey:
        found = Survey({}, set())
        start = len(self.base)
        query = {"list-type": "2", "encoding-type": "url", "prefix": self.base + prefix}
        if delimiter:
            query["delimiter"] = delimiter
        if limit is not None:
            query["max-keys"] = str(min(limit, 1000))
        while True:
            with self._request("GET", None, query) as response:
                page = parse_xml(response.read())
            if page.tag != "ListBucketResult":
                raise TransientError(f"{self._server.geturl()} answered with <{page.tag}>, which is no listing")
            decode = unquote_plus if page.findtext("EncodingType") == "url" else str
            for entry in page.iter("Contents"):
                key, size, written, tag = (entry.findtext(name, "") for name in ("Key", "Size", "LastModified", "ETag"))
                found.objects[decode(key)[start:]] = Stored(int(size or 0), written, tag.strip('"') or written)
            for entry in page.iterfind("CommonPrefixes/Prefix"):
                found.folders.add(decode(entry.text or "")[start:])
            if page.findtext("IsTruncated") != "true" or (limit is not None and len(found.objects) >= limit):
                return found
            query["continuation-token"] = page.findtext("NextContinuationToken", "")

    def _delete_batch(self, keys: Sequence[str]) -> None:
        if len(keys) == 1:
            with self._request("DELETE", keys[0]):
                return
        request = ElementTree.Element("Delete")
        for key in keys:
            ElementTree.SubElement(ElementTree.SubElement(request, "Object"), "Key").text = self.base + key
        body = ElementTree.tostring(request, "utf-8")
        checksum = {"content-md5": base64.b64encode(hashlib.md5(body).digest()).decode()}
        with self._request("POST", None, {"delete": ""}, io.BytesIO(body), checksum) as response:
            answer = parse_xml(response.read())
        # The request succeeds even when single objects were refused.
        for refusal in answer.iter("Error"):
            if refusal.findtext("Code") != "NoSuchKey":
                raise TransientError(f"{refusal.findtext('Key')}: {refusal.findtext('Message')}")

    @contextlib.contextmanager
    def _request(
        self,
        method: str,
        key: str | None,
        query: Mapping[str, str] | None = None,
        body: BinaryIO | None = None,
        more_headers: Mapping[str, str] | None = None,
    ) -> Iterator[http.client.HTTPResponse]:
        path = f"{self._server.path.rstrip('/')}/{self.bucket}" + ("" if key is None else f"/{quote(self.base + key)}")
        search = query_string(query or {})
        headers = {**self._headers(body), **(more_headers or {})}
        headers["authorization"] = authorization(method, path, search, headers, self._region, *self._keys)
        connect = http.client.HTTPConnection if self._server.scheme == "http" else http.client.HTTPSConnection
        try:
            with contextlib.closing(connect(self._server.netloc, timeout=SILENCE_SECONDS)) as connection:
                connection.request(method, f"{path}?{search}" if search else path, body, headers)
                response = connection.getresponse()
                if response.status >= 300:
                    raise self._refusal(response, key)
                yield response
        except (http.client.HTTPException, ElementTree.ParseError, OSError) as error:
            raise TransientError(f"{self._server.geturl()}: {error}") from None

    def _headers(self, body: BinaryIO | None) -> dict[str, str]:
        digest = hashlib.sha256()
        headers = {"host": self._server.netloc, "x-amz-date": time.strftime("%Y%m%dT%H%M%SZ", time.gmtime())}
        if body is not None:
            for block in iter(lambda: body.read(BLOCK_BYTES), b""):
                digest.update(block)
            headers["content-length"] = str(body.tell())
            body.seek(0)
        if os.environ.get("AWS_SESSION_TOKEN"):
            headers["x-amz-security-token"] = os.environ["AWS_SESSION_TOKEN"].strip()
        return {**headers, "x-amz-content-sha256": digest.hexdigest()}

    def _refusal(self, response: http.client.HTTPResponse, key: str | None) -> Exception:
        try:
            error = parse_xml(response.read())
        except ElementTree.ParseError:
            error = ElementTree.Element("Error")
        code = error.findtext("Code", response.reason)
        said = f"{self._server.geturl()} answered {response.status} {code} {error.findtext('Message', '')}".strip()
        if code == "NoSuchKey" and key is not None:
            return self._missing(key)
        if code == "NoSuchBucket":
            return StoreError(f"{said}; create the bucket '{self.bucket}'")
        if code in WRONG_KEYS:
            return StoreError(f"{said}; check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
        return TransientError(said)


def parse_xml(document: bytes) -> ElementTree.Element:
    """Without namespaces, which some servers leave out."""
    root = ElementTree.fromstring(document)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
