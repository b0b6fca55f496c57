"""A prescribed policy, bad frees and mm_calloc."""
import itertools
import json
import tarfile

import pytest

from allocators.styles import THREE_LISTS
from allocators.variants import QUICK, allocator, keys_of
from helpers.kit import ROOT, at_start_of, changed, in_the_sweep, make, quick_to_compile
from mmlab.kit import Course

POLICIES = list(itertools.product(["first", "next", "best", "worst"], ["lifo", "address"],
                                  ["low", "high"]))


def some(items, every):
    return [item if at % every == 0 else in_the_sweep(item) for at, item in enumerate(items)]


@pytest.mark.parametrize("own", some(POLICIES, 15), ids=" ".join)
def test_a_policy_has_full_marks_under_its_own_keys_and_under_no_others(desk, own):
    source = quick_to_compile(allocator(own))
    for policy in POLICIES:
        graded = desk.grade(source, config=QUICK + keys_of(policy))
        assert graded.verdict == "pass"
        assert (graded.result["score"] == 40) == (policy == own), policy


def test_a_key_that_is_any_asks_nothing(desk):
    source = allocator(("best", "address", "high"))
    assert desk.grade(source, config=QUICK + "split = high").result["score"] == 40
    assert desk.grade(source, config=QUICK + "fit = best").result["score"] == 40


@pytest.mark.parametrize("policy, edit", [
    (("best", "lifo", "low"), ("size < SIZE(chosen", "size <= SIZE(chosen")),
    (("worst", "address", "high"), ("size > SIZE(chosen", "size >= SIZE(chosen")),
    (("next", "address", "low"), ("    trim_block(block, needed);\n    return payload", """\
    trim_block(block, needed);
    if (!(following_block(block)->size_and_tags & TAG_USED)) rover = following_block(block);
    return payload""")),
    (("first", "lifo", "high"), ("    claim_block(block);\n    block = keep", """\
    size_t left = SIZE(block->size_and_tags) - needed;
    if (left >= MIN_BLOCK_SIZE) {
        block->size_and_tags -= needed;
        *boundary_tag(block) = left;
        block = following_block(block);
        block->size_and_tags = needed | TAG_USED;
        following_block(block)->size_and_tags |= TAG_PRECEDING_USED;
        return payload_of(block);
    }
    claim_block(block);
    block = keep""")),
], ids=["the last of equal", "the last of the largest", "rover on the rest", "rest in place"])
def test_what_the_assignment_leaves_open_is_free(desk, policy, edit):
    source = changed(edit, source=allocator(policy))
    graded = desk.grade(source, config=QUICK + keys_of(policy))
    assert graded.result["score"] == 40, graded.out


def test_a_miss_is_drawn_and_costs_half_of_its_situation(desk):
    graded = desk.grade(allocator(("first", "lifo", "low")), config=QUICK + "fit = best")
    missed = [one for one in graded.result["situations"] if "policy_miss" in one]
    assert {(one["function"], one["credit"], one["verdict"]) for one in missed} == {
        ("mm_malloc", 0.5, "pass")}
    for words in ["policy malloc-split", "<- taken", "<- the policy takes this"]:
        assert words in graded.text
    several = desk.grade(changed(*THREE_LISTS), config=QUICK + "fit = best")
    assert "for one free list" in several.text


@pytest.mark.parametrize("keys, words", [("fit = best\nsituation_share = 0", "situation_share"),
                                         ("split = low\nlayout = any", "layout = blockinfo"),
                                         ("fit = good", "any, first, next, best or worst")])
def test_a_policy_that_cannot_be_checked_is_an_error(desk, keys, words):
    graded = desk.check(config=keys)
    assert graded.verdict == "error" and words in graded.err


def verdicts(graded, start):
    return {one["name"]: one["verdict"] for one in graded.result["situations"][11:]
            if one["name"].startswith(start)}


@pytest.mark.parametrize("layout", ["blockinfo", "any"])
@pytest.mark.parametrize("asked, done, points", [
    ("ignore", "ignore", 10), ("abort", "abort", 10), ("ignore", "abort", 0),
    ("abort", "ignore", 0), ("abort", "off", 0)])
def test_a_bad_free_must_get_the_courses_answer(desk, layout, asked, done, points):
    graded = desk.grade(allocator(bad_frees=done),
                        config=f"{QUICK}bad_frees = {asked}\nlayout = {layout}")
    assert graded.parts == {"correctness": 40, "bad_frees": points}
    assert graded.verdict == "pass" if points else graded.shown["kind"] == "bad-free"


@pytest.mark.parametrize("edit, failing", [
    (("!(header & TAG_USED) || SIZE(header) < MIN", "SIZE(header) < MIN"), "free-twice-merged"),
    ((" || SIZE(header) > room", ""), "free-inside"), (("!is_in_heap || ", ""), "free-outside")])
def test_each_test_of_the_pointer_is_needed(desk, edit, failing):
    careless = ("return following_block(block_of(ptr))->size_and_tags & TAG_PRECEDING_USED;",
                "return true;")
    graded = desk.grade(changed(edit, careless, source=allocator(bad_frees="ignore")),
                        config=QUICK + "bad_frees = ignore")
    assert verdicts(graded, "free")[failing] == "fail" and 0 < graded.parts["bad_frees"] < 10
    assert graded.shown["source"]["line"] > 0
    view = desk.mdriver("--view", "--trace", failing, "--config", "course.ini")
    assert view.returncode == 0, view.stderr


def test_a_function_that_does_nothing_earns_nothing_for_the_extra_parts(desk):
    config = QUICK + "bad_frees = ignore\ncalloc = on"
    idle = changed(at_start_of("mm_free", "return;"), ("size == 0 || count >", "true || count >"),
                   source=allocator(bad_frees="ignore", calloc=True))
    for source in [idle, (ROOT / "handout/mm.c").read_text()]:
        graded = desk.grade(source, config=config)
        assert (graded.parts["bad_frees"], graded.parts["calloc"]) == (0, 0)
        assert "to do calloc-overflow" in graded.text


@pytest.mark.parametrize("edit, kind", [
    (("memset(cleared, 0, count * size)", "memset(cleared, 0, size)"), "not-zeroed"),
    (("memset(cleared, 0, count * size)", "memset(cleared, 0, count * size / 8 * 8)"),
     "not-zeroed"), ((" || count > SIZE_MAX / size", ""), "impossible-request"),
    (("count > SIZE_MAX / size", "count > UINT32_MAX"), "impossible-request")])
def test_a_slip_in_calloc_costs_half_of_its_part(desk, edit, kind):
    graded = desk.grade(changed(edit, source=allocator(calloc=True)), config=QUICK + "calloc = on")
    assert graded.parts == {"correctness": 40, "calloc": 2.5}
    assert graded.shown["kind"] == kind and graded.shown["call"].startswith("mm_calloc(")
    assert graded.shown["source"]["function"] == "mm_calloc"


def test_a_slip_in_mm_free_is_not_charged_to_calloc(desk):
    slip = ("    following_block(block)->size_and_tags &= ~TAG_PRECEDING_USED;\n", "")
    graded = desk.grade(changed(slip, source=allocator(bad_frees="ignore", calloc=True)),
                        config=QUICK + "calloc = on\nbad_frees = ignore")
    assert graded.verdict == "fail" and graded.parts["bad_frees"] == 10
    assert verdicts(graded, "calloc")["calloc-overflow"] == "pass"


def handout_of(desk, config):
    done = make("handout", f"CONFIG={config}", f"OUT={desk.folder / 'out'}")
    assert done.returncode == 0, done.stderr
    with tarfile.open(desk.folder / "out/malloclab-handout.tar.gz") as archive:
        return {one.name.partition("/")[2]: archive.extractfile(one).read().decode()
                for one in archive}, done.stdout


@pytest.mark.sweep
@pytest.mark.parametrize("keys", [*map(keys_of, POLICIES), "bad_frees = ignore", "calloc = on"],
                         ids=lambda keys: " ".join(keys.split()[2::3]))
def test_each_variant_has_a_handout(desk, keys):
    config = desk.write("c.ini", "# mine\nutilization_full = 77%\n" + keys)
    files = handout_of(desk, config)[0]
    assert "TODO" in files["mm.c"] and "# mine" in config.read_text()
    shipped = desk.write("shipped.ini", files["grader/course.ini"])
    assert Course(config).ask("--rubric") == Course(shipped).ask("--rubric")
    assert not Course(config).describe()["lacks_scales"]


@pytest.mark.sweep
def test_the_example_edition_ships_with_its_text_its_helpers_and_its_scales(desk):
    edition = ROOT / "grader/editions/best-fit.ini"
    files, said = handout_of(desk, edition)
    for words in ["**Best fit.**", "**Address order.**", "**Split high.**", "call `abort()`"]:
        assert words in files["README.md"]
    assert "First fit." not in files["README.md"] and "mm_calloc" in files["mm.h"]
    assert "in address order" in files["mm.c"] and "keep_high_end" not in files["mm.c"]
    assert "Added these" not in said and "for-staff/mm.c" in said
    assert (desk.folder / "out/for-staff/mm.c").stat().st_mode & 0o077 == 0

    desk.mdriver("--config", edition, "--json", "r.json", "--seed", "x", "out/for-staff/mm.c")
    assert json.loads((desk.folder / "r.json").read_text())["score"] == 100
    assert make("autolab", f"CONFIG={edition}", f"OUT={desk.folder}").returncode == 0
