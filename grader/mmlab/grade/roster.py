"""Who gets a row: each student who handed in, and each member of a group that did. And which of
the staff's decisions reach them."""
from __future__ import annotations

from datetime import datetime

from mmlab.grade.adjustments import Decision, require_known
from mmlab.grade.deadlines import bind_typed_times, deadline_of, times_of
from mmlab.grade.handins import Attempt, Locker, Lockers, folder_name
from mmlab.grade.late import Policy
from mmlab.grade.outcome import Case
from mmlab.grade.record import Listing, Record
from mmlab.grade.rows import Row
from mmlab.lms.downloads import Student


def reaches(decision: Decision, student: Student, locker: Locker) -> bool:
    if decision.is_about(student):
        return True
    is_for_the_group = bool(locker.members) or student in decision.members()
    return is_for_the_group and decision.is_about(locker.student)


def cases_of(lockers: Lockers, decisions: list[Decision], policy: Policy | None,
             record: Record) -> list[Case]:
    own: dict[str, Case] = {}
    shared: dict[str, Case] = {}
    for locker in lockers.by_id.values():
        owner = locker.student
        named = list(dict.fromkeys(member for one in decisions if one.is_about(owner)
                                   for member in one.members() if member.id != owner.id))
        people = locker.members + named if locker.members else [owner, *named]
        group = " ".join(one.id for one in people) if named else locker.group
        # A time is the attempt's, and so the whole group's.
        timings = [one for one in decisions if one.cells["submitted"]
                   and any(map(one.is_about, [owner, *people]))]
        for student in people:
            row = Row(student, folder_name(student), group,
                      [one for one in decisions if reaches(one, student, locker)],
                      record.listings.setdefault(student.id, Listing()))
            typed_ids = [one.cells["gradebook_id"] for one in decisions
                         if one.cells["gradebook_id"] and one.is_about(student)]
            row.gradebook_id = typed_ids[-1] if typed_ids else student.id * (student in named)
            case = Case(row, locker, policy, timings, *lockers.chosen_by_hand(locker, student))
            if student == owner:
                own[student.id] = case
            elif shared.setdefault(student.id, case) is not case:
                shared[student.id].row.is_identified = False
                shared[student.id].row.notes.append(f"is also in the group of {owner.id}")
    for key in own.keys() & shared.keys():
        if own[key].locker.attempts:
            shared[key].row.notes.append("has the group's grade, but handed in alone too")
    cases = {**own, **shared}
    require_known(decisions, [case.row.student for case in cases.values()]
                  + [locker.student for locker in lockers.by_id.values()])
    return [cases[key] for key in sorted(cases)]


def set_times(case: Case, due: datetime | None) -> None:
    attempts = case.locker.attempts or [case.original or Attempt("")]
    bind_typed_times(case.timings, case.locker, attempts)
    case.times = times_of(case.timings, case.locker, attempts, due)
    if case.by_hand and case.original:
        case.times[case.by_hand.name] = case.times[case.original.name]
    case.deadline = deadline_of(case.row.decisions, case.row.listing, due)
