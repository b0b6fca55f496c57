"""Decides which of a student's attempts counts, and what being late takes off it. What is in doubt
is read once in the student's favour and once against. If the grades differ, there is none."""
from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from mmlab.grade.adjustments import Decision
from mmlab.grade.deadlines import LONG_AGO, NEVER, NO_DEADLINE, Range, exactly, time_from_the_lms
from mmlab.grade.handins import Attempt, Locker
from mmlab.grade.late import ON_TIME, Policy, late_by
from mmlab.grade.rows import Row
from mmlab.lms.csv_file import number
from mmlab.lms.downloads import PLAIN
from mmlab.lms.times import in_words, shown


@dataclass
class Case:
    """All that one student's grade is made from."""
    row: Row
    locker: Locker
    policy: Policy | None
    timings: list[Decision]  # the rows that say when one of the attempts came
    by_hand: Attempt | None
    original: Attempt | None  # the attempt whose time the file by hand has
    deadline: Range = field(default_factory=lambda: exactly(NO_DEADLINE))
    times: dict[str, Range] = field(default_factory=dict)  # by the attempt's name

    def latest(self) -> Attempt:
        return self.by_hand or self.locker.latest() or Attempt("")

    def readings(self, attempt: Attempt) -> list[tuple[datetime, datetime]]:
        """Its time and its deadline, first at their best for the student, then at their worst."""
        time = self.times.get(attempt.name) or exactly(LONG_AGO)
        return [(time.earliest, self.deadline.latest), (time.latest, self.deadline.earliest)]

    def late_by(self, attempt: Attempt) -> timedelta | None:
        """None if it is late, or may be, but not by a known time."""
        least, most = (late_by(*reading) for reading in self.readings(attempt))
        if self.deadline.earliest >= NO_DEADLINE:
            return None if attempt.late and self.deadline.earliest < NEVER else ON_TIME
        if least == most:
            return least
        has_a_time = self.times[attempt.name].latest < NEVER
        may_be_late = attempt.late or least > ON_TIME or has_a_time
        return None if may_be_late else ON_TIME

    def to_grade(self) -> list[Attempt]:
        """With a policy, any attempt may be the best. Without, staff hear of the last on time."""
        latest = self.latest()
        if not latest.file or self.by_hand:
            return [latest] if latest.file else []
        earlier = [one for one in self.locker.attempts if one.file and one != latest]
        if self.policy:
            return earlier + [latest]
        on_time = [one for one in earlier if self.late_by(one) == ON_TIME]
        return (on_time[-1:] if self.late_by(latest) != ON_TIME else []) + [latest]

    def penalties(self, attempt: Attempt, score: float) -> list[float]:
        """One for each reading."""
        return [self.policy.penalty(score, *reading) if self.policy else 0
                for reading in self.readings(attempt)]

    def describe(self, attempt: Attempt, score: float) -> str:
        time, delay = self.times[attempt.name].known(), self.late_by(attempt)
        when = f"of {shown(time)}" if time else f"in attempts/{attempt.name}"
        late = f"{in_words(delay)} late" if delay else "on time" if delay == ON_TIME else "late"
        return f"the attempt {when} is {late} and scores {number(score - self.row.marked)}"

    def rival_of_the_latest(self) -> Attempt | None:
        """Another file that may have come after it. One that staff supply comes after all that
        they had at the time."""
        latest = self.latest()
        for other in self.locker.attempts if not self.by_hand else []:
            if not other.has_code or other.digest == latest.digest or latest.platform == PLAIN:
                continue
            is_comparable = (other.platform, bool(other.time)) == (latest.platform,
                                                                   bool(latest.time))
            latest_time, other_time = time_from_the_lms(latest), time_from_the_lms(other)
            is_dated_later = LONG_AGO < latest_time.latest < other_time.latest < NEVER
            if not is_comparable or is_dated_later:
                return other
        return None

    def doubts(self, scores: dict[str, float], counted: Attempt) -> list[str]:
        if not self.policy:
            rival = self.rival_of_the_latest()
            return [f"it is not known whether '{rival.source}' (attempts/{rival.name}) or "
                    f"'{counted.source}' (attempts/{counted.name}) came last. Copy the mm.c that "
                    f"counts to by-hand/{self.row.folder}.c"] if rival else []
        certain = scores[counted.name] - self.penalties(counted, scores[counted.name])[1]
        rivals = [one for one in self.to_grade() if round(
            scores[one.name] - self.penalties(one, scores[one.name])[0] - certain, 2) > 0]
        ranges = [self.deadline, *(self.times[one.name] for one in rivals)] if rivals else []
        return [one.doubt for one in ranges if one.earliest < one.latest]

    def decide(self, scores: dict[str, float]) -> Attempt:
        """`scores` has one for each attempt of to_grade(). Fills in the row, but for the result."""
        row, graded, counted = self.row, self.to_grade(), self.latest()
        if self.policy and graded:
            counted = max(reversed(graded), key=lambda one: round(
                scores[one.name] - self.penalties(one, scores[one.name])[1], 2))
        uploads = [one for one in self.locker.attempts if one.return_prefix]
        row.file, row.upload = counted.file, (uploads or [Attempt("")])[-1]
        row.late_by = self.late_by(counted)
        doubts = self.doubts(scores, counted) if graded else []
        row.in_doubt = bool(doubts) or not counted.file or counted.is_unclear
        if graded and not doubts:
            row.penalty = self.penalties(counted, scores[counted.name])[1]
        row.notes += filter(None, dict.fromkeys([*doubts, self.deadline.doubt]))
        row.notes += [counted.note] if counted.note and counted.file else []
        if not doubts and any(self.late_by(one) != ON_TIME for one in graded):
            row.notes += [f"not counted: {self.describe(one, scores[one.name])}"
                          for one in graded if one != counted]
        return counted
