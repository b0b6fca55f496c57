"""Builds an autograder for each platform, from the scripts in platforms/ and the grader."""
from __future__ import annotations

from pathlib import Path

from . import pack
from .edition import skeletons_of
from .kit import ROOT, Course, Json
from .scales import require_scales
from .sheet import detect_encoding
from .shipping import grader_tree, reference_of, refuse_leaks, require_full_marks

SCRIPTS = Path(__file__).with_name("platforms")
PLATFORMS = ["gradescope", "autolab", "prairielearn"]


def script(name: str) -> bytes:
    return (SCRIPTS / name).read_bytes()


def chooser(description: Json) -> pack.Tree:
    sources = {f"grader/mmchoose/{path.name}": path.read_bytes()
               for path in ROOT.glob("grader/mmchoose/*.[ch]")}
    return {**sources, "skeletons": skeletons_of(description)}


def plain_seed(saved: bytes) -> bytes:
    """Decodes the seed as mdriver would decode a seed file. An autograder passes it in MM_SEED."""
    mark, encoding = detect_encoding(saved)
    return saved[len(mark):].decode(encoding.replace("cp1252", "latin-1")).strip().encode()


def build_autograder(platform: str, course: Course) -> pack.Tree:
    """Returns the files to upload."""
    description = course.describe()
    kit = {**grader_tree(course, description), **chooser(description),
           "autograde.sh": script("autograde.sh")}
    refuse_leaks(kit, description)
    require_scales(course, description)
    with reference_of(course, description) as reference:
        run = course.run(str(reference))
    require_full_marks(run.result, run.output + run.errors, reference, description)
    if course.seed is None:
        print("There is no secret seed, so this grades the public workloads.")
    else:
        print("This holds the secret seed: keep it from students.")
        kit["seed"] = plain_seed(course.seed)
    if platform == "gradescope":
        packages = b"build-essential" + (b" valgrind" if description["speed"] == "counted" else b"")
        packages += b" gcc-multilib" if description["pointer_size"] == 4 else b""
        return {"malloclab-gradescope.zip": pack.as_zip({
            **kit, "packages": packages + b"\n", "setup.sh": script("gradescope-setup.sh"),
            "run_autograder": script("gradescope-run.sh")})}
    if platform == "autolab":
        return {"autograde.tar": pack.as_tar(pack.inside("malloclab", kit)),
                "autograde-Makefile": script("autolab.mk")}
    return {"malloclab-prairielearn.zip": pack.as_zip(pack.inside("malloclab", {
        **pack.inside("tests", kit), "tests/run.sh": script("prairielearn-run.sh"),
        "info.json": script("prairielearn-info.json"),
        "question.html": script("prairielearn-question.html")}))}
