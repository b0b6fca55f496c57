"""Writes files so that a reader, or a killed run, never finds half of one."""
import os
import secrets
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

from mmlab.pack import Tree

ONLY_ITS_OWNER = 0o600


def write_atomically(path: Path, contents: bytes, mode: int = 0o666) -> None:
    if mode != ONLY_ITS_OWNER and path.is_file() and path.read_bytes() == contents:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.touch(mode)
        draft.write_bytes(contents)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_tree(folder: Path, tree: Tree) -> None:
    for name, contents in tree.items():
        write_atomically(folder / name, contents)


@contextmanager
def temporary(tree: Tree) -> Iterator[Path]:
    """A folder that holds these files for a while."""
    with tempfile.TemporaryDirectory() as folder:
        write_tree(Path(folder), tree)
        yield Path(folder)


def kept_seed(path: Path) -> bytes:
    """The seed in that file, or else a new one, which the caller saves there."""
    return path.read_bytes() if path.exists() else secrets.token_hex(16).encode() + b"\n"
