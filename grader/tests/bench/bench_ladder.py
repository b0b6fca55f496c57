"""The order of scores, with speed measured, on the public seed and on ten others."""
import pytest

from allocators.ladder import RUNGS, out_of_order
from helpers.kit import ROOT
from measure import at_most


def bench_the_order_of_scores(desk):
    seeds = [()] + [("--seed", f"ladder {number}") for number in range(10)]
    rounds = [{name: rung.grade(desk, *seed).result["score"] for name, rung in RUNGS.items()}
              for seed in seeds]
    for name in RUNGS:
        scores = [scores[name] for scores in rounds]
        print(f"\n{name:<28}{scores[0]:6.1f}   {min(scores):.1f} to {max(scores):.1f}", end="")
    wrong = [words for scores in rounds for words in out_of_order(scores)]
    print("".join(f"\n{words}" for words in wrong), end="")
    at_most("Scores that are out of order, on 11 seeds", len(wrong), 0)


@pytest.mark.parametrize("edition", ["classic", "advanced"])
def bench_a_better_design_earns_more(desk, edition):
    scores = {name: desk.grade((ROOT / f"solution/designs/{name}.c").read_text(), "--config",
                               ROOT / f"grader/editions/{edition}.ini").result["score"]
              for name in ["implicit_list", "explicit_list", "segregated_fits"]}
    print(f"\n{edition}: {scores}")
    assert scores["implicit_list"] + 5 <= scores["explicit_list"] <= scores["segregated_fits"] - 5
