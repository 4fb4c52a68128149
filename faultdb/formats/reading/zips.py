"""Zip files. Members are read into memory, so no name in one ever becomes a path."""

import io
import lzma
import zipfile
import zlib
from pathlib import PurePosixPath

from faultdb.errors import Refusal, detail
from faultdb.formats.reading import counting
from faultdb.formats.reading.limits import MAX_MEMBERS, MAX_UNPACKED_BYTES, MEMORY_PER_BYTE, check_limit
from faultdb.formats.reading.table import SHAPEFILE_PARTS, Upload, choose_layer, suffix_of
from hazard import memory

# The first kind that a zip holds is its data: a shapefile often comes with metadata as XML or CSV.
KINDS = ((".shp", ".gpkg", ".geojson", ".kml", ".gmt"), (".json", ".csv", ".tsv", ".xml"))
DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, RuntimeError)


class Archive:
    def __init__(self, upload: Upload) -> None:
        self.upload = upload
        counting.check_zip_directory(upload.data, upload.name)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(upload.data))
        except DAMAGE as error:
            raise Refusal(f"{upload.name} is a damaged zip file{detail(error)}.") from None
        members = self._zip.infolist()
        check_limit(upload.name, len(members), MAX_MEMBERS, "files")
        unpacked = sum(m.file_size for m in members)
        check_limit(upload.name, unpacked, MAX_UNPACKED_BYTES, "bytes unpacked")
        memory.store.make_room(MEMORY_PER_BYTE * unpacked)
        # Only deflate lets zipfile bound what one step unpacks.
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise Refusal(f"{upload.name} is compressed in an unusual way. Zip it again with deflate.")
        self.names = [m.filename for m in members if not PurePosixPath(m.filename).name.startswith(".")]

    def read(self, name: str) -> bytes:
        try:
            with self._zip.open(name) as member:
                return member.read(self._zip.getinfo(name).file_size + 1)
        except DAMAGE as error:
            raise Refusal(f"{self.upload.name}: {name} cannot be unpacked{detail(error)}.") from None

    @property
    def data_files(self) -> list[str]:
        """The members that may hold faults or their values."""
        return [name for name in self.names if suffix_of(name) in (*KINDS[0], *KINDS[1], ".xlsx", ".txt")]

    def dataset(self, wanted: str) -> tuple[Upload, bool]:
        """The member that holds the faults, and whether `wanted` chose it."""
        kinds = [[n for n in self.names if suffix_of(n) in kind and "logic_tree" not in n] for kind in KINDS]
        named = [name for kind in kinds for name in kind if wanted.casefold() in _spellings(name)]
        found = named or kinds[0] or kinds[1]
        name = found[0] if len(found) == 1 else choose_layer(self.upload.name, found, wanted, "file")
        beside = {
            suffix_of(other): self.read(other)
            for other in self.names
            if suffix_of(other) in SHAPEFILE_PARTS and other[:-4].casefold() == name[:-4].casefold()
        }
        return Upload(f"{self.upload.name}: {name}", self.read(name), beside), bool(named)


def _spellings(member: str) -> tuple[str, ...]:
    """A user may name a member in full, without its folder, or without its extension too."""
    path = PurePosixPath(member.casefold())
    return member.casefold(), path.name, path.stem
