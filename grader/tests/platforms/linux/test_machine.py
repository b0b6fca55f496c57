"""A fault of the machine is an error, and never a score. Each test sets up its own limits."""
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

from helpers.kit import (BUILD, REFERENCE, ROOT, at_start_of, at_top, changed, despite_load,
                         in_the_background, make, run)

ONE_TRACE = "a 0 24\nf 0\n"


def limited(desk, limits):
    desk.command = ["bash", "-c", f'ulimit {limits} && exec "$@"', "-", *desk.command]
    return desk


def compiler(desk, script):
    """The environment for a compiler that is this shell script."""
    desk.write("bin/my-cc", f"#!/bin/sh\n{script}\n").chmod(0o755)
    return {"CC": "my-cc", "PATH": f"{desk.folder}/bin:/usr/bin"}


def class_of(desk, env):
    """Not through make, which would build the kit itself with that compiler."""
    done = run(sys.executable, "-Bm", "mmlab", "grade", desk.folder / "class", "--out",
               desk.folder / "out", "--traces", desk.write("one.trace", ONE_TRACE),
               cwd=ROOT / "grader", env=env)
    return done, {path.parent.name: json.loads(path.read_text())
                  for path in desk.folder.glob("out/students/*/result.json")}


@pytest.mark.parametrize("speed", ["timed", "counted"])
def test_grading_works_under_tight_limits(desk, speed):
    limited(desk, "-f 102400 -v 524288 -n 128")
    graded = desk.grade(config=f"speed = {speed}\nscored_traces = workloads/03-tree.recipe")
    assert (graded.verdict, graded.parts["correctness"]) == ("pass", 60), graded.err
    assert graded.result["speed"] > 0


def test_a_heap_in_several_pieces_is_one_heap(desk):
    limited(desk, "-f 10240")
    assert desk.check(trace="a 0 30000000\nr 0 50000000\nf 0\n").verdict == "pass"
    typed = desk.mdriver("--debug", "--trace", "split", input="call examine_heap()\n")
    assert "end marker" in typed.stdout


@pytest.mark.parametrize("limits, cure", [("-f 4096", "ulimit -f"), ("-v 120000", "ulimit -v"),
                                          ("-n 12", "ulimit -n")])
def test_a_limit_that_is_too_tight_is_named(desk, limits, cure):
    graded = limited(desk, limits).check()
    assert (graded.status, graded.verdict) == (2, "error") and cure in graded.err
    doctor = desk.mdriver("--doctor")
    assert doctor.returncode == 2 and "BROKEN" in doctor.stdout and cure in doctor.stdout


@pytest.mark.parametrize("limits", ["-v 50000", "-d 12000", "-s 64", "-n 16", "-f 8"])
def test_a_starved_grading_has_its_json_and_leaves_no_litter(desk, limits):
    folder = desk.folder / "tmp"
    folder.mkdir()
    graded = limited(desk, limits).grade(env={"TMPDIR": folder})
    assert graded.verdict == "error" and f"ulimit {limits[:2]}" in graded.err
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize("tool", ["cc1", "as", "collect2"])
def test_a_compiler_that_is_killed_is_an_error(desk, tool):
    """It is killed only while it works on the student's file, so a second try proves nothing."""
    desk.write("bin/victim", f'#!/bin/sh\ncase "$1" in */{tool} | {tool}) kill -9 $$;; esac\n'
                             'exec "$@"\n').chmod(0o755)
    script = ('case "$*" in *proof*) exec gcc "$@";; esac\n'
              f'exec gcc -wrapper "{desk.folder}/bin/victim" "$@"')
    graded = desk.check(env=compiler(desk, script))
    assert graded.verdict == "error" and "Killed" in graded.err


def test_a_students_words_are_not_taken_for_the_machines(desk):
    assert desk.check("#error Killed: No space left on device\n").verdict == "rejected"


def test_a_crash_of_the_judge_is_an_error_with_its_json(desk):
    desk.write("mm.c", changed(at_start_of("mm_init", "for (;;) {}")))
    folder = desk.folder / "tmp"
    folder.mkdir()
    judge = subprocess.Popen([*desk.command, "--json", "result.json"], cwd=desk.folder,
                             env={**os.environ, "TMPDIR": str(folder)})
    while judge.poll() is None and not list(folder.glob("*/mm.so")):
        time.sleep(0.01)
    judge.send_signal(signal.SIGSEGV)
    assert judge.wait() == 2
    result = json.loads((desk.folder / "result.json").read_text())
    assert result["verdict"] == "error" and "grader itself crashed" in result["failure"]["message"]


def test_a_temporary_folder_that_is_noexec(desk):
    folder = desk.folder / "tmp"
    folder.mkdir()
    mounted = ["unshare", "--mount", "sh", "-c",
               'mount -t tmpfs -o noexec none "$TMPDIR" && exec "$@"', "-"]
    if run(*mounted, "true", env={"TMPDIR": folder}).returncode != 0:
        pytest.skip("this user may not mount")
    desk.command = [*mounted, *desk.command]
    assert desk.check(env={"TMPDIR": folder}).verdict == "pass"
    desk.write("mm.c", changed(at_start_of("mm_malloc", "return NULL;")))
    assert "returned NULL" in desk.mdriver("--run", "ls", env={"TMPDIR": folder}).stderr


UNLOADABLE = 'case "$*" in *-shared*) set -- "$@" -Wl,-z,nodlopen;; esac; exec gcc "$@"'


def test_a_library_that_cannot_be_loaded_is_not_the_students_fault(desk):
    broken = compiler(desk, UNLOADABLE)
    graded = desk.grade(env=broken)
    assert graded.verdict == "error" and "cannot load the allocator" in graded.err
    doctor = desk.mdriver("--doctor", env=broken)
    assert doctor.returncode == 2 and "BROKEN   load and replay" in doctor.stdout


def test_a_class_gets_no_zeros_from_the_machine(desk):
    desk.write("class/ann/mm.c", REFERENCE.read_text())
    only_students = UNLOADABLE.replace('case "$*"', '[ -e mm.c ] && case "$*"')
    done, results = class_of(desk, env=compiler(desk, only_students))
    assert done.returncode != 0 and results["ann"]["verdict"] == "error"
    assert "ann,,error,," in (desk.folder / "out/grades.csv").read_text()
    done, results = class_of(desk, env=compiler(desk, 'exec gcc "$@"'))
    assert done.returncode == 0 and results["ann"]["verdict"] == "pass"


def test_a_worker_that_is_killed_from_outside_is_an_error(desk):
    source = changed(at_top("#include <signal.h>"), at_start_of("mm_free", "raise(SIGKILL);"))
    graded = desk.check(source, trace=ONE_TRACE)
    assert graded.verdict == "error" and "ended from outside" in graded.err


def test_a_full_disk_is_no_compile_error(desk):
    script = 'case "$*" in *mm.c*) echo "as: No space left on device"; exit 1;; esac; exec gcc "$@"'
    graded = desk.check(env=compiler(desk, script))
    assert graded.verdict == "error" and "No space left" in graded.err


def test_the_doctor_counts(desk):
    assert "it counted a tiny allocator" in desk.mdriver("--doctor").stdout
    desk.write("bin/valgrind", "#!/bin/sh\necho too old; exit 1\n").chmod(0o755)
    broken = {"PATH": f"{desk.folder}/bin:/usr/bin"}
    timed = desk.mdriver("--doctor", env=broken)
    assert timed.returncode == 0 and "MISSING  valgrind" in timed.stdout
    counted = desk.mdriver("--doctor", "--config", desk.write("c.ini", "speed = counted"),
                           env=broken)
    assert counted.returncode == 2 and "BROKEN   valgrind" in counted.stdout


def test_valgrind_may_ask_about_its_descriptors(desk):
    source = changed(at_top("#include <fcntl.h>\n#include <stdlib.h>"), at_start_of(
        "mm_free", 'if (getenv("LD_PRELOAD")) assert(fcntl(1, F_GETFD) >= 0);'))
    assert desk.grade(source, trace=ONE_TRACE, config="speed = counted").verdict == "pass"


def test_mmlab_needs_no_memfd_create(desk):
    desk.write("class/ann/mm.c", REFERENCE.read_text())
    start = "import os, runpy; del os.memfd_create; runpy.run_module('mmlab', run_name='__main__')"
    done = run(sys.executable, "-Bc", start, "grade", desk.folder / "class", "--out",
               desk.folder / "out", cwd=ROOT / "grader", env={"MM_SEED": "secret"})
    assert done.returncode == 0 and "1 pass" in done.stdout, done.stderr


def test_musl_is_refused_in_one_line(desk, clone):
    done = make("grade", "CC=musl-gcc", cwd=clone)
    said = [line for line in (done.stdout + done.stderr).splitlines()
            if not line.startswith("make")]
    assert done.returncode != 0 and len(said) == 1 and "does not use glibc" in said[0]


@pytest.mark.parametrize("distance, verdict", [(4096, "pass"), (16384, "fail")])
def test_a_read_past_the_break_does_not_depend_on_the_page_size(desk, distance, verdict):
    """test_installation.py runs the same with 16 KiB pages."""
    source = changed(at_start_of("mm_free", f"((volatile char *)mem_heap_hi())[{distance}];"))
    assert desk.check(source, trace=ONE_TRACE).verdict == verdict


@pytest.mark.parametrize("way", ["on PATH", "in CC"])
def test_ccache_costs_no_guard(desk, way):
    (desk.folder / "links").mkdir()
    (desk.folder / "links/gcc").symlink_to(shutil.which("ccache"))
    env = {"CC": "ccache gcc"} if way == "in CC" else {
        "CC": "gcc", "PATH": f"{desk.folder}/links:{os.environ['PATH']}"}
    assert desk.check(env=env).result["provenance"]["guards_missing"] == []
    assert desk.grade(f'#include "{REFERENCE}"\n', env=env).verdict == "rejected"


def test_one_failed_probe_costs_no_guard(desk):
    once = 'case "$*" in *proof.c*) [ -e tried ] || { : >tried; exit 1; };; esac; exec gcc "$@"'
    graded = desk.grade(f'#include "{REFERENCE}"\n', env=compiler(desk, once))
    assert (graded.verdict, graded.result["provenance"]["guards_missing"]) == ("rejected", [])


def test_a_class_run_keeps_the_guards_that_it_began_with(desk):
    desk.write("class/ann/mm.c", f'#include "{REFERENCE}"\n')
    outside = desk.write("outside", "")
    script = f'[ ! -e mm.c ] || cat "{outside}" || exit 1; exec gcc "$@"'
    done, results = class_of(desk, env=compiler(desk, script))
    assert done.returncode != 0 and results["ann"]["verdict"] == "error"


def test_the_summary_names_a_guard_that_was_missing(desk, open_kit):
    desk.write("class/ann/mm.c", REFERENCE.read_text())
    done = run(open_kit / "without", "landlock", "make", "grade", "ALLOW_UNSAFE=1",
               f"SUBMISSIONS={desk.folder}/class", f"OUT={desk.folder}/out")
    words = "The landlock guard was missing for 1 of the students."
    assert words in done.stdout and words in (desk.folder / "out/summary.html").read_text()


SLOW = changed(at_top("#include <time.h>"), at_start_of(
    "mm_malloc", "for (clock_t start = clock(); clock() - start < CLOCKS_PER_SEC / 500;) {}"))


@pytest.mark.parametrize("limit, words", [(["-s", "0.3"], "used up its 0.3 seconds"),
                                          (["--deadline", "1"], "all the time that there is")])
def test_time_limits_hold_while_each_request_is_quick(desk, limit, words):
    trace = "".join(f"a {i} 8\n" for i in range(1900))
    failure = despite_load(lambda: desk.check(SLOW, *limit, trace=trace)).failure
    assert failure["kind"] == "timeout" and words in failure["message"] and failure["op"] < 200


def test_a_deadline_that_others_use_up_is_an_error(desk):
    one_cpu = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
    desk.command = [*one_cpu, *desk.command]
    with in_the_background([*one_cpu, "sh", "-c", "while :; do :; done"], 6):
        graded = desk.check(SLOW, "--deadline", "1", trace=ONE_TRACE * 900)
    assert graded.verdict == "error" and "overloaded" in graded.err


def test_autolab_gets_no_scores_when_the_grader_fails(desk):
    done = run(BUILD / "mdriver", "-A", REFERENCE, env={"CC": "no-such-cc"})
    assert "no fault of your code" in done.stdout and "scores" not in done.stdout


def test_a_machine_that_holds_the_grading_up_changes_no_verdict(desk):
    """The judge may run for a thirtieth of the time."""
    desk.write("mm.c", changed(at_start_of("mm_init", 'printf("hello\\n");')))
    slow_motion = ('"$@" & while kill -STOP $! 2>/dev/null; '
                   'do sleep 0.3; kill -CONT $!; sleep 0.01; done; wait $!')
    subprocess.run(["bash", "-c", slow_motion, "-", *desk.command, "--json", "r.json"],
                   cwd=desk.folder, capture_output=True, timeout=280)
    result = json.loads((desk.folder / "r.json").read_text())
    assert result["verdict"] == "pass" and result["speed"] > 0
