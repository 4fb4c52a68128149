"""Bulk arrays, stored once by the hash of their content."""

import hashlib
import io
from collections.abc import Iterator, Mapping

import numpy as np
import psycopg
from django.db import connection
from numpy.lib import format as npy

from faultdb.faults.models import Array
from hazard import memory

LARGE_BYTES = 100_000


def to_bytes(array: np.ndarray) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, np.ascontiguousarray(array), allow_pickle=False)
    return buffer.getvalue()


def from_bytes(data: bytes | memoryview) -> np.ndarray:
    return np.load(io.BytesIO(data), allow_pickle=False)


class StoredArrays(Mapping[str, np.ndarray]):
    """A source's arrays, fetched when first read."""

    def __init__(self, digests: Mapping[str, str]) -> None:
        self.digests = digests

    def __getitem__(self, name: str) -> np.ndarray:
        digest = self.digests[name]
        return memory.store.get((_fetch, digest), lambda: _fetch(digest), memory.ARRAY)

    def __contains__(self, name: object) -> bool:
        return name in self.digests

    def __iter__(self) -> Iterator[str]:
        return iter(self.digests)

    def __len__(self) -> int:
        return len(self.digests)


def _fetch(digest: str) -> np.ndarray:
    # psycopg's own cursor: Django's would send megabytes as hexadecimal text.
    connection.ensure_connection()
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        cursor.execute("SELECT data FROM faults_array WHERE digest = %s", [digest], binary=True)
        ((data,),) = cursor.fetchall()
    return _view(data)


def _view(data: bytes) -> np.ndarray:
    """The array that `to_bytes` wrote, read-only and without a copy."""
    file = io.BytesIO(data)
    if npy.read_magic(file) != (1, 0):
        raise ValueError("a stored array is not in version 1.0 of numpy's format")
    shape, is_fortran, kind = npy.read_array_header_1_0(file)
    return np.frombuffer(data, kind, offset=file.tell()).reshape(shape, order="F" if is_fortran else "C")


def compress_quickly() -> None:
    """Use LZ4 in this transaction, if the server has it. Its usual method is several times slower."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT set_config(name, 'lz4', true) FROM pg_settings "
            "WHERE name = 'default_toast_compression' AND 'lz4' = ANY(enumvals)"
        )


def store_arrays(arrays: Mapping[str, np.ndarray]) -> dict[str, str]:
    if isinstance(arrays, StoredArrays):
        return dict(arrays.digests)
    digests = {}
    for name, array in arrays.items():
        data = to_bytes(array)
        digests[name] = digest = hashlib.sha256(data).hexdigest()
        if not Array.objects.filter(digest=digest).exists():
            with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
                if len(data) > LARGE_BYTES:
                    compress_quickly()
                cursor.execute("INSERT INTO faults_array (digest, data) VALUES (%s, %b)", [digest, data])
    return digests
