"""Made-up downloads, and a course that is quick to grade."""
import csv
import io

from kit import REFERENCE, make
from mmlab import pack

GOOD = REFERENCE.read_bytes()
LEAKY = GOOD.replace(b"        release_block(block_of(ptr));\n", b"")
QUICK = "checked_traces = short/01-one-block.trace short/02-split.trace\nscored_traces =\n" \
        "checker_points = 0\nrealloc_points = 0\nutilization_points = 0\nspeed_points = 0\n"


def class_command(desk, download, *variables):
    return ["grade", f"SUBMISSIONS={download}", f"OUT={desk.folder / 'out'}",
            f"CONFIG={desk.write('quick.ini', QUICK)}", *variables]


def read_grades(desk):
    text = (desk.folder / "out/grades.csv").read_text(encoding="utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert len({row["student"] for row in rows}) == len(rows)
    return {row["student"]: row for row in rows}


def grade_class(desk, tree, *variables, packed_as="zip"):
    """Returns the rows of grades.csv by student, and what was printed."""
    if packed_as == "folder":
        for name, contents in tree.items():
            desk.write(f"download/{name}", contents)
        download = desk.folder / "download"
    else:
        packer = pack.as_zip if packed_as == "zip" else pack.as_tar_gz
        download = desk.write("download", packer(tree))
    done = make(*class_command(desk, download, *variables))
    assert done.returncode == 0, done.stdout + done.stderr
    return read_grades(desk), done.stdout
