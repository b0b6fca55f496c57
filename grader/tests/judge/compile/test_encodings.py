"""Files in other encodings, and comments that swallow a line."""
import pytest

from helpers.classroom import GOOD, grade_class
from helpers.kit import REFERENCE, before, changed

SLIP = changed(("following_block(block)->size_and_tags |= TAG_PRECEDING_USED;", ""))
CLAIM = "    claim_block(block);\n    trim_block(block, needed);\n    return payload_of(block);"
SHIFT_JIS = changed(before(CLAIM, "    // 表\n")).encode("shift_jis")


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_a_comment_that_swallows_a_line_is_the_cause(desk, compiler):
    graded = desk.check(SHIFT_JIS, env={"CC": compiler})
    line = SHIFT_JIS.splitlines().index("    // 表".encode("shift_jis")) + 1
    assert f"mm.c:{line} ends in a backslash, so it swallows the next line" in graded.text
    assert "Save it as UTF-8" in graded.shown["hint"]
    typed = desk.check(changed(before(CLAIM, "    // see C:\\\n")), env={"CC": compiler})
    assert "swallows" in typed.shown["hint"] and "UTF-8" not in typed.shown["hint"]


def test_a_comment_that_goes_on_by_intent_is_no_cause(desk):
    source = "// #define TWO \\\n    2\n" + changed(before(CLAIM, "// /--\\\n// |\n"), source=SLIP)
    assert "swallows" not in desk.check(source).text


def test_a_file_in_another_encoding_gets_a_look_and_no_zero(desk):
    text = REFERENCE.read_text()
    tree = {"comment/mm.c": ("// 블록\n" + text).encode("euc-kr"), "swallows/mm.c": SHIFT_JIS,
            "wide/mm.c": text.encode("utf-16"), "name/mm.c": (text + "int é;").encode("cp1252"),
            "header/mm.c": b'#include "a.h"\n' + GOOD, "header/a.h": "int a;".encode("utf-16")}
    rows = grade_class(desk, tree)[0]
    assert rows.pop("comment")["final"] == "40"
    assert (desk.folder / "out/students/comment/mm.c").read_bytes() == tree["comment/mm.c"]
    for student, row in rows.items():
        assert (row["score"], row["final"]) == ("", "") and f"by-hand/{student}.c" in row["note"]
    desk.write("out/by-hand/wide.c", text)
    assert grade_class(desk, tree)[0]["wide"]["final"] == "40"
