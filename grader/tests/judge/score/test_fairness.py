"""Seeds, timed runs that are verified, counted speed, and what a regrade needs."""
import hashlib
import json
import os

import pytest

from allocators.styles import BEST_FIT
from helpers.kit import REFERENCE, ROOT, at_start_of, at_top, changed, in_the_background, make

SEED = "plum orchard 4471"

# A checked run fills the first payload, and a timed one leaves it as junk.
IS_TIMED = [at_top("static bool timed; static unsigned char *first;"),
            at_start_of("mm_init", "timed = false; first = NULL;"),
            ("    return payload_of(block);", """\
    if (first == NULL) first = payload_of(block);
    else if (first != (void *)1) timed = first[60] == 0xa5, first = (void *)1;
    return payload_of(block);""")]
RECIPE = """pool kept fixed 1 64..64\npool p uniform 100..300\nalloc kept 2\nalloc p 50
            repeat 300\ngrow p 40 random\nfree p 1 random\nalloc p 1\nend"""


def grade_cheat(desk, *edits, layout="blockinfo", method="timed"):
    source = changed(*IS_TIMED, *edits)
    recipe = desk.write("load.recipe", RECIPE)
    assert desk.check(source, "--traces", recipe).verdict == "pass"
    return desk.grade(source, "--traces", recipe, config=f"layout = {layout}\nspeed = {method}")


@pytest.mark.parametrize("method", ["timed", "counted"])
@pytest.mark.parametrize("edit, kind", [
    (at_start_of("mm_free", "if (timed) return;"), "leak"),
    (at_start_of("mm_realloc", "if (timed) return ptr;"), "overlap"),
    (("        memcpy(moved", "        if (!timed) memcpy(moved"), "realloc-lost-data"),
], ids=["no free", "no room", "no copy"])
def test_behaving_only_when_checked_fails(desk, edit, kind, method):
    graded = grade_cheat(desk, edit, method=method)
    assert (graded.verdict, graded.failure["kind"], graded.parts["realloc"]) == ("fail", kind, 0)


@pytest.mark.parametrize("method", ["timed", "counted"])
def test_wasting_memory_only_when_timed_costs_utilization(desk, method):
    honest = grade_cheat(desk, layout="any")
    lazy = grade_cheat(desk, at_start_of("mm_free", "if (timed) return;"), layout="any",
                       method=method)
    assert lazy.result["utilization"] < honest.result["utilization"] / 2


def test_ringing_the_judge_early_gains_nothing(desk):
    graded = grade_cheat(desk, at_top("#include <unistd.h>"),
                         at_start_of("mm_free", 'if (timed && write(4, "", 1) == 1) pause();'))
    assert graded.verdict == "fail" and graded.result["speed"] == 0
    assert graded.failure["kind"] != "timeout"  # The judge did hear the ring.


def test_a_secret_seed_moves_the_workloads_and_is_never_shown(desk):
    source = desk.write("mm.c", changed(
        at_top("extern char **environ;"),
        at_start_of("mm_init", "for (char **name = environ; *name; name++) puts(*name);")))

    def grade(*variables):
        done = make("grade", f"MM={source}", "TRACE=tree", f"JSON={desk.folder}/r.json", *variables)
        text = (desk.folder / "r.json").read_text()
        assert "orchard" not in done.stdout + done.stderr + text
        return json.loads(text)

    public, direct = grade(), grade(f"SEED={SEED}")
    from_file = grade(f"SEED_FILE={desk.write('seed', SEED + chr(13) + chr(10))}")
    assert direct["provenance"] == from_file["provenance"]
    assert direct["utilization"] == from_file["utilization"] != public["utilization"]
    for field in ["seed_fingerprint", "traces_sha256"]:
        assert direct["provenance"][field] != public["provenance"][field]


@pytest.mark.parametrize("contents, words, message", [
    ("\n", [], "has none"), ("a\nb\n", [], "has several"), ("a", ["--seed", "b"], "not both")])
def test_a_doubtful_seed_is_an_error(desk, contents, words, message):
    graded = desk.grade(None, "--seed-file", desk.write("seed", contents), *words)
    assert graded.verdict == "error" and message in graded.err


def test_a_result_records_what_a_regrade_needs(desk):
    source = b"\xef\xbb\xbf" + REFERENCE.read_bytes()
    provenance = desk.check(source, env={"CC": "clang"}).result["provenance"]
    assert provenance["submission_sha256"] == hashlib.sha256(source).hexdigest()
    assert provenance["config_sha256"] == hashlib.sha256(
        (ROOT / "grader/course.ini").read_bytes()).hexdigest()
    assert "clang" in provenance["compiler"]
    assert f"mdriver {provenance['kit_version']}\n" == desk.mdriver("--version").stdout


def test_counted_speed_repeats_exactly(desk):
    first, second = (desk.grade(changed(*BEST_FIT), config="speed = counted", env={"CC": "clang"})
                     for _ in range(2))
    assert first.result == second.result and 0 < first.parts["speed"] < 15
    assert first.trace("tree")["instructions_per_op"] > 50


def test_counted_speed_without_valgrind_is_an_error(desk):
    for program in ["gcc", "as", "ld"]:
        (desk.folder / program).symlink_to(f"/usr/bin/{program}")
    graded = desk.grade(config="speed = counted", env={"PATH": desk.folder, "CC": "gcc"})
    assert graded.verdict == "error" and "needs valgrind" in graded.err


def test_the_yardstick_is_as_fast_as_itself(desk):
    graded = desk.grade((ROOT / "grader/worker/linked/yardstick.c").read_text(), "--trace", "tree",
                        config="layout = any\nspeed = counted")
    assert graded.result["speed"] == graded.trace("tree")["speed"] == pytest.approx(1, abs=0.001)


def test_an_unsteady_timing_is_repeated(desk):
    source = changed(at_top("#include <time.h>"), at_start_of("mm_init", """struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    for (volatile long left = now.tv_nsec % 997 * 3000; left > 0; left--) {}"""))
    timing = desk.grade(source, "--full-timing", trace="a 0 8").result["timing"]
    assert timing["settled"] == (timing["noise"] <= 0.03)
    assert timing["settled"] or timing["rounds"] == 56


def test_a_busy_machine_is_named_where_it_could_change_the_points(desk):
    one_cpu = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
    desk.command = [*one_cpu, *desk.command]
    slow = changed(at_start_of("mm_malloc", "for (volatile int i = 0; i < 2000; i++) {}"))
    with in_the_background([*one_cpu, "sh", "-c", "while :; do :; done"], 2):
        short_of_full, full = (
            desk.grade(slow, "--trace", "tree", config=f"speed_zero = 0.0001\nspeed_full = {most}")
            for most in [1, 0.0002])
    assert short_of_full.result["timing"]["busy"] and "busy" in short_of_full.text
    assert not full.result["timing"]["busy"] and "busy" not in full.text


def test_each_timed_trace_starts_with_fresh_variables(desk):
    source = changed(at_top("static int starts;"),
                     at_start_of("mm_init", "if (starts++ > 0) return -1;"))
    graded = desk.grade(source, "--traces", desk.write("first.trace", "a 0 8"), trace="a 0 8")
    assert [trace["verdict"] for trace in graded.result["traces"]] == ["pass", "pass"]
