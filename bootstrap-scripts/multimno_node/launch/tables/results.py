"""Tells whether a table has rows, with no Spark and no Parquet library."""

from __future__ import annotations

import io
from typing import Mapping

from ...stores import Store
from ..account.folders import is_data

# A Parquet file without rows holds only its schema, and no schema is this large.
SURELY_HAS_ROWS_BYTES = 1 << 20
SAMPLED_OBJECTS = 50
MAGIC = b"PAR1"
NUM_ROWS_FIELD = 3

# The types of Thrift's compact protocol, in which a Parquet footer is written.
TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET, MAP, STRUCT = range(1, 13)


class Footer(io.BytesIO):
    def byte(self) -> int:
        return self.read(1)[0]

    def unsigned(self) -> int:
        value = shift = 0
        while True:
            byte = self.byte()
            value |= (byte & 0x7F) << shift
            shift += 7
            if byte < 0x80:
                return value

    def find_field(self, wanted: int | None) -> bool:
        """Moves to the value of a struct's field, or else to the struct's end."""
        field = 0
        for header in iter(self.byte, 0):
            field = field + (header >> 4) if header >> 4 else self.unsigned() >> 1
            if field == wanted:
                return True
            if header & 0x0F not in (TRUE, FALSE):
                self.skip(header & 0x0F)
        return False

    def skip(self, kind: int) -> None:
        if kind in (TRUE, FALSE, BYTE, DOUBLE):
            self.read(8 if kind == DOUBLE else 1)
        elif kind in (I16, I32, I64):
            self.unsigned()
        elif kind == BINARY:
            self.read(self.unsigned())
        elif kind in (LIST, SET):
            header = self.byte()
            for _ in range(header >> 4 if header >> 4 < 15 else self.unsigned()):
                self.skip(header & 0x0F)
        elif kind == STRUCT:
            self.find_field(None)
        else:
            raise ValueError(f"no type {kind} comes before a footer's row count")


def has_rows(content: bytes) -> bool:
    """Any other kind of file, and one that cannot be read, has rows if it has bytes."""
    if not (content.startswith(MAGIC) and content.endswith(MAGIC)):
        return bool(content)
    length = int.from_bytes(content[-8:-4], "little")
    footer = Footer(content[-8 - length : -8])
    try:
        return not footer.find_field(NUM_ROWS_FIELD) or footer.unsigned() > 0
    except (IndexError, ValueError, OverflowError, RecursionError):
        return True


def any_has_rows(store: Store, sizes: Mapping[str, int], prefix: str) -> bool:
    # One file of each size is enough: those of a table that have no rows are all alike.
    by_size = {size: key for key, size in sizes.items() if size > 0 and is_data(key[len(prefix) :])}
    largest_first = sorted(by_size, reverse=True)
    return any(size > SURELY_HAS_ROWS_BYTES or has_rows(store.read(by_size[size]) or b"") for size in largest_first)


def is_empty(store: Store, prefix: str) -> bool:
    """Its first objects nearly always settle it, however many years the table holds."""
    sample = store.sample(prefix.rstrip("/"), SAMPLED_OBJECTS)
    if any_has_rows(store, sample, prefix):
        return False
    return not any_has_rows(store, store.list(prefix), prefix)
