"""What being late costs."""
from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta

from mmlab.errors import Problem
from mmlab.lms.times import LENGTH, later_by
from mmlab.lms.zone import wall_clock

ON_TIME = timedelta(0)
DAY, HOUR = timedelta(days=1), timedelta(hours=1)
COST = r"(\d+(?:\.\d+)?) *(%|points?|pts?)"
GRACE = rf"grace(?: period)?(?: of|:)? *{LENGTH}|{LENGTH} (?:of )?grace(?: period)?"


def late_by(time: datetime, deadline: datetime) -> timedelta:
    """Whole days are those of the wall clock."""
    if time - deadline < DAY - HOUR:
        return max(ON_TIME, time - deadline)
    return wall_clock(time) - wall_clock(deadline)


@dataclass
class Cost:
    amount: float
    is_percent: bool  # of the points earned

    def on(self, score: float) -> float:
        return score * self.amount / 100 if self.is_percent else self.amount


@dataclass
class Policy:
    rate: Cost  # for each period that is begun after the grace
    period: timedelta
    grace: str = ""
    cap: Cost | None = None

    def penalty(self, score: float, time: datetime, deadline: datetime) -> float:
        deadline = later_by(deadline, self.grace)
        delay = late_by(time, deadline) if self.period == DAY else max(ON_TIME, time - deadline)
        most = min(score, self.cap.on(score)) if self.cap else score
        return round(min(most, self.rate.on(score) * math.ceil(delay / self.period)), 2)


def parse_policy(text: str) -> Policy:
    problem = Problem(f"LATE is '{text}', but must be like '10% a day, grace 15 minutes, cap 50%' "
                      "or '5 points a day, cap 20 points'")
    first, *others = re.split(r" *(?:;|,(?!\d)) *", text.strip().lower())
    rate = re.fullmatch(rf"{COST} *(?:an?|per|each|/) *(day|hour)", first)
    if not rate:
        raise problem
    policy = Policy(Cost(float(rate[1]), rate[2] == "%"), DAY if rate[3] == "day" else HOUR)
    for part in others:
        cap = re.fullmatch(rf"(?:cap|up to|at most) *{COST}", part)
        if cap and not policy.cap:
            policy.cap = Cost(float(cap[1]), cap[2] == "%")
        elif re.fullmatch(GRACE, part) and not policy.grace:
            policy.grace = part
        else:
            raise problem
    return policy
