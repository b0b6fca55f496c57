"""Heaps in a format of the student's own, with layout = any."""
import pytest

from allocators.own_slips import OWN_ALLOCATORS
from helpers.kit import ROOT, changed, in_the_sweep, line_of

OTHER_KITS = ["--config", ROOT / "grader/editions/other-kits.ini", "--layout", "any"]


def own(name, *edits):
    return changed(*edits, source=OWN_ALLOCATORS[name])


def credit_of(graded, function):
    credits = [one["credit"] for one in graded.result["situations"] if one["function"] == function]
    return sum(credits) / len(credits)


@pytest.mark.parametrize("name", OWN_ALLOCATORS)
def test_a_sound_file_passes_everything(desk, name):
    graded = desk.check(own(name), "--layout", "any")
    assert graded.verdict == "pass" and "merged with" not in graded.text
    assert {one["credit"] for one in graded.result["situations"]} == {1}


NO_FOOTER = ("        AT(END(RIGHT(b))) = (len - want) | 0;\n", "")

# The allocator, its edits, code on the line that is blamed, and words of the report.
SLIPS = {
    "a missing footer": ("implicit", [NO_FOOTER], "AT(TOP(RIGHT(b))) = (len - want)",
                         "did not write the footer"),
    "a helper of one line": ("explicit", [("header(after, len - want,", "header(after, len,")],
                             "put_header(after, len, false)", "bytes are left in the heap"),
    "the preceding bit": ("segregated", [("    HEAD(b + len) &= ~LOWER_TAKEN;\n", "")],
                          "HEAD(b) = len | LOWER_TAKEN;", "did not clear bit 1"),
    "a block that stays listed": ("explicit", [("length(b);\n    pull(b);", "length(b);")],
                                  "put_header(b, want, true);",
                                  "mm_malloc returned a block that is still listed"),
    "a link that does not lead back": ("offsets", [("poke(origin + root + TAG, b - origin);", ";")],
                                       "poke(b, root);", "must link back"),
    "no room for links": ("explicit", [("return want < LEAST ? LEAST : want;",
                                        "return size <= 8 ? 24 : want;")],
                          "return size <= 8", "no room for its links"),
    "a size that is read from the payload": (
        "implicit", [("LEN(TOP(ptr)) - 2 * TAG;", "LEN(ptr);")], "len = LEN(ptr);",
        "as the block's header"),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_named_and_fails_a_situation(desk, slip):
    name, edits, code, words = SLIPS[slip]
    source = own(name, *edits)
    graded = desk.grade(source, *OTHER_KITS)
    places = [graded.shown["source"], *graded.shown["origins"]]
    assert line_of(source, code) in [place["line"] for place in places[:3 if "room" in slip else 1]]
    assert words in graded.text and "as the grader guessed it" in graded.text
    assert graded.parts["correctness"] >= 0.35 * 60
    assert graded.failed_situations or "realloc" in graded.shown["call"]


def test_the_request_that_did_the_damage_is_named_and_charged(desk):
    graded = desk.check(own("implicit", NO_FOOTER), *OTHER_KITS)
    assert graded.shown["earlier"]["op"] < graded.shown["op"]
    assert graded.shown["earlier"]["call"].startswith("mm_malloc")
    assert "4-byte headers, footers on all blocks" in graded.shown["assumed_format"]
    assert 0.5 < credit_of(graded, "mm_malloc") < credit_of(graded, "mm_free") == 1


def test_free_is_marked_though_malloc_is_not_written(desk):
    graded = desk.check(own("explicit", ("size == 0 || size > 1 << 30", "true")), *OTHER_KITS)
    assert (credit_of(graded, "mm_malloc"), credit_of(graded, "mm_free")) == (0, 1)


def test_a_stub_realloc_does_not_hide_a_bug(desk):
    graded = desk.check(own("implicit", NO_FOOTER, ("    char *b = mm_malloc(size);\n",
                                                    "    return NULL;\n    char *b = NULL;\n")),
                        *OTHER_KITS)
    assert graded.labels["realloc-smaller"] == "to do"
    assert graded.shown["source"]["function"] == "carve"


STALE_BIT = ("        HEAD(b) |= TAKEN;\n", "        HEAD(b) = len | TAKEN | LOWER_TAKEN | 4;\n")
STALE_FOOTER = ("AT(END(b)) = want | 1;", "AT(END(b)) = 1;")


@pytest.mark.parametrize("source", [own("segregated", STALE_BIT), own("implicit", STALE_FOOTER)],
                         ids=["a spare bit", "a footer that only says used"])
@pytest.mark.parametrize("stated", ["guess", "8 footers", in_the_sweep("4 preceding-bit")])
def test_a_format_that_does_not_fit_fails_no_file(desk, source, stated):
    graded = desk.check(source, config=f"layout = any\nchecker = off\nheap_format = {stated}")
    assert graded.verdict == "pass"
    assert {one["credit"] for one in graded.result["situations"]} == {1}


def test_the_file_and_the_config_can_state_the_format(desk):
    source = own("implicit", NO_FOOTER)
    stated = desk.check(source, config="layout = any\nheap_format = 4 footers")
    assert "as stated: 4-byte headers" in stated.text
    overruled = desk.check(source + 'const char mm_heap_format[] = "none";\n',
                           config="layout = any\nheap_format = 4 footers")
    assert overruled.verdict == "fail" and "format" not in overruled.text
    misspelt = source + 'const char mm_heap_format[] = "5";\n'
    assert "guessed it" in desk.check(misspelt, *OTHER_KITS).text
    assert "mm_heap_format is ignored" in desk.grade(misspelt, "--compile", *OTHER_KITS).text
    refused = desk.check(config="heap_format = 4")
    assert refused.verdict == "error" and "footers, preceding-bit or both" in refused.err


def test_without_a_format_a_link_is_followed_back(desk):
    source = own("explicit", SLIPS["a block that stays listed"][1][0])
    graded = desk.check(source, config="layout = any\nheap_format = none",
                        trace="a 0 100\na 1 100\na 2 5000\n")
    assert graded.shown["earlier"]["op"] < graded.shown["op"] and "still listed" in graded.text


def test_a_habit_that_only_small_blocks_show_is_not_missing(desk):
    source = own("segregated", ("if (SPAN(b) >= want)", "if (SPAN(b) >= want && SPAN(b) < 100000)"))
    graded = desk.check(source, *OTHER_KITS)
    assert graded.result["never"] == [] and graded.verdict == "pass"


@pytest.mark.parametrize("test, side", [("!BUSY(b - 2 * TAG)", "following"),
                                        ("!BUSY(TOP(RIGHT(b)))", "preceding")])
def test_merging_on_one_side_gets_a_note(desk, test, side):
    graded = desk.check(own("implicit", (test, "0")), *OTHER_KITS)
    assert f"merged with the {side} block only" in graded.text and graded.result["never"] == []


def test_an_unset_variable_is_tied_to_a_failure_of_the_optimised_build(desk):
    source = own("implicit", ("char *b = scan(want);", "char *b;"))
    graded = desk.check(source, config="layout = any\nheap_limit = 1 MiB", env={"CC": "gcc"},
                        trace="a 0 4000\nf 0\n" * 400)
    assert graded.shown["source"]["line"] == line_of(source, "if (b == NULL) {")
    assert graded.shown["origins"][0]["line"] == line_of(source, "char *b;")
    assert "b is not set. It was declared here" in graded.text


def test_the_view_shows_the_blocks_at_the_request_that_broke_one(desk, browser):
    desk.write("mm.c", own("implicit", NO_FOOTER))
    desk.write("t.trace", "a 0 100\na 1 4088\n")
    done = desk.mdriver("--view", "--layout", "any", "--trace", "t.trace", "--out", "t.html")
    assert done.returncode == 0, done.stderr
    browser.visit(desk.folder / "t.html")
    assert "Request 1 of" in browser.one(".request").text
    assert "used 112" in browser.one(".map").text and browser.all(".mark.wrong")
    assert "4-byte headers" in browser.one(".lists").text
