"""Builds an autograder for each platform, from the scripts in platforms/ and the grader."""
import json
from pathlib import Path

from mmlab import pack
from mmlab.kit import Course
from mmlab.ship.edition import skeletons_of
from mmlab.ship.scales import require_scales
from mmlab.ship.shipping import CHOOSER, grader_tree, reference_of, refuse_leaks, require_full_marks

SCRIPTS = Path(__file__).with_name("platforms")
PLATFORMS = ["gradescope", "autolab", "prairielearn"]


def script(name: str) -> bytes:
    return (SCRIPTS / name).read_bytes()


def build_autograder(platform: str, course: Course) -> pack.Tree:
    """Returns the files to upload."""
    description = course.describe()
    kit = {**grader_tree(course, description, f"grader/{CHOOSER}/*.[ch]"),
           "skeletons": skeletons_of(course), "autograde.sh": script("autograde.sh")}
    refuse_leaks(kit, description)
    require_scales(course, description)
    with reference_of(course, description) as reference:
        require_full_marks(course.run(str(reference)), reference, description)
    kit["seed"] = (course.seed or b"public").decode("utf-8-sig").strip().encode()
    if platform == "gradescope":
        packages = b"build-essential python3"
        packages += b" valgrind" if description["speed"] == "counted" else b""
        packages += b" gcc-multilib" if description["pointer_size"] == 4 else b""
        return {"malloclab-gradescope.zip": pack.as_zip({
            **kit, "packages": packages + b"\n", "setup.sh": script("gradescope-setup.sh"),
            "run_autograder": script("gradescope-run.sh")})}
    if platform == "autolab":
        return {"autograde.tar": pack.as_tar(pack.inside("malloclab", kit)),
                "autograde-Makefile": script("autolab.mk")}
    return {"malloclab-prairielearn.zip": pack.as_zip(pack.inside("malloclab", {
        **pack.inside("tests", kit), "tests/run.sh": script("prairielearn-run.sh"),
        "info.json": script("prairielearn-info.json").replace(
            b'"Malloc lab"', json.dumps(description["title"]).encode()),
        "question.html": script("prairielearn-question.html")}))}
