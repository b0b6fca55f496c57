"""Each platform's download, and what students put in one. All ids and names are made up."""
import gzip
import io
import resource
import tarfile
import zipfile

import pytest

from allocators import other_kits
from helpers.classroom import GOOD, LEAKY, class_command, grade_class, read_grades
from helpers.kit import ROOT, make
from mmlab.pack import as_tar_gz, as_zip

pytestmark = pytest.mark.usefixtures("remembering_judge")

METADATA = b"""---
submission_11:
  :submitters:
  - {":name": Student A, ":sid": '007', ":email": a@example.edu}
  - :name: Student B
    :sid:
    :email: b@example.edu
  :created_at: 2027-03-15 08:00:00.123456000 Z
submission_12:
  :submitters:
  - {":name": Student C, ":sid": 0099, ":email": c@example.edu}
  - {":name": Student D, ":sid": N/A, ":email": d@example.edu}
  - {":name": Student E, ":sid": N/A, ":email": e@example.edu}
  :created_at: !ruby/object:Time 2027-03-10 08:00:00.000000000 -07:00
"""

# Each is the files, and then for each student the name, the verdict and whether it is late.
DOWNLOADS = {
    "Canvas": ({
        "studenta_101_9001_mm.c": LEAKY, "studenta_101_9007_mm-1.c": GOOD,
        "de_la_b2_LATE_102_9002_mm-3f2b1c4e-aaaa-bbbb-cccc-0123456789ab.c": LEAKY,
        "学生_103_9003_mm.c": GOOD, "学生_103_9004_notes_1_2_.txt": b"hello",
        "LATE_anon_x7Kp2_9005_mm.c": GOOD, "studentd_104_text.html": b"<p>sorry</p>",
        "team2_105_9008_20271234_mm.c": GOOD,
    }, {"101": ("studenta", "pass", ""), "102": ("de_la_b2", "fail", "late"),
        "103": ("学生", "pass", ""), "x7Kp2": ("", "pass", "late"),
        "104": ("studentd", "rejected", ""), "105": ("team2", "pass", "")}),
    "Moodle": ({
        "Student Ä_201_assignsubmission_file_/mm.c": GOOD,
        "Student B_202_assignsubmission_file/lab/MM.C": LEAKY,
        "Student B_202_assignsubmission_onlinetext/onlinetext.html": b"hi",
        "Student_C_203_assignsubmission_file_mm.c": GOOD,
    }, {"201": ("Student Ä", "pass", ""), "202": ("Student B", "fail", ""),
        "203": ("Student_C", "pass", "")}),
    "Blackboard": ({
        "Lab_5_s_a_attempt_2027-03-01-10-00-00_mm.c": LEAKY,
        "Lab_5_s_a_attempt_2027-03-20-09-00-00_mm.c": GOOD,
        "Lab_5_s_a_attempt_2027-03-20-09-00-00.txt": b"Name: Student A (s_a)\r\nAssignment: 5\r\n",
        "Lab_5_b2_attempt_2027-03-02-10-00-00_mm.c": LEAKY,
        "Lab_5_c3_attempt_2027-03-02-10-00-00.txt": b"Name: Student C (c3)\n",
    }, {"s_a": ("Student A", "pass", "late"), "b2": ("", "fail", ""),
        "c3": ("Student C", "rejected", "")}),
    "Brightspace": ({
        "301-55 - Student A - Mar 9, 2027 1122 AM/mm.c": LEAKY,
        "301-55 - Student A - Mar 9, 2027 105 PM/mm.c": GOOD,
        "302-55 - Student B-C - Apr 1, 2027 1205 AM/mm.c": LEAKY, "index.html": b"",
        "303-55 - Student D - 14 March 2027 2359 - mm.c": GOOD,
    }, {"301": ("Student A", "pass", ""), "302": ("Student B-C", "fail", "late"),
        "303": ("Student D", "pass", "")}),
    "Gradescope": ({
        "assignment_5_export/submission_metadata.yml": METADATA,
        "assignment_5_export/submission_11/mm.c": GOOD,
        "assignment_5_export/submission_12/mm.c": LEAKY,
    }, {"007": ("Student A", "pass", "late"), "b@example.edu": ("Student B", "pass", "late"),
        "0099": ("Student C", "fail", ""), "d@example.edu": ("Student D", "fail", ""),
        "e@example.edu": ("Student E", "fail", "")}),
    "Autolab": ({
        "s_a@example.edu_9_mm.c": LEAKY, "s_a@example.edu_10_mm.c": GOOD,
        "b@example.edu_1_handin.tar.gz": as_tar_gz({"mm.c": LEAKY}),
    }, {"s_a@example.edu": ("", "pass", ""), "b@example.edu": ("", "fail", "")}),
    "plain folders": ({
        "class/a/mm.c": GOOD, "class/a/.git/mm.c": LEAKY, "class/a/mm-naive.c": LEAKY,
        "class/b_1_2_x/lab5/mm.c": LEAKY, "class/c.c": GOOD, "README.txt": b"",
        "class/d_2027_11_14.c": GOOD, "class/e_2027_11_14.c": GOOD,
    }, {"a": ("", "pass", ""), "b_1_2_x": ("", "fail", ""), "c": ("", "pass", ""),
        "d_2027_11_14": ("", "pass", ""), "e_2027_11_14": ("", "pass", "")}),
}


@pytest.mark.parametrize("packed_as", ["zip", "folder"])
@pytest.mark.parametrize("platform", DOWNLOADS)
def test_a_download_is_recognised(desk, platform, packed_as):
    tree, expected = DOWNLOADS[platform]
    rows, printed = grade_class(desk, tree, "DUE=2027-03-14 23:59 UTC", packed_as=packed_as)
    assert f"({platform})" in printed
    found = {key: (row["name"], row["verdict"], row["late"]) for key, row in rows.items()}
    assert found == expected


def special_tar(kind, name="lab/other"):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w") as archive:
        member = tarfile.TarInfo(name)
        member.type, member.linkname = kind, "../../good/mm.c"
        archive.addfile(member)
    return out.getvalue()


def nested(depth):
    return GOOD if depth == 0 else as_zip({"in.zip" if depth > 1 else "mm.c": nested(depth - 1)})


def zip_bomb():
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("mm.c", GOOD)
        archive.writestr("zeros", bytes(70 << 20))
    return out.getvalue()


def test_no_student_disappears(desk):
    skeleton = (ROOT / "handout/mm.c").read_bytes()
    yardstick = (ROOT / "grader/worker/linked/yardstick.c").read_bytes()
    cases = {
        "browser": ({"mm (2).c": GOOD, "__MACOSX/._mm (2).c": b"\0", ".DS_Store": b""}, ""),
        "renamed": ({"Аллокатор.c": GOOD, "helper.c": b"int f;"}, ""),
        "notepad": ({"mm.c.txt": GOOD.decode().encode("utf-8-sig")}, ""),
        "whole": ({"h.tgz": as_tar_gz({"h/mm.c": GOOD, "h/grader/worker/y.c": yardstick})}, ""),
        "beside skeleton": ({"mm.c": skeleton, "work/mm.c": GOOD, "copy/mm.c": GOOD}, ""),
        "three deep": ({"a.zip": nested(3)}, ""),
        "beside junk": ({"mm.c": GOOD, "a.zip": b"PK", "b.tar": special_tar(
            tarfile.SYMTYPE, ".#mm.c")}, ""),
        "pdf": ({"mm.pdf": b"%PDF"}, "no mm.c, only mm.pdf"),
        "disguised": ({"mm.c": b"%PDF-1.7"}, "is a PDF"),
        "empty": ({"mm.c": b"\n"}, "is empty"),
        "two": ({"mm.c": GOOD, "mm-1.c": LEAKY}, "not clear which"),
        "damaged": ({"a.zip": as_zip({"mm.c": GOOD})[:900]}, "damaged"),
        "escapes": ({"a.zip": as_zip({"mm.c": GOOD, "../../up.c": GOOD})}, "leads out"),
        "escapes outside": ({"mm.c": GOOD, "../../up.c": GOOD}, "leads out"),
        "absolute": ({"a.tar": special_tar(tarfile.REGTYPE, "/up.c")}, "leads out"),
        "symlink": ({"a.tar": special_tar(tarfile.SYMTYPE, "mm.c")}, "is a link"),
        "hard link": ({"a.tar": special_tar(tarfile.LNKTYPE)}, "is a link"),
        "four deep": ({"a.zip": nested(4)}, "may nest 3 deep"),
        "zip bomb": ({"a.zip": zip_bomb()}, "more than 64 MiB"),
        "tar bomb": ({"a.tgz": gzip.compress(bytes(1 << 20), 1) * 4000}, "more than 64 MiB"),
        "long": ({"mm.c": b" " * (5 << 20)}, "the limit is 4 MiB"),
    }
    download = desk.write("all.zip", as_zip({
        f"{student}/{name}": contents
        for student, (files, _) in cases.items() for name, contents in files.items()}))
    done = make(*class_command(desk, download), timeout=60, preexec_fn=lambda: resource.setrlimit(
        resource.RLIMIT_DATA, (1 << 30, 1 << 30)))
    assert done.returncode == 0, done.stderr
    rows = read_grades(desk)
    assert set(rows) == set(cases) and not list(desk.folder.rglob("up.c"))
    for student, (_, words) in cases.items():
        row = rows[student]
        assert (row["verdict"], row["final"]) == (("rejected", "") if words else ("pass", "40"))
        assert words in row["note"], student


def test_a_link_in_a_folder_is_not_followed(desk):
    desk.write("download/a/mm.c", GOOD)
    for student in ["b", "c"]:
        (desk.folder / "download" / student).mkdir()
    (desk.folder / "download/b/mm.c").symlink_to("../a/mm.c")
    rows, _ = grade_class(desk, {}, packed_as="folder")
    assert "is a link" in rows["b"]["note"] and rows["c"]["note"] == "nothing was handed in"


@pytest.mark.parametrize("contents, words", [(b"hello", "no whole zip or tar"),
                                             (as_zip({"notes.txt": b""}), "found no submissions")])
def test_a_useless_download_is_an_error(desk, contents, words):
    done = make(*class_command(desk, desk.write("download.zip", contents)))
    assert done.returncode != 0 and words in done.stderr and "Traceback" not in done.stderr


def test_a_later_allocator_under_another_name_gets_a_look(desk):
    rows, _ = grade_class(desk, {"a_101_9001_mm.c": LEAKY, "a_101_9002_mm_fixed.c": GOOD,
                                 "b_102_9003_mm.c": LEAKY, "b_102_9004_mm-1.c": GOOD})
    assert (rows["101"]["note"], rows["102"]["note"]) == ("graded mm.c, and not mm_fixed.c", "")
    assert (desk.folder / "out/students/102/feedback.txt").read_text().startswith(
        "File graded: mm-1.c\n")


def test_files_of_another_kit_are_found_and_staff_hear_of_their_layout(desk):
    rows, _ = grade_class(desk, {"a/malloc.c": other_kits.cmu_current().encode(),
                                 "b/mm.c": other_kits.CLASSIC.encode()})
    assert rows["a"]["file"] == "malloc.c" and "LAYOUT=any" in rows["b"]["note"]
