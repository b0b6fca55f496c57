"""What a TA marks and reads: the manual parts, the summary and each student's page."""
import re

import pytest

from helpers.classroom import (GOOD, LEAKY, QUICK, canvas_export, grade_class, refusal, returned,
                               with_gradebook)
from helpers.kit import ROOT

pytestmark = pytest.mark.usefixtures("remembering_judge")

SKELETON = (ROOT / "handout/mm.c").read_bytes()
TWO = {"ash_101_1_mm.c": GOOD, "birch_102_2_mm.c": LEAKY}
BOOK = canvas_export(("Ash, A", 101, ""), ("Birch, B", 102, ""), most="25.00")
FORGETS_A_TAG = GOOD.replace(b"following_block(block)->size_and_tags |= TAG_PRECEDING_USED;", b"")


def course(desk, lines="manual = Style 10, art 5\nextra_credit = Art\n"):
    return f"CONFIG={desk.write('ours.ini', QUICK + lines)}"


def decide(desk, text):
    desk.write("out/adjustments.csv", text)


def rows_under(browser, title):
    at = browser.texts("body > section > h2").index(title) + 1
    return browser.texts(f"body > section:nth-of-type({at}) tr")[1:]


def test_a_student_who_is_not_marked_has_no_final_grade(desk):
    lines, rows, printed = with_gradebook(desk, TWO, BOOK, course(desk))
    assert [row["final"] for row in rows.values()] == ["", ""] and lines[-1][-1] == ""
    assert "No final grade yet for 2 students" in printed and "Left as it was" not in printed
    titles = (desk.folder / "out/adjustments.csv").read_text().splitlines()[0]
    assert titles.endswith(",style,art")

    decide(desk, "student,Style,art\n101,10,5\n102,,2\n")
    lines, rows, printed = with_gradebook(desk, TWO, BOOK, course(desk))
    assert [(row["style"], row["art"], row["final"]) for row in rows.values()] == [
        ("10", "5", "55"), ("", "2", "")]
    assert [line[-1] for line in lines[1:]] == ["27.5", ""]  # scaled by 25 / 50, and not 25 / 55
    assert "101 went from no grade to 55: a mark by hand changed" in printed
    assert "Score: 40\nStyle: +10\nArt: +5\n" in "".join(returned(desk).values())

    decide(desk, 'student;style\n101;"7,5"\n102;0\n')
    rows, _ = grade_class(desk, TWO, course(desk))
    assert [row["final"] for row in rows.values()] == ["47.5", "20"]


@pytest.mark.parametrize("text, message", [
    ("student,style\n101,11", "'11' under 'style' (adjustments.csv, row 2) must be from 0 to 10"),
    ("student,style\n101,-1", "must be from 0 to 10"), ("student,style\n101,8/10", "a number"),
    ("student,style\n101,8\n101,9", "differs from"), ("student,styl\n101,8", "If that is 'style'"),
])
def test_a_mark_that_cannot_be_right_is_refused(desk, text, message):
    decide(desk, text)
    assert message in refusal(desk, TWO, course(desk))


def test_a_manual_part_cannot_take_a_columns_title(desk):
    assert "cannot be called 'points'" in refusal(desk, TWO, course(desk, "manual = points 5"))


def test_lateness_costs_a_share_of_the_marks_too(desk):
    decide(desk, "student,style\na,10")
    rows, _ = grade_class(desk, {"Lab_a_attempt_2027-03-15-10-00-00_mm.c": GOOD}, course(desk),
                          "DUE=2027-03-14 23:59", "LATE=10% a day")
    assert (rows["a"]["penalty"], rows["a"]["final"]) == ("5", "45")


def test_a_students_page_dims_the_skeleton_and_leads_to_the_next(desk, browser):
    decide(desk, "student,section\na,Monday\nb,Friday\nc,Monday")
    grade_class(desk, {"a/mm.c": LEAKY + b"/* <b>mine</b> */\n", "b/mm.c": GOOD, "c/mm.c": GOOD})
    browser.visit(desk.folder / "out/summary.html")
    browser.one("select").press("m")
    assert [link.text for link in browser.all("#everyone a") if link.is_visible()] == ["a", "c"]
    browser.visit(desk.folder / "out" / browser.evaluate(
        'document.querySelector("#everyone a").getAttribute("href")'))
    own, given = (" ".join(browser.texts(selector)) for selector in [".own", ".given"])
    assert "claim_block(" in own and "<b>mine</b>" in own and not browser.all("b")
    assert "search_free_list(size_t" in given and "claim_block(" not in given
    assert "FAIL free-no-merge" in browser.texts("pre")[0]
    assert browser.texts("nav a") == ["The class", "Next: b", "Next in Monday: c"]
    for link in browser.evaluate('[...document.links].map(one => one.getAttribute("href"))'):
        assert (desk.folder / "out/students/a" / link).exists()


def test_what_to_teach_again_counts_students_by_their_mistake(desk, browser):
    no_free = re.sub(rb"(?s)(void mm_free\(void \*ptr\) \{).*?\n\}", rb"\1 (void)ptr; }", GOOD)
    grade_class(desk, {"a/mm.c": FORGETS_A_TAG, "b/mm.c": b"\n" + FORGETS_A_TAG, "c/mm.c": GOOD,
                       "d/mm.c": no_free, "e/mm.c": SKELETON})
    browser.visit(desk.folder / "out/summary.html")
    first, second = rows_under(browser, "What to teach again")
    assert re.match(r"In mm_malloc: TAG_PRECEDING_USED is wrong.* 2 a line \d+: \w", first)
    assert second == "Has not written mm_free 1 d"


def test_a_settled_case_needs_no_look_and_no_file_is_not_a_compile_error(desk, browser):
    tree = {"a/notes.txt": b"Sorry", "b/mm.c": b"int x = ;", "c/mm.c": b"int y = ;"}
    rows, _ = grade_class(desk, tree)
    assert [row["failure"] for row in rows.values()] == ["no-file", "compile", "compile"]
    decide(desk, "student,comment\na,Where is it?\nb,It does not compile")
    assert "as summary.html lists them: 2\n" in grade_class(desk, tree)[1]
    browser.visit(desk.folder / "out/summary.html")
    assert [row[0] for row in rows_under(browser, "Needs a look by hand")] == ["a", "c"]


def test_every_copy_is_listed_in_its_group(desk, browser):
    other = SKELETON + (ROOT / "grader/common/input/lines.c").read_bytes().replace(b"#inc", b"//")
    tree = {f"s{number}/mm.c": GOOD for number in range(8)}  # 28 pairs
    printed = grade_class(desk, {**tree, "x/mm.c": other, "y/mm.c": other}, "SIMILAR=1")[1]
    assert "look alike, as summary.html lists them: 2\n" in printed
    browser.visit(desk.folder / "out/summary.html")
    groups = {}
    for group, student, share, _ in map(str.split, rows_under(browser,
                                                              "Submissions that look alike")):
        groups.setdefault(group, set()).add((student[0], share))
    assert sorted(map(sorted, groups.values())) == [[("s", "100%")], [("x", "100%"), ("y", "100%")]]
    assert len(rows_under(browser, "Submissions that look alike")) == 10


def test_a_file_whose_mm_init_fails_needs_a_look(desk):
    broken = GOOD.replace(b"int mm_init(void) {\n", b"int mm_init(void) { return -1;\n")
    assert "\n  a: mm_init fails" in grade_class(desk, {"a/mm.c": broken, "b/mm.c": GOOD})[1]
