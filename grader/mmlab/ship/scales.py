"""A policy limits utilization and speed. So the scales are set from an allocator that keeps it."""
import math
import re
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean, mean

from mmlab.errors import Problem
from mmlab.kit import Course, Json
from mmlab.ship.variants import has_part

NOTE = "# make handout set these for the policy. If you change the policy, delete them."
SEEDS = [None, b"scales one", b"scales two", b"scales three"]

# Room for another seed, and for a student's other small choices.
UTILIZATION_SHARE = 0.95
# Room for another machine.
SPEED_SHARE = 0.5


def require_scales(course: Course, description: Json) -> None:
    if description["lacks_scales"]:
        raise Problem(f"{course.config} prescribes a policy, so its scales have to fit that. Run "
                      "make handout with it first, which sets them")


def power_of_two_below(figure: float) -> float:
    """So coarse a figure seldom differs between two builds."""
    return float(max(2 ** math.floor(math.log2(figure)), 2 ** -10))


def scales_for(prefix: str, runs: list[list[Json]]) -> dict[str, str]:
    """Each run has the scored traces of one side of the rubric."""
    lowest = min(mean(trace["utilization"] for trace in run) for run in runs)
    utilization = max(2, math.floor(100 * UTILIZATION_SHARE * lowest))
    slowest = min(geometric_mean(trace["speed"] for trace in run) for run in runs)
    speed = power_of_two_below(SPEED_SHARE * slowest)
    return {f"{prefix}utilization_zero": f"{utilization * 3 // 4}%",
            f"{prefix}utilization_full": f"{utilization}%",
            f"{prefix}speed_zero": f"{speed / 8:.5f}", f"{prefix}speed_full": f"{speed:.5f}"}


def measure(course: Course, reference: Path) -> list[list[Json]]:
    runs = []
    for seed in SEEDS:
        run = replace(course, seed=seed).run(str(reference))
        if run.result.get("verdict") != "pass":
            raise Problem("the allocator that keeps this policy does not pass, so nothing was "
                          f"written. Its report:\n\n{run.output}{run.errors}")
        runs.append([one for one in run.result["traces"] if one["scored"] and one["speed"]])
    return runs


def add_scales(course: Course, description: Json, reference: Path) -> None:
    """Writes them into the config, so that a course has just one."""
    runs, scales = measure(course, reference), {}
    for prefix in ["", "realloc_"]:
        side = [[trace for trace in run if bool(prefix) == (
            trace["uses_realloc"] and has_part(description, "realloc"))] for run in runs]
        scales.update(scales_for(prefix, side) if all(side) else {})
    # Below this, speed would earn less than in full.
    floors = [scales[key] for key in scales if key.endswith("utilization_zero")]
    scales["speed_needs_utilization"] = min(floors, key=lambda floor: int(floor[:-1]), default="0%")

    stated = re.compile(rf"(?<![^\r\n])(?=[ \t]*({'|'.join(scales)})[ \t]*=)".encode(), re.I)
    lines = "".join(f"{key} = {value}\n" for key, value in scales.items())
    text = stated.sub(b"# ", course.config.read_bytes()).rstrip() + f"\n\n{NOTE}\n{lines}".encode()
    course.config.write_bytes(text)
    print(f"Added these to {course.config}, to fit its policy:\n{lines}")
