"""Times commands, and prints each figure beside its target.

A target is what we aim for, and may not be met. A floor is what today's code meets with room for
noise. Only a figure that is worse than its floor fails.
"""
import operator
import os
import subprocess
import time

from helpers.kit import ROOT, environment


def measure(*command, repeats=1, cwd=ROOT):
    """The least wall time in seconds, and the most memory of any one process in MB."""
    times, peak = [], 0
    for _ in range(repeats):
        start = time.perf_counter()
        child = subprocess.Popen([str(word) for word in command], cwd=cwd, env=environment(),
                                 stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        times.append(time.perf_counter() - start)
        peak = max(peak, usage.ru_maxrss / 1024)
    return min(times), peak


def report(what, figure, bound, target, floor, is_within):
    """Returns the complaint, if the figure is worse than its floor."""
    floor = target if floor is None else floor
    verdict = "met" if is_within(figure, target) else "NOT MET"
    print(f"\n{what:<66}{figure:9.2f}   target: {bound} {target:g}, {verdict}; floor: {floor:g} ",
          end="")
    return None if is_within(figure, floor) else f"{what}: {figure:.2f} is past its floor"


def require(figures, bound, is_within):
    complaints = [report(what, figure, bound, target, floor, is_within)
                  for what, figure, target, floor in figures]
    assert not any(complaints), "; ".join(filter(None, complaints))


def all_at_most(*figures):
    """Each is (what, figure, target, floor). All are printed, even after one that fails."""
    require(figures, "at most", operator.le)


def all_at_least(*figures):
    require(figures, "at least", operator.ge)


def at_most(what, figure, target, floor=None):
    all_at_most((what, figure, target, floor))


def at_least(what, figure, target, floor=None):
    all_at_least((what, figure, target, floor))
