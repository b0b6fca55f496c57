"""How far a grade moves with the machine's load, and with the seed."""
import os
import re
from collections import Counter

import pytest

from allocators.styles import ADDRESS_ORDER, OVER_ALLOCATING
from helpers.kit import BUILD, ROOT, at_start_of, changed, in_the_background, run
from measure import at_most

SEEDS = [f"seed {number}" for number in range(20)]
MIDDLING = {"the reference": [], "a slower allocator": ADDRESS_ORDER}


def overloaded():
    """Two busy processes for each core, which also churn the caches."""
    churn = "while True: bytes(bytearray(8 << 20))"
    return in_the_background(["python3", "-c", churn], 2 * os.cpu_count())


def spread(results, field):
    values = [result[field] for result in results]
    return max(values) - min(values), min(values)


@pytest.mark.parametrize("name", MIDDLING)
@pytest.mark.parametrize("method, points, percent", [("timed", 0.5, 10), ("counted", 0, 0)])
def bench_ten_gradings(desk, name, method, points, percent):
    def five():
        config = (ROOT / "grader/course.ini").read_text().replace("speed = timed",
                                                                  f"speed = {method}")
        return [desk.grade(changed(*MIDDLING[name]), "--full-timing", config=config).result
                for _ in range(5)]

    results = five()
    with overloaded():
        results += five()
    width, least = spread(results, "speed")
    at_most(f"Range of the score, {method}, {name} (points)", spread(results, "score")[0], points,
            2 * points)
    at_most(f"Range of its speed, from {least:.3f} (%)", 100 * width / least, percent, 2 * percent)


def bench_twenty_seeds(desk):
    def scores(edits):
        return [desk.grade(changed(*edits), "--seed", seed).result["score"] for seed in SEEDS]

    at_most("Most that the reference loses over 20 seeds (points)", 100 - min(scores([])), 0)
    for name, edits in [("wasteful", OVER_ALLOCATING), ("slower", ADDRESS_ORDER)]:
        found = scores(edits)
        at_most(f"Range of a {name} allocator, from {min(found)} (points)",
                max(found) - min(found), 2)


def bench_tuning_to_the_public_sizes(desk):
    """It leaves room in each hole of `alternating` for the larger size that comes later."""
    trace = run(BUILD / "mmtrace", "generate", ROOT / "traces/workloads/08-alternating.recipe")
    _, first, larger = sorted(map(int, Counter(re.findall(r"a \d+ (\d+)", trace.stdout))))
    tuned = changed(at_start_of("mm_malloc", f"if (size == {first}) size = {larger};"))

    def edge(seed):
        plain, cheat = (desk.check(source, "--trace", "alternating", "--seed", seed)
                        .trace("alternating")["utilization"] for source in [None, tuned])
        return 100 * (cheat - plain)

    public = edge("public")
    assert public > 20
    at_most(f"Its edge in utilization is {public:.0f} points; mean on 20 seeds",
            sum(map(edge, SEEDS)) / len(SEEDS), 1)


def bench_the_advanced_edition(desk):
    def grade(name, seed):
        return desk.grade((ROOT / "solution" / name).read_text(), "--seed", seed,
                          "--config", ROOT / "grader/editions/advanced.ini")

    lists = [grade("designs/segregated_fits.c", seed) for seed in SEEDS[:10]]
    at_most("Most that segregated fits loses over 10 seeds (points)",
            max(100 - graded.result["score"] for graded in lists), 0)
    at_most("Most that a single list earns of 30 for speed (points)",
            max(grade("mm.c", seed).parts["speed"] for seed in SEEDS[:10]), 22)
