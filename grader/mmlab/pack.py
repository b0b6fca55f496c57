"""Archives that come out byte for byte the same, whenever and by whomever they are made."""
import calendar
import gzip
import io
import tarfile
import zipfile

# Contents by path. A file that starts with "#!" is made executable.
Tree = dict[str, bytes]

TIMESTAMP = (2020, 1, 1, 0, 0, 0)


def mode_of(contents: bytes) -> int:
    return 0o755 if contents.startswith(b"#!") else 0o644


def inside(folder: str, tree: Tree) -> Tree:
    return {f"{folder}/{name}": contents for name, contents in tree.items()}


def as_tar(tree: Tree) -> bytes:
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=tarfile.GNU_FORMAT) as archive:
        for name, contents in sorted(tree.items()):
            member = tarfile.TarInfo(name)
            member.size, member.mode = len(contents), mode_of(contents)
            member.mtime = calendar.timegm(TIMESTAMP)
            archive.addfile(member, io.BytesIO(contents))
    return out.getvalue()


def as_tar_gz(tree: Tree) -> bytes:
    return gzip.compress(as_tar(tree), mtime=calendar.timegm(TIMESTAMP))


def as_zip(tree: Tree) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, contents in sorted(tree.items()):
            member = zipfile.ZipInfo(name, TIMESTAMP)
            member.external_attr = (0o100000 | mode_of(contents)) << 16
            archive.writestr(member, contents, zipfile.ZIP_DEFLATED)
    return out.getvalue()
