"""With no setting given, a seed or the solution stays a secret."""
import json
import os
import stat
import tarfile
import zipfile

from helpers.classroom import GOOD, QUICK, grade_class, returned
from helpers.kit import make
from mmlab.kit import Course


def is_closed(path):
    return path.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO) == 0


def seed_of(desk):
    result = json.loads((desk.folder / "out/students/a/result.json").read_text())
    return result["provenance"]["seed_fingerprint"]


def test_a_class_gets_a_secret_seed_and_keeps_it(desk):
    public, tree = Course().describe()["provenance"]["seed_fingerprint"], {"a/mm.c": GOOD}
    assert "kept in" in grade_class(desk, tree)[1]
    seed = desk.folder / "out/seed.txt"
    assert seed_of(desk) != public and is_closed(seed)
    assert (desk.folder / "out").stat().st_mode & stat.S_IRWXO == 0
    assert seed.read_text().strip() not in returned(desk)["a.txt"]
    assert "Graded 0 files" in grade_class(desk, tree)[1]
    assert "grade holds" in make("regrade", f"OUT={desk.folder}/out", "STUDENT=a").stdout
    for variables in [["SEED=public"], []]:
        assert "the public seed" in grade_class(desk, tree, *variables)[1]
        assert seed_of(desk) == public


def test_an_autograder_gets_a_secret_seed_and_keeps_it(desk):
    def build(platform, *variables):
        done = make(platform, f"OUT={desk.folder}", f"CONFIG={desk.write('c.ini', QUICK)}",
                    *variables)
        assert done.returncode == 0, done.stderr

    build("gradescope")
    build("autolab")
    seed, first = desk.folder / "seed.txt", desk.folder / "malloclab-gradescope.zip"
    second = tarfile.open(desk.folder / "autograde.tar").extractfile("malloclab/seed")
    assert zipfile.ZipFile(first).read("seed") == second.read() == seed.read_bytes().strip()
    assert len(seed.read_bytes()) > 30 and is_closed(seed) and is_closed(first)
    build("gradescope", "SEED=public")
    assert zipfile.ZipFile(first).read("seed") == b"public"


def test_an_installation_closes_the_solution_and_deletes_no_edit(desk):
    kit = desk.folder / "share/malloclab"
    for round in range(3):
        assert make("install", f"PREFIX={desk.folder}").returncode == 0
        assert is_closed(kit / "solution")
        (kit / "grader/course.ini").write_text(f"# edit {round}")
        os.chmod(kit / "solution", 0o755)
    kept = {path.read_text() for path in desk.folder.glob("share/*/grader/course.ini")}
    assert kept == {"# edit 0", "# edit 1", "# edit 2"}
    assert is_closed(desk.folder / "share/malloclab.old/solution")
