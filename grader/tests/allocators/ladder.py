"""Submissions from the first day to the last, and the order that their scores must come in."""
from dataclasses import dataclass

from allocators.students import (BUMP, IN_PLACE, NEVER_COALESCE, NEVER_FREE, NEVER_SPLIT, SIZE_BINS,
                                 SKELETON, TEXTBOOK, WITH_BEST_FIT, only, textbook)
from helpers.kit import REFERENCE, ROOT

DEFAULT = ROOT / "grader/course.ini"
ADVANCED = ROOT / "grader/editions/advanced.ini"


@dataclass
class Rung:
    source: str
    band: tuple = (0, 100)
    speeds: tuple = (None, None)  # from an idle machine: without mm_realloc, and with it
    config: object = DEFAULT
    words: tuple = ()

    def grade(self, desk, *words):
        return desk.grade(self.source, "--config", self.config, *self.words, *words)


def without(code):
    return textbook((code, ";"))


ANY = ("--layout", "any")
ONE_SLIP = (45, 80)
RUNGS = {
    "skeleton": Rung(SKELETON, (0, 0)),
    "bump": Rung(BUMP, (0, 30)),
    "bump, any layout": Rung(BUMP, (0, 30), (0.97, None), words=ANY),
    "never frees": Rung(NEVER_FREE, (0, 40)),
    "never frees, any layout": Rung(NEVER_FREE, (0, 40), (0.61, None), words=ANY),
    "only malloc": Rung(only("mm_malloc"), (15, 30)),
    "only free": Rung(only("mm_free"), (15, 30)),
    "slip in exact fit": Rung(without("after->size_and_tags |= TAG_PRECEDING_USED;"), ONE_SLIP),
    "slip in split": Rung(without("*boundary_tag(spare) = left | TAG_PRECEDING_USED;"), ONE_SLIP),
    "slip in free": Rung(without("after->size_and_tags &= ~TAG_PRECEDING_USED;"), ONE_SLIP),
    "slip that wrecks": Rung(textbook(("&= ~TAG_PRECEDING_USED;", "&= 0;")), ONE_SLIP),
    "never coalesces": Rung(NEVER_COALESCE, ONE_SLIP),
    "never splits": Rung(NEVER_SPLIT, speeds=(0.31, 0.094)),
    "malloc and free": Rung(only("mm_malloc", "mm_free"), (55, 75), (0.27, None)),
    "slip in realloc": Rung(without("memcpy(copy, ptr, held);"), (70, 90), (0.29, None)),
    "textbook": Rung(TEXTBOOK, (82, 92), (0.28, 0.088)),
    "best fit": Rung(WITH_BEST_FIT, speeds=(0.066, 0.063)),
    "realloc in place": Rung(IN_PLACE, speeds=(0.24, 0.66)),
    "reference": Rung(REFERENCE.read_text(), (100, 100), (0.21, 0.63)),
    "advanced: bump": Rung(BUMP, (0, 30), config=ADVANCED),
    "advanced: size bins": Rung(SIZE_BINS, speeds=(0.75, None), config=ADVANCED),
    "advanced: textbook": Rung(TEXTBOOK, (0, 90), (0.14, None), ADVANCED),
    "advanced: best fit": Rung(WITH_BEST_FIT, (0, 90), (0.072, None), ADVANCED),
    "advanced: reference": Rung(REFERENCE.read_text(), (0, 90), (0.21, None), ADVANCED),
}

# The first must score at least this much more than the second.
GAPS = [("slip in split", "never splits", -5), ("best fit", "textbook", 2),
        ("realloc in place", "textbook", 2), ("advanced: textbook", "advanced: size bins", 10)]


def out_of_order(scores):
    """What is wrong with these scores, in words."""
    wrong = [f"{name}: {score:.1f}" for name, score in scores.items()
             if not RUNGS[name].band[0] <= round(score, 1) <= RUNGS[name].band[1]]
    return wrong + [f"{high}: {scores[high]:.1f}, but {low}: {scores[low]:.1f}"
                    for high, low, gap in GAPS if scores[high] < scores[low] + gap]
