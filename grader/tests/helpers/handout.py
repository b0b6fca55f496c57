"""A handout for any config, as a student unpacks it."""
import tarfile

from helpers.kit import make


def unpacked_handout(desk, config):
    done = make("handout", f"CONFIG={config}", f"OUT={desk.folder}")
    assert done.returncode == 0, done.stderr
    tarfile.open(desk.folder / "malloclab-handout.tar.gz").extractall(desk.folder)
    folder = desk.folder / "malloclab-handout"
    assert "<!--" not in (folder / "README.md").read_text()
    return folder, *((folder / name).read_text() for name in ["README.md", "mm.c", "mm.h"])
