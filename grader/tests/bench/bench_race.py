"""The champion against the reference and the allocators that real programs use."""
import os
from collections import defaultdict
from statistics import fmean, geometric_mean

import pytest

from helpers.kit import BUILD, ROOT, make, run
from measure import all_at_least, at_least

BENCH = BUILD / "bench"
RUNNERS = {"empty loop": f"{BENCH}/empty.so:empty_", "champion": f"{BENCH}/champion.so:mm_",
           "reference": f"{BENCH}/reference.so:mm_", "glibc": "libc.so.6:",
           "mimalloc": "libmimalloc.so.2:mi_", "jemalloc": "libjemalloc.so.2:",
           "tcmalloc": "libtcmalloc_minimal.so.4:tc_"}
SEEDS = [f"held out {number}" for number in range(5)]  # Do not tune on these.

# Each with the champion's targets there: its mean utilization, and its share of mimalloc's speed.
SUITES = {"grader/tests/bench/any-size": (96.6, 1), "grader/tests/bench/small-objects": (85.9, 0.9),
          "traces/recorded": (93.5, 0), **dict.fromkeys(os.environ.get("ARG_TRACES", "").split())}

# jemalloc needs more thread-local storage than glibc keeps for a library that is loaded late.
ROOM_FOR_JEMALLOC = {"GLIBC_TUNABLES": "glibc.rtld.optional_static_tls=65536"}


def race(suite):
    """By runner: nanoseconds for a request, and utilization. Then the champion's on each trace."""
    rows, by_trace = defaultdict(list), defaultdict(list)
    for seed in SEEDS:
        done = run(BENCH / "race", seed, ROOT / suite, *map("=".join, RUNNERS.items()),
                   env=ROOM_FOR_JEMALLOC)
        assert done.returncode == 0, done.stderr
        for trace, name, *figures in (line.split("\t") for line in done.stdout.splitlines()):
            rows[name].append([float(figure) for figure in figures])
            if name == "champion":
                by_trace[trace].append(100 * float(figures[1]))
    print(f"\n{done.stderr}", end="")  # It names those that are skipped.
    return {name: (geometric_mean(time for time, _ in own), 100 * fmean(used for _, used in own))
            for name, own in rows.items()}, by_trace


@pytest.mark.parametrize("suite", SUITES)
def bench_the_champion(suite):
    assert make("-s", "-f", "grader/tests/bench/bench.mk", "race").returncode == 0
    found, by_trace = race(suite)
    print(f"\n{suite:<36}utilization  ns/request  speed, in glibc's")
    for name, (time, used) in found.items():
        print(f"  {name:<34}{f'{used:.1f}%' if used else '':>11}{time:12.1f}"
              f"{found['glibc'][0] / time:19.2f}")
    time, used = found["champion"]
    least_used, least_speed = SUITES[suite] or (0, 0)
    worst = min(map(fmean, by_trace.values()))
    figures = [("Its speed, in glibc's", found["glibc"][0] / time, 1.5, 1.2),
               ("Its utilization (%)", round(used, 1), least_used, max(0, least_used - 0.5)),
               ("On its worst trace (%)", worst, 75, 64)]
    if "mimalloc" in found:
        figures.append(("Its speed, in mimalloc's", found["mimalloc"][0] / time, least_speed,
                        0.75 * least_speed))
    all_at_least(*figures)


def bench_the_champion_under_twenty_seeds(desk):
    source = (ROOT / "solution/designs/champion.c").read_text()
    traces = [f"--traces={ROOT / folder}" for folder in ["traces", *list(SUITES)[:2]]]
    passes = [desk.check(source, *traces, "--seed", f"seed {number}",
                         config=f"layout = any\nalignment = {alignment}").verdict == "pass"
              for number in range(20) for alignment in [8, 16]]
    at_least("Seeds on which it passes every trace, at both alignments", sum(passes) / 2, 20)
