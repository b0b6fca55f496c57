"""make grade and mdriver: verdicts, scores, reports and bad input."""
import json
import os
import pty
import subprocess

import pytest

from allocators.styles import COPYING_REALLOC
from helpers.kit import (BUILD, COMPILERS, REFERENCE, ROOT, at_start_of, changed, environment,
                         line_of, make, run)

SHORT = ROOT / "traces/short"


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("alignment", [8, 16])
def test_the_reference_earns_full_marks(desk, compiler, alignment):
    graded = desk.grade(config=f"alignment = {alignment}", env={"CC": compiler})
    assert (graded.status, graded.result["score"], graded.result["max_score"]) == (0, 100, 100)
    assert graded.result["compiler_output"] == ""
    comparison = graded.out.partition("  To strive for")[2].partition("\n\n")[0].count("\n") + 2
    assert len(graded.out.splitlines()) - comparison <= 24 and "Score: 100/100" in graded.out


@pytest.mark.parametrize("compiler", COMPILERS)
def test_the_skeleton_earns_nothing_and_says_where_to_start(desk, compiler):
    graded = desk.grade((ROOT / "handout/mm.c").read_text(), env={"CC": compiler})
    assert (graded.status, graded.verdict, graded.result["score"]) == (1, "fail", 0)
    assert graded.result["compiler_output"] == ""
    assert "mm_malloc is not written yet" in graded.text


def test_the_result_follows_the_contract(desk):
    result = desk.grade().result
    assert (result["schema"], result["verdict"], result["failure"]) == (1, "pass", None)
    assert [part["name"] for part in result["parts"]] == [
        "correctness", "utilization", "speed", "realloc", "checker"]
    scored = [trace for trace in result["traces"] if trace["scored"]]
    assert len(scored) >= 10 and sum(trace["ops"] for trace in scored) >= 100_000
    for trace in scored:
        assert trace["utilization"] == pytest.approx(trace["peak_payload"] / trace["heap_size"])
        assert trace["speed"] > 0 and trace["ns_per_op"] > 0
    assert result["utilization"] == pytest.approx(
        sum(trace["utilization"] for trace in scored) / len(scored))


def test_a_copying_realloc_earns_visibly_less(desk):
    graded = desk.grade(changed(*COPYING_REALLOC))
    assert graded.verdict == "pass" and 5 <= graded.parts["realloc"] <= 12


def test_missing_functions_lose_only_their_points(desk):
    graded = desk.grade(changed(("void *mm_realloc(", "void *other("), ("int mm_check(", "int f(")))
    assert (graded.status, graded.verdict, graded.result["score"]) == (0, "pass", 78)
    assert {(trace["uses_realloc"], trace["verdict"]) for trace in graded.result["traces"]} == {
        (True, "skipped"), (False, "pass")}


def test_given_traces_are_the_only_ones_and_are_scored(desk):
    desk.write("set/b.rep", "100\n2\n3\n1\na 0 1000\na 1 2000\nf 0\n")
    graded = desk.grade(None, "--traces", "set", "--traces", SHORT / "02-split.trace")
    assert [trace["name"] for trace in graded.result["traces"]] == ["b", "02-split"]
    assert (graded.trace("b")["peak_payload"], graded.trace("b")["heap_size"]) == (3000, 4144)
    assert graded.trace("b")["speed"] > 0 and "realloc" not in graded.parts


def test_make_takes_any_path_as_text(desk):
    source = desk.write("it's $(shell false) `a` #1/my mm.c", REFERENCE.read_text())
    result = source.with_name("r;1.json")
    done = make("grade", f"MM={source}", f"JSON={result}", "LAYOUT=any", "SEED=a $b 'c",
                "TRACES=traces/short/01-one-block.trace traces/edge")
    assert done.returncode == 0, done.stderr
    traces = json.loads(result.read_text())["traces"]
    assert len(traces) == 1 + len(os.listdir(ROOT / "traces/edge"))


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("statement", ["int x = ;", "no_such_function();"])
def test_a_compiler_error_points_at_the_students_line(desk, compiler, statement):
    source = changed(at_start_of("mm_free", statement))
    desk.write("sub/mine.c", source)
    graded = desk.grade(None, "sub/mine.c", env={"CC": compiler})
    line = line_of(source, statement)
    assert (graded.status, graded.verdict, graded.failure["kind"]) == (1, "rejected", "compile")
    assert graded.failure["source"]["line"] == line
    assert f"sub/mine.c:{line}:" in graded.out and "mdriver-" not in graded.out


@pytest.mark.parametrize("source, words", [("", "does not define mm_init"),
                                           (b"%PDF\0\0\0\1\2", "holds NUL bytes")])
def test_a_file_that_is_no_allocator_is_rejected(desk, source, words):
    graded = desk.grade(source)
    assert (graded.verdict, graded.result["score"]) == ("rejected", 0) and words in graded.text


@pytest.mark.parametrize("words, files, message", [
    ([], {"trace": "a 0 8\nf 0\nf 0\n"}, "own.trace:3: double free"),
    ([], {"config": "\nspeed = quick\n"}, "course.ini:2:"),
    ([], {"config": "scored_traces = nowhere"}, "'nowhere'"),
    (["--traces", "missing"], {}, "cannot read missing"),
    (["--trace", "exact"], {}, "exact-fit"),
    (["--layout", "mine"], {}, "blockinfo or any"),
    (["--bogus"], {}, "--bogus is not an option"),
    (["absent.c"], {}, "cannot read absent.c"),
])
def test_bad_input_is_an_error_and_no_failure(desk, words, files, message):
    graded = desk.grade(None, *words, **files)
    assert (graded.status, graded.verdict, graded.result["traces"]) == (2, "error", [])
    assert message in graded.err and message in graded.failure["message"]


def test_a_missing_compiler_is_not_the_students_fault(desk):
    graded = desk.grade(env={"CC": "no-such-cc"})
    assert (graded.status, graded.verdict) == (2, "error") and "no-such-cc" in graded.err


def test_the_result_never_overwrites_an_input(desk):
    source = desk.write("mm.c", REFERENCE.read_text())
    assert desk.mdriver("--json", "./mm.c").returncode == 2
    assert source.read_text() == REFERENCE.read_text()


@pytest.mark.parametrize("variables, coloured", [({}, True), ({"NO_COLOR": "1"}, False)])
def test_colour_is_for_terminals_that_want_it(variables, coloured):
    screen, terminal = pty.openpty()
    command = [BUILD / "mdriver", "--check", "--trace", "split", REFERENCE]
    subprocess.run(command, stdout=terminal, env=environment(TERM="xterm", **variables), check=True)
    assert (b"\033[" in os.read(screen, 4096)) == coloured
    assert "\033" not in run(*command).stdout
