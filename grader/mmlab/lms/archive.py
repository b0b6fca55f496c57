"""Lists what a folder or an archive holds. Nothing is ever unpacked to disk."""
from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import stat
import tarfile
import unicodedata
import zipfile
import zlib
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Callable, Iterator

from mmlab.errors import Problem

MIB = 1 << 20
MOST_BYTES = 64 * MIB  # of one student's archives, packed or not
MOST_MEMBERS = 10000
SUFFIXES = (".zip", ".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz")
IGNORED_NAMES = {"__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini", ".git", ".build"}

# By the bytes that a compressed file starts with.
UNPACKERS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}

# What the standard library raises on a damaged or unusual archive.
ARCHIVE_ERRORS = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError,
                  zipfile.BadZipFile, tarfile.TarError)


class Damaged(Problem):
    """An archive that cannot be opened, as opposed to one that is refused."""


@dataclass(frozen=True)
class Entry:
    parts: tuple[str, ...]
    size: int = 0
    reader: Callable[[], bytes] | None = None  # None for a folder, and for a hazard
    hazard: str = ""  # why the archive that holds it must be refused
    is_link: bool = False
    order: int = 0  # on a platform that numbers its uploads

    @property
    def path(self) -> str:
        return "/".join(self.parts)

    def read(self, limit: int) -> bytes:
        if self.reader is None:
            raise Problem(f"{self.path} is a link or a folder, not a file")
        if self.size > limit:
            raise Problem(f"{self.path} has {self.size} bytes, and the limit is {limit // MIB} MiB")
        try:
            return self.reader()
        except ARCHIVE_ERRORS as cause:
            raise Problem(f"{self.path} cannot be read: {cause}") from cause


def normalized_name(name: str) -> str:
    """Bytes that are not UTF-8 are shown like \\xeb, and macOS's split accents are joined."""
    raw = name.encode("utf-8", "surrogateescape")
    return unicodedata.normalize("NFC", raw.decode(errors="backslashreplace"))


def member(name: str, size: int, reader: Callable[[], bytes] | None, is_link: bool) -> Entry:
    name = normalized_name(name.replace("\\", "/"))
    parts = tuple(part for part in name.split("/") if part not in ("", "."))
    if name.startswith("/") or ".." in parts:
        return Entry(parts, hazard=f"the path {name} leads out of the archive")
    if is_link:
        return Entry(parts, hazard=f"{name} is a link or a device", is_link=True)
    return Entry(parts, size, reader)


def read_from_zip(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    if info.flag_bits & 1:
        raise ValueError("it needs a password")
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # With other methods, zipfile does not limit how much it unpacks.
        raise ValueError("it is packed by an unusual method")
    with archive.open(info) as file:
        return file.read(info.file_size)


def zip_members(archive: zipfile.ZipFile) -> Iterator[Entry]:
    for info in archive.infolist():
        # zipfile takes a name for cp437 unless a flag says UTF-8, which many tools leave out.
        raw = info.orig_filename.encode("utf-8" if info.flag_bits & 0x800 else "cp437")
        name = raw.decode(errors="surrogateescape")
        reader = None if info.is_dir() else partial(read_from_zip, archive, info)
        yield member(name, info.file_size, reader, stat.S_ISLNK(info.external_attr >> 16))


def read_from_tar(archive: tarfile.TarFile, info: tarfile.TarInfo) -> bytes:
    file = archive.extractfile(info)
    return file.read() if file else b""


def tar_members(archive: tarfile.TarFile) -> Iterator[Entry]:
    for info in archive:
        reader = partial(read_from_tar, archive, info) if info.isfile() else None
        yield member(info.name, info.size, reader, not (info.isfile() or info.isdir()))


def folder_members(top: Path, skipped: Path, parts: tuple[str, ...] = ()) -> Iterator[Entry]:
    try:
        children = sorted(os.scandir(top), key=lambda child: child.name)
    except OSError as cause:
        if not parts:
            raise
        yield Entry(parts, hazard=f"the folder cannot be read: {cause.strerror}")
        return
    for child in children:
        inner = (*parts, normalized_name(child.name))
        path = Path(child.path)
        # Staff may link to a student's folder. A student may not link to anything.
        if child.is_dir(follow_symlinks=not parts):
            if child.name not in IGNORED_NAMES and path.resolve() != skipped:
                yield Entry(inner)
                yield from folder_members(path, skipped, inner)
        elif child.is_file(follow_symlinks=False):
            yield Entry(inner, child.stat().st_size, path.read_bytes)
        else:
            yield Entry(inner, is_link=True)


def is_ignored(entry: Entry) -> bool:
    """Files left by editors and systems. Emacs's lock file, .#mm.c, is a link, but harmless."""
    if entry.hazard and not entry.is_link:
        return False
    if not entry.parts:
        return True
    return entry.parts[-1].startswith(("._", ".#")) or not IGNORED_NAMES.isdisjoint(entry.parts)


def list_download(path: Path, skipped: Path) -> list[Entry]:
    """Lists the whole class's folder or archive. A hazard in it affects only one student."""
    if not path.exists():
        raise Problem(f"there is no folder or archive {path}")
    try:
        if path.is_dir():
            members = list(folder_members(path, skipped))
        elif tarfile.is_tarfile(path):
            members = list(tar_members(tarfile.open(path)))
        else:
            members = list(zip_members(zipfile.ZipFile(path)))
    except ARCHIVE_ERRORS as cause:
        raise Problem(f"{path} is no folder, and no whole zip or tar archive: {cause}") from cause
    return [entry for entry in members if not is_ignored(entry)]


def unpacked(packed: bytes, limit: int) -> bytes:
    for start, unpacker in UNPACKERS.items():
        if packed.startswith(start):
            return unpacker(io.BytesIO(packed)).read(limit + 1)
    return packed


@dataclass
class Allowance:
    """What is left of one student's limits."""
    bytes_left: int = MOST_BYTES
    members_left: int = MOST_MEMBERS

    def list_archive(self, entry: Entry) -> list[Entry]:
        too_much = Problem(f"{entry.path} unpacks to more than {MOST_BYTES // MIB} MiB or "
                           f"{MOST_MEMBERS} files, and was refused")
        found = []
        try:
            contents = unpacked(entry.read(MOST_BYTES), self.bytes_left)
            if len(contents) > self.bytes_left:
                raise too_much
            stream = io.BytesIO(contents)
            if contents.startswith(b"PK"):
                members = zip_members(zipfile.ZipFile(stream))
            else:
                members = tar_members(tarfile.open(fileobj=stream, mode="r:"))
            for inner in members:
                self.bytes_left -= inner.size
                self.members_left -= 1
                if self.bytes_left < 0 or self.members_left < 0:
                    raise too_much
                if not is_ignored(inner):
                    found.append(replace(inner, parts=entry.parts + inner.parts))
        except ARCHIVE_ERRORS as cause:
            raise Damaged(f"{entry.path} is damaged, or is no zip or tar archive") from cause
        return found
