"""Questions on a student's own file. Each answer is checked by another way than it was found."""
import re
from dataclasses import replace

import pytest

from allocators.cross import written_in
from helpers.classroom import GOOD, LEAKY, QUICK, grade_class, returned
from helpers.kit import REFERENCE, ROOT, at_start_of, changed, in_the_sweep, make
from mmlab.kit import Course
from mmlab.questions.asking import RULES
from mmlab.questions.pages import choose

SKELETON = (ROOT / "handout/mm.c").read_text()
OWN_LAYOUT = (ROOT / "solution/designs/explicit_list.c").read_text()


def questions_on(source, course=Course()):
    return {one.kind: one for one in choose(course, course.describe(), {"mm.c": source.encode()})}


@pytest.mark.parametrize("source", [
    REFERENCE.read_text(), *(in_the_sweep(written_in(style)) for style in
                             ["high-end split", "list tail", "exact growth", "blocks of 48"])],
    ids=lambda source: str(len(source)))
def test_the_key_is_what_the_file_really_does(desk, source):
    asked = questions_on(source)
    assert list(asked) == ["malloc", "free", "word", "without", "waste"]

    lines, without = source.splitlines(), asked["without"]
    del lines[without.line - 1]
    graded = desk.check("\n".join(lines))
    named = re.findall(r"([a-z]+(?:-[a-z]+)+) \(", without.answer[1])
    failures = {one["name"]: one["failure"] for one in graded.result["situations"]}
    assert named and all(without.answer[0].startswith(RULES[failures[name]["kind"]])
                         for name in named)

    for question in [asked["word"], without]:
        given = SKELETON[:SKELETON.index("---- The allocator")]
        is_in_a_helper = question.line <= source[:source.index("---- The allocator")].count("\n")
        assert not is_in_a_helper or source.splitlines()[question.line - 1] not in given

    story = " ".join(asked["malloc"].text)
    slots, trace = {}, ""
    for size, result, freed in re.findall(r"mm_malloc\((\d+)\)(?: = ([\w+]+))?|mm_free\((.*?)\)",
                                          story):
        trace += f"f {slots[freed]}\n" if freed else \
            f"a {slots.setdefault(result, len(slots))} {size}\n"
    telling = source.replace("void *mm_malloc(size_t size) {", """\
static void *real_malloc(size_t size);
void *mm_malloc(size_t size) {
    char *result = real_malloc(size);
    printf("heap+%#tx.", result - (char *)mem_heap_lo());
    return result;
}
static void *real_malloc(size_t size) {""")
    printed = re.findall(r"heap\+0x\w+\.", desk.check(telling, trace=trace).out.partition(
        "Your code printed")[2].splitlines()[1])
    assert asked["malloc"].answer == [f"It returns {printed[-1]}"]


@pytest.mark.sweep
def test_the_seed_and_the_file_choose_the_questions(desk):
    def sheet(name, *variables):
        done = make("questions", f"OUT={desk.folder / name}", *variables)
        assert done.returncode == 0, done.stderr
        return (desk.folder / name / "questions.html").read_text()

    assert sheet("one") == sheet("two") != sheet("three", "SEED=quince")


def test_only_functions_that_pass_are_asked_about(desk):
    asked = questions_on(changed(at_start_of("mm_free", "return;")))
    assert list(asked) == ["malloc", "word", "without"] and "mm_free" not in str(asked)
    done = make("questions", "MM=handout/mm.c", f"OUT={desk.folder}")
    assert "nothing to ask" in done.stderr and not list(desk.folder.iterdir())


@pytest.mark.sweep
def test_an_own_layout_gets_what_can_be_known():
    asked = questions_on(OWN_LAYOUT, replace(Course(), layout="any"))
    assert {"malloc", "word", "waste"} <= set(asked) and "five rules" not in str(asked)


def test_a_class_gets_one_printed_page_for_each_student(desk, browser):
    tagged = GOOD.replace(b"|= TAG_USED;", b'|= TAG_USED + 0 * sizeof "<b>";')
    tree = {"ida/mm.c": tagged, "max/mm.c": LEAKY, "jo/mm.c": b"int x = ;"}
    assert "an mm_malloc that passes: jo\n" in grade_class(desk, tree, "QUESTIONS=1")[1]
    assert "Key" not in "".join(returned(desk).values())
    for name in ["questions.html", "key.html"]:
        browser.visit(desk.folder / "out" / name)
        assert len(browser.all("article")) == 2 and not browser.all("b")
        printed = browser.as_pdf()
        assert len(re.findall(rb"/Type /Page\b", printed)) == 2
        assert (desk.folder / "out/students/ida" / name).exists()


def test_perfect_answers_earn_the_same_mark_and_no_sheet_outlives_its_file(desk, browser):
    def page(student, name):
        browser.visit(desk.folder / "out/students" / student / name)
        return " ".join(browser.texts("article"))

    config = f"CONFIG={desk.write('c.ini', QUICK + 'manual = questions 15')}"
    grade_class(desk, {"ida/mm.c": GOOD, "max/mm.c": LEAKY}, config, "QUESTIONS=1")
    totals = [re.search(r"of (\d+)\. As a mark, \1 gives 15,", page(student, "key.html"))[1]
              for student in ["ida", "max"]]
    assert totals[0] != totals[1]
    assert "questions for ida" in page("ida", "questions.html")
    assert "mm_free" in page("ida", "questions.html") and browser.all(".drawing")

    grade_class(desk, {"ida/mm.c": b"int x = ;"}, config)
    assert all("no questions" in page("ida", name) for name in ["questions.html", "key.html"])
    assert "for ida" not in (desk.folder / "out/questions.html").read_text()
