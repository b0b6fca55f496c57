"""What a course adds to each build, and the names that other courses' files use."""
import pytest

from allocators.own_slips import OWN_ALLOCATORS
from helpers.handout import unpacked_handout
from helpers.kit import ROOT, at_start_of, at_top, changed, make

ONE_TRACE = "a 0 24\nr 0 500\nf 0\n"
IMPLICIT = OWN_ALLOCATORS["implicit"]
USES_COURSE = changed(at_top('#include "config.h"'), at_start_of("mm_init", "if (twice(LAB) != 6) "
                                                                            "return -1;"))


def add_course_files(desk, support="int twice(int n) { return 2 * n; }"):
    desk.write("course/config.h", "int twice(int n);\n")
    desk.write("course/support.c", f'#include "config.h"\n{support}\n')
    return "course_files = course/config.h course/support.c\ndefines = LAB=3\n"


def test_a_define_reaches_the_file(desk):
    source = changed(at_start_of("mm_malloc", "assert(size > 100);"))
    assert desk.check(source, trace=ONE_TRACE).failure["kind"] == "crash"
    assert desk.check(source, trace=ONE_TRACE, config="defines = NDEBUG").verdict == "pass"


def test_the_courses_files_are_used_and_recorded(desk):
    config = add_course_files(desk)
    desk.write("config.h", "#error The student's copy must not count.\n")
    graded = desk.check(USES_COURSE, config=config, trace=ONE_TRACE)
    assert graded.verdict == "pass"
    assert [file["file"] for file in graded.result["provenance"]["course_files"]] == \
        ["config.h", "support.c"]
    broken = changed(at_start_of("mm_free", "return;"), source=USES_COURSE)
    assert desk.check(broken, config=config).shown["source"]["function"] == "mm_free"


@pytest.mark.sweep
def test_they_are_shipped_in_the_handout(desk):
    folder, *_ = unpacked_handout(desk, desk.write("c.ini", add_course_files(desk)))
    (folder / "mm.c").write_text(USES_COURSE)
    assert make("check", "TRACE=one-block", cwd=folder).returncode == 0


@pytest.mark.parametrize("support, words", [
    ("void *mem_sbrk(unsigned long n) { return 0; }", "defines mem_sbrk"),
    ("void *sbrk(long); int twice(int n) { return sbrk(n) != 0; }", "uses sbrk"),
    ("int twice(int n) { return }", "support.c:2")])
def test_a_bad_support_file_is_an_error_and_no_students_fault(desk, support, words):
    graded = desk.check(USES_COURSE, config=add_course_files(desk, support))
    assert graded.verdict == "error" and words in graded.err


def test_a_support_file_runs_inside_the_guards(desk):
    support = '#include <stdio.h>\nint twice(int n) { return fopen("/etc/passwd", "r") != 0; }'
    graded = desk.check(USES_COURSE, config=add_course_files(desk, support), trace=ONE_TRACE)
    assert graded.failure["kind"] == "rule"


@pytest.mark.parametrize("line, words", [
    ("course_files = memlib.h", "its own memlib"), ("course_files = gone.h", "gone.h"),
    ("course_files = a.o", "only .h and .c"), ("defines = -fplugin=x", "words like NDEBUG")])
def test_a_bad_setting_is_named(desk, line, words):
    graded = desk.check(config=line)
    assert graded.verdict == "error" and words in graded.err


def test_the_mm_h_beside_a_file_counts_only_where_the_course_says_so(desk):
    source = IMPLICIT.replace("#define TAG 4\n", "")
    desk.write("mm.h", "#include <stddef.h>\n#define TAG 4\nvoid *mm_malloc(size_t);\n")
    desk.write("memlib.h", "#error This one never counts.\n")
    assert desk.check(source, "--layout", "any", trace=ONE_TRACE).verdict == "rejected"
    assert desk.check(source, "--layout", "any", "--config",
                      ROOT / "grader/editions/other-kits.ini", trace=ONE_TRACE).verdict == "pass"


def test_penn_states_names_are_known_unless_the_file_has_its_own(desk):
    source = IMPLICIT.replace("mem_sbrk", "mm_sbrk").replace("memcpy(", "mm_memcpy(")
    source = changed(("AT(words) = 0 | 1;", "mem_write(words, 1, TAG);"),
                     ("(AT(p) & 1)", "(mem_read(p, TAG) & 1)"), source=source)
    assert desk.check(source, "--layout", "any", trace=ONE_TRACE).verdict == "pass"
    own = source.replace("static char *start;", """static char *start;
static void mm_memcpy(char *to, char *from, int n) { memmove(to, from, n); }""")
    assert desk.check(own, "--layout", "any", trace=ONE_TRACE).verdict == "pass"
