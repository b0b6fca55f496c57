"""Made-up downloads, and a course that is quick to grade."""
import csv
import io
import zipfile

from helpers.kit import REFERENCE, make, quick_to_compile
from mmlab import pack

GOOD = quick_to_compile(REFERENCE.read_text()).encode()
# Its mm_free earns nothing. For round numbers, QUICK gives each of the two functions 20 points.
LEAKY = GOOD.replace(b"        release_block(block_of(ptr));\n", b"")
QUICK = "checked_traces = short/01-one-block.trace short/02-split.trace\nscored_traces =\n" \
        "checker_points = 0\nrealloc = off\nutilization_points = 0\nspeed_points = 0\n" \
        "correctness_points = 40\nsituation_share = 100%\n"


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


def canvas_export(*students, most="40.00", earlier="8.00"):
    """Each student is a name, an id and what the lab's cell holds."""
    return ("Student,ID,SIS Login ID,Lab 4 (76),Malloc lab (77)\n"
            f"    Points Possible,,,10.00,{most}\n"
            + "".join(f'"{name}",{key},u{key},{earlier},{cell}\n' for name, key, cell in students))


def with_gradebook(desk, tree, export, *variables):
    """Returns the filled gradebook's lines as lists of cells, the grades, and what was printed."""
    rows, printed = grade_class(desk, tree, f"GRADEBOOK={desk.write('book.csv', export)}",
                                *variables)
    filled = (desk.folder / "out/book-filled.csv").read_text(encoding="utf-8-sig")
    return list(csv.reader(io.StringIO(filled)))[1:], rows, printed


def refusal(desk, tree, *variables):
    done = make(*class_command(desk, desk.write("download", pack.as_zip(tree)), *variables))
    assert done.returncode != 0 and "Traceback" not in done.stderr
    return done.stderr


def returned(desk):
    with zipfile.ZipFile(desk.folder / "out/feedback.zip") as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}
