"""No bug gets full marks, and the traces that catch the rare ones fail no sound allocator."""
import pytest

from allocators.students import BUMP, SIZE_BINS
from allocators.subtle import BUGS
from helpers.kit import ROOT, at_start_of, changed, in_the_sweep

OTHER_KITS = ROOT / "grader/editions/other-kits.ini"
ONE_OF_EACH_KIND = ["nothing above 512 KiB", "block size in 32 bits", "realloc's rounding wraps",
                    "a refused realloc keeps the following block", "words of zero are not copied",
                    "the copy's length in 20 bits", "offsets in the heap have 24 bits"]


@pytest.mark.parametrize("bug", [bug if bug in ONE_OF_EACH_KIND else in_the_sweep(bug)
                                 for bug in BUGS])
def test_a_subtle_bug_costs_points(desk, bug):
    graded = desk.grade(changed(*BUGS[bug]))
    assert graded.verdict == "fail" and graded.result["score"] < 100


@pytest.mark.parametrize("source", [BUMP, SIZE_BINS], ids=["never frees", "never splits"])
def test_a_wasteful_design_passes_the_limits(desk, source):
    graded = desk.check(source, config="layout = any\nchecked_traces = limits")
    assert {trace["verdict"] for trace in graded.result["traces"]} == {"pass"}


def test_null_is_wrong_until_the_heap_has_refused(desk):
    trace = "a 0 20000000 ifroom\na 1 30000000 ifroom\na 2 30000000 ifroom\n"
    assert desk.check(trace=trace, config="heap_limit = 64 MiB").verdict == "pass"
    gives_up = changed(at_start_of("mm_malloc", "if (size > 1000) return NULL;"))
    assert desk.check(gives_up, trace=trace).failure["kind"] == "null-result"


def test_the_limits_are_run_unless_a_config_leaves_them_out(desk):
    source = changed(*BUGS["nothing above 512 KiB"])
    assert desk.check(source, config="").verdict == "fail"
    assert desk.check(source, config="checked_traces = short edge").verdict == "pass"


def test_a_pass_says_what_was_not_tested(desk):
    assert "Not tested by this course's traces: mm_realloc with NULL" in \
        desk.grade(None, "--config", OTHER_KITS).text
    assert "Not run: the long workloads" in desk.check().text
    assert "Not " not in desk.grade().text
