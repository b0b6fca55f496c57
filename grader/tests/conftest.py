import shutil
import tempfile
from pathlib import Path

import pytest

from browser import browser
from kit import ROOT, Desk

__all__ = ["browser", "clone", "desk"]


@pytest.fixture
def desk():
    """Not under tmp_path, which another user could not enter."""
    with tempfile.TemporaryDirectory(prefix="lab test ") as folder:
        Path(folder).chmod(0o777)
        yield Desk(folder)


@pytest.fixture
def clone(desk):
    """A copy of the kit to change, with its programs already built."""
    copy = desk.folder / "kit"
    shutil.copytree(ROOT, copy, symlinks=True,
                    ignore=shutil.ignore_patterns(".git", ".build-*", "__pycache__", "*_cache"))
    return copy
