"""Right files that look wrong, and wrong files that look right."""
import json

import pytest

from allocators.students import LONGHAND, TEXTBOOK, textbook
from helpers.kit import (GCC_THEN_CLANG, NO_WORKLOADS, REFERENCE, at_start_of, at_top, changed,
                         line_of, make)

LEAVE_HEAD_PREV = ("    block->prev = NULL;\n", "")
NEVER_READ_IT = ("if (block->prev != NULL) {", "if (block != FREE_LIST_HEAD) {")


@pytest.fixture(params=GCC_THEN_CLANG)
def grade(desk, request):
    return lambda source, *words, **options: desk.grade(
        source, *words, env={"CC": request.param}, **options)


def test_the_heads_prev_is_no_fault_if_it_is_never_read(grade):
    graded = grade(changed(LEAVE_HEAD_PREV, NEVER_READ_IT))
    assert graded.verdict == "pass"
    assert (graded.parts["correctness"], graded.parts["checker"]) == (60, 10)


def test_it_is_not_blamed_for_another_mistake(grade):
    graded = grade(textbook(LEAVE_HEAD_PREV, NEVER_READ_IT, ("*tag = block->size_and_tags;", "")),
                   "--check")
    assert graded.shown["kind"] == "footer" and "malloc-split" not in graded.failed_situations


def test_where_it_is_read_the_request_that_left_it_is_blamed(grade):
    graded = grade(changed(("    cur->prev = NULL;\n", ""), source=LONGHAND), "--check")
    assert graded.shown["kind"] == "list-links" and graded.shown["source"]["function"] == "mm_free"
    assert "its prev should be NULL" in graded.text and "reads that prev, and fails" in graded.text


def test_growing_by_the_payloads_size_fails_at_home(desk):
    graded = desk.check(textbook(("= request_more_space(wanted)", "= request_more_space(size)")))
    assert graded.failed_situations[0].startswith("malloc-grow-")


@pytest.mark.parametrize("call", ["free(ptr)", "free(realloc(ptr, 1))"])
def test_a_call_to_libc_fails_only_what_reaches_it(grade, call):
    source = textbook(at_top("#include <stdlib.h>"),
                      ("        mm_free(ptr);\n", f"        {call};\n"))
    graded = grade(source)
    assert (graded.parts["correctness"], graded.shown["kind"]) == (60, "rule")
    assert graded.shown["source"]["line"] == line_of(source, f" {call};")
    assert "mm_realloc called libc's" in graded.text


def test_libcs_allocator_earns_nothing(desk):
    source = textbook(at_top("#include <stdlib.h>"),
                      at_start_of("mm_malloc", "return malloc(size);"),
                      at_start_of("mm_free", "free(ptr); return;"))
    assert desk.grade(source).parts["correctness"] == 0
    assert "calls libc's malloc" in desk.mdriver("--run", "ls").stderr


@pytest.mark.parametrize("test", ["#if 0", "#ifdef NEVER"])
def test_code_that_is_not_compiled_defines_nothing(grade, test):
    dead = f"{test}\nstatic void mm_check(int verbose) {{}}\nbool mm_init(void);\n#endif"
    assert grade(changed(at_top(dead))).result["score"] == 100


def test_a_checker_that_a_macro_defines_is_examined(grade):
    source = changed(("int mm_check(void) {", "#define CHECKER int mm_##check(void)\nCHECKER {"))
    assert grade(source, config=NO_WORKLOADS).parts["checker"] == 10


def test_what_only_clang_accepts_is_said_to_be_so(desk):
    source = changed(at_top("static const size_t bins = 4;\nBlockInfo *heads[bins];"))
    assert "CC=clang" in desk.check(source, env={"CC": "gcc"}).failure["hint"]
    assert desk.check(source, env={"CC": "clang"}).verdict == "pass"


REALLOC_AT = TEXTBOOK.index("void *mm_realloc(")
CHECK_AT = TEXTBOOK.index("int mm_check(")
WITHOUT_REALLOC = TEXTBOOK[:REALLOC_AT] + TEXTBOOK[CHECK_AT:]
REALLOC_FILE = '#include "mm.c"\n\n' + TEXTBOOK[REALLOC_AT:CHECK_AT]


def test_headers_beside_the_file_are_found_and_lines_stay_right(desk, grade):
    desk.write("sub/extra.h", '#pragma once\n#include "more.h"\n#include "mm.h"\n')
    desk.write("sub/more.h", '#include "extra.h"\nstatic inline void poke(size_t *at) {\n'
                             "    at[1] = 7;\n}\n")
    source = textbook(at_top('#include "extra.h"\n#include "extra.h"'),
                      ("*tag = block->size_and_tags;", "poke(tag);"))
    desk.write("sub/mine.c", source)
    graded = grade(None, "--check", "sub/mine.c")
    assert [(call["file"], call["line"]) for call in graded.shown["calls"]] == [
        ("more.h", 3), ("mine.c", line_of(source, "poke(tag);"))]
    assert [one["file"] for one in graded.result["provenance"]["included"]] == ["extra.h", "more.h"]


def test_a_realloc_file_that_includes_mm_c(desk, grade):
    desk.write("mm-realloc.c", REALLOC_FILE)
    graded = grade(WITHOUT_REALLOC, "mm-realloc.c")
    assert graded.verdict == "pass" and graded.parts["realloc"] > 4
    assert graded.parts["checker"] == 10
    broken = WITHOUT_REALLOC.replace("*tag = block->size_and_tags;", "tag[1] = 0;")
    assert f"mm.c:{line_of(broken, 'tag[1] = 0;')}, in mm_free" in grade(broken, "mm-realloc.c").out
    assert "\nmm.c:1:9: error" in "\n" + grade("int x = ;", "mm-realloc.c").out.replace("./", "")


@pytest.mark.parametrize("name", ["soft.h", "hard.h", "../secret.h", "inner/secret.h", "other.c"])
def test_no_other_file_can_be_included(desk, name):
    for path in ["secret.h", "own/inner/secret.h", "own/other.c"]:
        desk.write(path, "tangerine sextant\n")
    (desk.folder / "own/soft.h").symlink_to("other.c")
    (desk.folder / "own/hard.h").hardlink_to(desk.folder / "secret.h")
    desk.write("own/mm.c", changed(at_top(f'#include "{name}"')))
    graded = desk.check(None, "own/mm.c")
    assert graded.verdict == "rejected" and "tangerine" not in graded.out
    assert "from its own folder" in graded.text


def test_in_a_class_each_student_has_only_their_own_files(desk):
    with_header = changed(at_top('#include "extra.h"'))
    for path, text in {"ann/mm.c": with_header, "ann/extra.h": "", "bob/mm.c": with_header,
                       "cy/mm.c": WITHOUT_REALLOC, "cy/mm-realloc.c": REALLOC_FILE,
                       "di/mm.c": REFERENCE.read_text(), "di/mm-realloc.c": REALLOC_FILE}.items():
        desk.write(f"class/{path}", text)

    def results():
        make("grade", f"SUBMISSIONS={desk.folder}/class", f"OUT={desk.folder}/out",
             f"CONFIG={desk.write('short.ini', NO_WORKLOADS)}")
        return {path.parent.name: json.loads(path.read_text())
                for path in desk.folder.glob("out/students/*/result.json")}

    first = results()
    assert {name: result["verdict"] for name, result in first.items()} == {
        "ann": "pass", "bob": "rejected", "cy": "pass", "di": "pass"}
    assert {trace["verdict"] for trace in first["cy"]["traces"]} == {"pass"}
    (desk.folder / "class/ann/extra.h").unlink()
    assert results()["ann"]["verdict"] == "rejected"
