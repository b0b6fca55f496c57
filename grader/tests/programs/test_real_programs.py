"""mmtrace record and stat, make run, and the champion."""
import os
import pty
import re
import subprocess
from collections import Counter

import pytest

from helpers.kit import BUILD, REFERENCE, ROOT, at_start_of, at_top, changed, environment, make, run

CHAMPION = ROOT / "solution/designs/champion.c"
CLIENT = ROOT / "grader/tests/programs/malloc_client.c"
PROGRAMS = {
    "sort": "seq 200000 | rev | sort --parallel=2 -S 4M",
    "python3": "PYTHONMALLOC=malloc python3 -c 'import json; "
               "print(json.dumps({str(n): [n] * (n % 9) for n in range(5000)}))'",
    "cc": "cc -O2 -Ihandout -S -o - solution/designs/buddy.c",
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    program = tmp_path_factory.mktemp("client") / "client"
    built = run("gcc", "-D_GNU_SOURCE", "-fno-builtin", "-pthread", CLIENT, "-o", program)
    assert built.returncode == 0, built.stderr
    return program


def mmtrace(desk, *words, **options):
    return run(BUILD / "mmtrace", *words, cwd=desk.folder, **options)


def sizes_in(trace):
    return Counter(map(int, re.findall(r"^[ar] \d+ (\d+)$", trace.read_text(), re.M)))


def test_a_recording_has_every_kind_of_request_from_every_thread_and_child(desk, client):
    done = mmtrace(desk, "record", "--", client)
    assert (done.returncode, done.stdout) == (0, "sound\n")
    sizes = sizes_in(desk.folder / "client.trace")
    assert [sizes[size] for size in [7001, 7002, 7003, 7004, 7005, 7006]] == [9, 9, 9, 1, 8000, 5]
    assert desk.check(None, "--traces", "client.trace").verdict == "pass"


def test_a_recording_outlives_an_exec_and_a_kill(desk, client):
    script = f"{client} > /dev/null\nexec sh -c 'kill -9 $$'"
    done = mmtrace(desk, "record", "-o", "new/a b.trace", "sh", "-c", script,
                   env={"TMPDIR": desk.folder})
    assert done.returncode == 137 and sizes_in(desk.folder / "new/a b.trace")[7005] == 8000
    assert "kill -9" in (desk.folder / "new/a b.trace").read_text().splitlines()[0]
    assert os.listdir(desk.folder) == ["new"]


def test_a_recording_can_be_cut_down(desk, client):
    done = mmtrace(desk, "record", "--only=client", "--limit=1", "sh", "-c", f"{client}; true")
    assert "only the first 1 " in done.stderr
    assert sizes_in(desk.folder / "sh.trace") == {7001: 1}


@pytest.mark.parametrize("words, cause", [
    ("record", "needs a command"), ("record no-such-program", "cannot run no-such-program"),
    ("record ls", "ls.trace exists already"), ("record -o . touch ran", "it is a folder"),
    ("record --limit 0 touch ran", "must be from 1"), ("record --only cc1 sort /dev/null", "sort"),
    ("record -o ls.trace /sbin/ldconfig -V", "static"), ("stat ls.trace", "ls.trace:1:"),
    ("stat --limit 3 ls.trace", "--limit does not go here"), ("replay", "expected generate")])
def test_mmtrace_names_the_cause_and_loses_nothing(desk, words, cause):
    desk.write("ls.trace", "precious")
    done = mmtrace(desk, *words.split())
    assert done.returncode == 2 and cause in done.stderr
    assert {path.read_text() for path in desk.folder.iterdir()} == {"precious"}


def test_stat_on_a_trace_worked_by_hand(desk):
    desk.write("t", "a 0 10\na 1 100\nf 0\nr 1 130\na 2 1\nf 1\n")
    text = " ".join(mmtrace(desk, "stat", "t").stdout.replace("#", "").split())
    assert text == (
        "t Requests 6: 3 malloc, 1 realloc, 2 free Peak 131 bytes in 2 blocks, at request 5 "
        "Never freed 1 block Sizes, in bytes up to 1 1 25.0% up to 16 1 25.0% up to 128 1 25.0% "
        "up to 256 1 25.0% Lifetimes, in requests from malloc to free up to 2 1 50.0% "
        "up to 4 1 50.0% Best utilization possible aligned to 8 aligned to 16 "
        f"no header {131 / 144:.1%} {131 / 160:.1%} 8-byte header {131 / 160:.1%} {131 / 160:.1%} "
        f"BlockInfo {131 / 176:.1%} {131 / 176:.1%}")


def test_the_recorded_traces_are_small_and_say_what_made_them():
    texts = [path.read_text() for path in (ROOT / "traces/recorded").iterdir()]
    assert len(texts) >= 5 and sum(map(len, texts)) < 3_000_000
    assert all(text.startswith("# mmtrace record ") for text in texts)


@pytest.mark.parametrize("source", [REFERENCE, CHAMPION], ids=["reference", "champion"])
@pytest.mark.parametrize("name", PROGRAMS)
def test_a_real_program_gives_the_same_output(source, name):
    plain = run("sh", "-c", PROGRAMS[name])
    done = make("run", f"MM={source}", f"CMD={PROGRAMS[name]}")
    assert len(plain.stdout) > 1000
    assert (done.returncode, done.stdout, done.stderr) == (0, plain.stdout, plain.stderr)


@pytest.mark.parametrize("source", [
    changed(), CHAMPION.read_text(), changed().replace("mm_realloc", "unused_realloc"),
    changed(at_top("int puts(const char *text) { return *text * 0; }"),
            at_start_of("mm_malloc", 'if (size > 1 << 27) printf("%5000.9f\\r", 1.0);'))],
    ids=["reference", "champion", "no realloc", "prints, and has a name of libc's"])
def test_the_shim_supplies_what_the_lab_leaves_out(desk, client, source):
    desk.write("mm.c", source)
    done = desk.mdriver("--run", f"{client} large", env={"TMPDIR": desk.folder})
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.split()[-1] == "sound"


@pytest.mark.parametrize("edit, said", [
    (at_start_of("mm_malloc", "if (size > 7000) return NULL;"), "returned NULL for"),
    (at_start_of("mm_malloc", "if (size > 7000) return (void *)4096;"), "not inside the heap"),
    (at_start_of("mm_free", "*(volatile int *)8 = 0;"), "crashed (Segmentation fault)")])
def test_a_broken_allocator_breaks_the_program_and_the_way_on_is_given(desk, client, edit, said):
    desk.write("mm.c", changed(edit))
    done = desk.mdriver("--run", f"exec {client}")
    assert done.returncode > 0 and said in done.stderr and "record -o real.trace" in done.stderr


def test_run_keeps_the_status_and_tells_a_person_what_happened():
    screen, terminal = pty.openpty()
    done = subprocess.run([BUILD / "mdriver", "--run", "ls; exit 7", REFERENCE], stderr=terminal,
                          stdout=subprocess.DEVNULL, env=environment())
    assert done.returncode == 7 and re.search(rb"served \d\d+ requests", os.read(screen, 999))
    assert 'CMD="ls -l"' in make("run").stderr


@pytest.mark.parametrize("alignment", [8, 16])
def test_the_champion_on_the_workloads_that_it_is_measured_on(desk, alignment):
    for suite, least in [("any-size", 0.95), ("small-objects", 0.75 if alignment == 16 else 0.82)]:
        graded = desk.check(CHAMPION.read_text(), "--traces", ROOT / "grader/tests/bench" / suite,
                            config=f"layout = any\nalignment = {alignment}")
        used = [trace["utilization"] for trace in graded.result["traces"]]
        assert graded.verdict == "pass" and sum(used) / len(used) > least


def test_a_make_under_run_keeps_its_own_rules(desk):
    desk.write("hello.c", "int main(void) { return 0; }")
    assert make("run", f"CMD=make -C '{desk.folder}' hello").returncode == 0
    assert (desk.folder / "hello").exists()


@pytest.mark.parametrize("before, options, words", [
    ("ulimit -f 1000", "", "which ulimit -f forbids"),
    (":", "--only nobody", "These did: sh, ls, sort\n")])
def test_record_says_why_it_has_nothing(desk, before, options, words):
    script = f'{before}; "$0" record {options} -- sh -c "ls; ls; sort /dev/null"'
    done = run("sh", "-c", script, BUILD / "mmtrace", cwd=desk.folder)
    assert done.returncode == 2 and words in done.stderr
