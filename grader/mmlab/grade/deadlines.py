"""One deadline for each student, and one time for each attempt. Where the sources disagree, or
one cannot be read, each is a range, with a note on how staff can settle it."""
from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime, timezone

from mmlab.errors import Problem
from mmlab.grade.adjustments import Decision
from mmlab.grade.handins import NEVER_SAY_WHEN, Attempt, Locker
from mmlab.grade.record import Listing
from mmlab.lms.csv_file import plain_id
from mmlab.lms.times import is_length, later_by, read_deadline, read_time, shown, stored_time

LONG_AGO = datetime(1980, 1, 1, tzinfo=timezone.utc)
NO_DEADLINE = datetime(2500, 1, 1, tzinfo=timezone.utc)
NEVER = datetime(3000, 1, 1, tzinfo=timezone.utc)

EXAMPLE = "as in 2027-03-14 23:59"
TYPE_DEADLINE = f"Put the one that counts under 'deadline' in adjustments.csv, {EXAMPLE}"


@dataclass
class Range:
    earliest: datetime
    latest: datetime
    doubt: str = ""

    def known(self) -> datetime | None:
        is_known = self.earliest == self.latest and LONG_AGO < self.latest < NO_DEADLINE
        return self.latest if is_known else None


def exactly(time: datetime) -> Range:
    return Range(time, time)


def unknown(doubt: str, earliest: datetime = LONG_AGO) -> Range:
    return Range(earliest, NEVER, doubt)


def is_bare_number(text: str) -> bool:
    return re.fullmatch(r"\+?\d*[.,]?\d+", text) is not None


def typed_extension(rows: list[Decision], due: datetime | None) -> Range:
    """The last date counts, and all lengths are added to it."""
    deadline, lengths = due or NO_DEADLINE, ""
    for row in rows:
        text = row.cells["extension"]
        if is_bare_number(text):
            return unknown(f"{row.quote('extension')} could be days, hours or a date. Write it "
                           "like '2 days', '48 hours' or 2027-03-14", deadline)
        date = read_deadline(text, due)
        if is_length(text):
            lengths += f" {text}"
        elif date and due and date < due:
            return unknown(f"{row.quote('extension')} is before DUE. {TYPE_DEADLINE}", date)
        elif date:
            deadline = date
        else:
            return unknown(f"{row.quote('extension')} is no length and no time. Write it like "
                           f"'2 days', or {EXAMPLE}", deadline)
    return exactly(later_by(deadline, lengths))


def listed_deadline(listing: Listing, due: datetime) -> Range:
    """If DUE has moved away from Moodle's deadline, it holds for all who have no later one."""
    deadline = due
    is_moodles_too = due in [read_deadline(text, due) for text in listing.all_due_dates]
    for text, may_be_earlier in [(listing.due_date, is_moodles_too), (listing.extension, False)]:
        date = read_deadline(text, due)
        if text and not date:
            return unknown(f"Moodle's deadline '{text}' cannot be read. {TYPE_DEADLINE}", due)
        if date and (date > deadline or may_be_earlier):
            deadline = date
    return exactly(deadline)


def deadline_of(rows: list[Decision], listing: Listing, due: datetime | None) -> Range:
    extensions = [row for row in rows if row.cells["extension"]]
    if any(row.cells["extension"].lower() == "forgiven" for row in extensions):
        return exactly(NEVER)
    for row in reversed(rows):
        if row.cells["deadline"]:
            date = read_deadline(row.cells["deadline"], due)
            return exactly(date) if date else unknown(
                f"{row.quote('deadline')} is not clearly one time. Write it {EXAMPLE}")

    typed = typed_extension(extensions, due)
    listed = listed_deadline(listing, due) if due else typed
    if typed.doubt or listed in (typed, exactly(due or NEVER)):
        return typed
    if listed.doubt or not extensions:
        return listed
    first, last = sorted([typed.latest, listed.latest])
    if listing.extension:  # Staff may have meant their days to come on top of Moodle's.
        last = max(last, typed_extension(extensions, listed.latest).latest)
    return Range(first, last, f"has until {shown(listed.latest)} in Moodle, but until "
                              f"{shown(typed.latest)} in adjustments.csv. {TYPE_DEADLINE}")


def ask_when(attempt: Attempt, reason: str) -> str:
    return (f"{reason}. In adjustments.csv, put when it came under 'submitted' and {attempt.name} "
            "under 'attempt', or 'forgiven' under 'extension'")


def time_from_the_lms(attempt: Attempt) -> Range:
    if attempt.time:
        return exactly(stored_time(attempt.time))
    times = [read_time(text) for text in attempt.listed_times]
    read = sorted(time for time in times if time)
    if read:
        return Range(read[0], read[-1], ask_when(
            attempt, f"Moodle has given both {shown(read[0])} and {shown(read[-1])} for the same "
                     "file, so the download may be out of date"))
    if times:
        return unknown(ask_when(attempt, f"Moodle's time '{attempt.listed_times[-1]}' cannot be "
                                         "read. An export in English can"))
    if attempt.is_on_time:
        return exactly(LONG_AGO)
    if attempt.late:
        reason = "the download does not say when it came"
    elif attempt.platform == "Moodle":
        reason = "no worksheet has a time for this file. Export it anew, and give it as GRADEBOOK"
    else:
        reason = f"no time can be read for '{attempt.source}'"
    return unknown(ask_when(attempt, reason))


def attempts_meant(row: Decision, locker: Locker, attempts: list[Attempt]) -> list[str]:
    """A typed time stays with its attempt, however many come after it."""
    text, named = row.cells["submitted"], row.cells["attempt"].lstrip("'")
    names = [attempt.name for attempt in attempts]
    if named:
        found = [name for name in names if plain_id(name) == plain_id(named)]
        if not found:
            raise Problem(f"{row.quote('attempt')} is none of theirs: {', '.join(names)}")
        return found
    return locker.typed_for[text]


def typed_time(row: Decision, attempt: Attempt, meant: list[str], due: datetime | None) -> Range:
    time = read_time(row.cells["submitted"], due)
    if not time:
        return unknown(f"{row.quote('submitted')} is not clearly one time. Write it {EXAMPLE}")
    if len(meant) > 1:
        return unknown(f"{row.quote('submitted')} could be for attempt {' or '.join(meant)}. Say "
                       "which under 'attempt', with a row for each")
    if attempt.platform == "Canvas" and attempt.is_on_time and not row.cells["attempt"]:
        return Range(LONG_AGO, time, f"is on time in Canvas, but has {row.quote('submitted')}. "
                     f"Delete that, or put {attempt.name} under 'attempt' to keep it")
    return exactly(time)


def bind_typed_times(rows: list[Decision], locker: Locker, attempts: list[Attempt]) -> None:
    """A new time with no `attempt` is for the attempt that lacks a time, or else for the latest."""
    texts = [row.cells["submitted"] for row in rows if not row.cells["attempt"]]
    locker.typed_for = {text: names for text, names in locker.typed_for.items() if text in texts}
    taken = [names for names in locker.typed_for.values() if len(names) == 1]
    taken += [attempts_meant(row, locker, attempts) for row in rows if row.cells["attempt"]]
    lacking = [one for one in attempts if one.has_code and [one.name] not in taken
               and time_from_the_lms(one).earliest < time_from_the_lms(one).latest]
    latest = [one for one in (locker.latest_before, locker.latest() or attempts[0]) if one]
    meant = lacking or latest
    for text in texts:
        locker.typed_for.setdefault(text, list(dict.fromkeys(one.name for one in meant)))


def times_of(rows: list[Decision], locker: Locker, attempts: list[Attempt],
             due: datetime | None) -> dict[str, Range]:
    """`rows` are those that have `submitted`. What staff type replaces what the LMS says."""
    times = {attempt.name: time_from_the_lms(attempt) for attempt in attempts}
    for attempt in attempts:
        if rows and attempt.platform in NEVER_SAY_WHEN:
            times[attempt.name] = unknown(ask_when(attempt, "has a time in adjustments.csv, but "
                                                            "not for every attempt"))
    for row in sorted(rows, key=lambda row: bool(row.cells["attempt"])):
        meant = attempts_meant(row, locker, attempts)
        times.update({one.name: typed_time(row, one, meant, due)
                      for one in attempts if one.name in meant})
    # An attempt came no earlier than the one before it.
    for before, after in zip(attempts, attempts[1:]):
        time = times[after.name]
        if before.platform == after.platform and time.earliest < time.latest:
            time.earliest = min(time.latest, max(time.earliest, times[before.name].earliest))
    return times
