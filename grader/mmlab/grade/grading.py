"""make grade SUBMISSIONS=...: from a download to the files that staff need."""
from __future__ import annotations

import fcntl
import shutil
from collections import Counter
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from mmlab.errors import Problem
from mmlab.files import temporary, write_atomically
from mmlab.grade.adjustments import COLUMNS, decisions_in, marks_in, open_sheet, template
from mmlab.grade.class_questions import pages_for_class
from mmlab.grade.classrun import ClassRun
from mmlab.grade.feedback import feedback_text, feedback_zip, printable
from mmlab.grade.gradebook import Gradebook
from mmlab.grade.handins import BY_HAND, NEVER_SAY_WHEN, Lockers
from mmlab.grade.late import parse_policy
from mmlab.grade.matching import doubt_identity, find_groups
from mmlab.grade.migration import is_old, migrate
from mmlab.grade.outcome import Case
from mmlab.grade.record import Record
from mmlab.grade.roster import cases_of, set_times
from mmlab.grade.rows import Row, grades_csv, titles_of_grades
from mmlab.grade.settings import (Given, describe_settings, describe_zone, recall_course,
                                  recall_due, refuse_a_doubtful_zone, refuse_lost_decisions)
from mmlab.grade.similarity import similar_groups
from mmlab.grade.student_page import PAGE, student_page
from mmlab.grade.summary import in_need, summary_page, verdict_counts, why_in_need
from mmlab.kit import Course, Json
from mmlab.lms.archive import list_download
from mmlab.lms.downloads import Download, Student, sort_by_student
from mmlab.lms.export import Export
from mmlab.ship.edition import handed_out, skeletons_of
from mmlab.words import counted

REMARKS_SHOWN = 20
STUDENTS_SHOWN = 6


@dataclass
class Order:
    submissions: Path
    out: Path
    gradebook: Path | None
    column: str | None
    due: str | None
    late: str | None
    scale: str | None
    overwrite: bool
    similar: bool
    allow_unsafe: bool
    questions: bool = False


def say(line: str) -> None:
    print(printable(line))


def lock(out: Path) -> IO[bytes]:
    out.mkdir(mode=0o770, parents=True, exist_ok=True)  # It holds students' work.
    file = open(out / ".lock", "wb")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError as cause:
        raise Problem(f"another run is writing to {out}") from cause
    return file


def refuse_bad_order(description: Json, order: Order) -> None:
    out = order.out
    missing = description["provenance"]["guards_missing"]
    if missing and not order.allow_unsafe:
        raise Problem(f"these guards do not work here: {', '.join(missing)}. See make doctor. To "
                      "run other people's code without them, add ALLOW_UNSAFE=1 (for mmlab, "
                      "--allow-unsafe)")
    for name in (part["name"] for part in description["manual"]):
        if name in COLUMNS or titles_of_grades(description).count(name) > 1:
            raise Problem(f"a manual part cannot be called '{name}', since a column has that title")
    if order.similar and not shutil.which("sim_c"):
        raise Problem("SIMILAR needs sim_c: apt-get install similarity-tester")
    if out.resolve() == order.submissions.resolve():
        raise Problem("OUT must be another folder than SUBMISSIONS")
    if order.gradebook and order.gradebook.resolve() == (out / "grades.csv").resolve():
        raise Problem(f"{order.gradebook} would be overwritten; give it another name")


def remarks_on_the_run(cases: list[Case], lockers: Lockers, platform: str) -> list[str]:
    remarks = [f"Not named like ID.c, and so not used: by-hand/{path.name}"
               for path in sorted(lockers.out.glob("by-hand/[!.]*"))
               if path not in lockers.by_hand.values()]
    unmarked = Counter(name for case in cases for name in case.row.unmarked)
    remarks += [f"No final grade yet for {counted(count, 'student')}, until adjustments.csv has "
                f"their mark in a column '{name}'." for name, count in unmarked.items()]
    unguarded = Counter(guard for case in cases for guard in case.row.guards_missing)
    remarks += [f"The {guard} guard was missing for {count} of the students."
                for guard, count in unguarded.items()]
    if cases[0].policy and platform in NEVER_SAY_WHEN:
        remarks.append("DUE and LATE cannot be applied to this download, which has no times. A "
                       "student is on time unless they have 'submitted' in adjustments.csv.")
    return remarks


def report(rows: list[Row], run: ClassRun, remarks: list[str], written: list[Path]) -> None:
    say(f"Graded {counted(run.graded, 'file')}, and kept {run.reused} unchanged: "
        f"{verdict_counts(rows)}.")
    for remark in remarks[:REMARKS_SHOWN]:
        say(f"  {remark}")
    if len(remarks) > REMARKS_SHOWN:
        say(f"  ... and {len(remarks) - REMARKS_SHOWN} more, in summary.html")
    for path in written:
        say(f"Wrote {path}")
    flagged = in_need(rows)
    say(f"Students who need a look by hand, as summary.html lists them: {len(flagged)}")
    for row in flagged[:STUDENTS_SHOWN]:
        say(f"  {row.student.id}: {why_in_need(row)}")
    errors = [row for row in rows if row.verdict == "error"]
    if errors:
        say(f"The grader failed on {len(errors)}, who have no score yet ({errors[0].notes[-1]}). "
            "Run the same command again to retry them.")


def read_gradebook(export: Export, column: str | None, cases: list[Case], lockers: Lockers,
                   record: Record) -> Gradebook:
    gradebook = Gradebook(export, column, [case.row for case in cases],
                          record.age_of(export.identity))
    for case in cases:
        in_hand = [*case.locker.attempts, lockers.downloaded.get(case.locker.student.id)]
        from_moodle = [one for one in in_hand if one and one.platform == "Moodle"]
        if from_moodle:
            gradebook.date(case.row, case.locker, from_moodle[-1])
    return gradebook


def prepare(order: Order, course: Course, description: Json, lockers: Lockers,
            record: Record) -> tuple[list[Case], Gradebook | None, Download]:
    """Takes in the download, and all that staff supplied."""
    due, late = recall_due(order.due, record), record.setting("LATE", order.late)
    policy = parse_policy(late) if late else None
    column, scale = record.setting("COLUMN", order.column), record.setting("SCALE", order.scale)
    decisions = decisions_in(open_sheet(order.out / "adjustments.csv"),
                             [part["name"] for part in description["manual"]])
    refuse_lost_decisions(record, [name for name, held in [("adjustments.csv", decisions),
                                                           (BY_HAND, lockers.by_hand)] if held])
    download = sort_by_student(list_download(order.submissions, order.out.resolve()))
    say(f"Found {counted(len(download.handins), 'student')} ({download.platform}).")
    export = Export(order.gradebook, lockers.platform(download)) if order.gradebook else None
    lacks_worksheet = download.platform == "Moodle" and not (export or record.exports)
    if policy and lacks_worksheet and any(one.written for one in record.listings.values()):
        raise Problem("the penalties so far came from Moodle's worksheet, so give it as GRADEBOOK")
    groups = find_groups(export, download) if export else {}
    with temporary({"skeletons": skeletons_of(course)}) as folder:
        lockers.take(download, groups, folder / "skeletons")

    cases = cases_of(lockers, decisions, policy, record)
    for case in cases:
        case.row.scale = None if scale is None else scale == "1"
        case.row.max_score, case.row.manual = description["max_score"], description["manual"]
        case.row.marks = marks_in(case.row.decisions, description["manual"])
    gradebook = read_gradebook(export, column, cases, lockers, record) if export else None
    for case in cases:
        doubt_identity(case.row)
        set_times(case, due)
    if due:
        refuse_a_doubtful_zone(record, lockers)
    elif policy and any(time.known() for case in cases for time in case.times.values()):
        raise Problem("LATE needs DUE, as in DUE='2027-03-14 23:59'")
    say(describe_zone(record, due))
    return cases, gradebook, download


def fill_gradebook(order: Order, gradebook: Gradebook | None, rows: list[Row],
                   written: dict[Path, bytes]) -> list[str]:
    """Adds the filled copy to `written`, and returns remarks."""
    remarks = []
    if gradebook and order.gradebook and not gradebook.why_useless():
        remarks = gradebook.fill(order.overwrite)
        name = f"{order.gradebook.stem}-filled{order.gradebook.suffix}"
        written[order.out / name] = gradebook.export.for_import(gradebook.column)
    behind = [row.student.id for row in rows if row.listing.written and not row.listing.staff_grade
              and row.scaled_final not in (None, row.listing.written[-1])]
    if behind:
        remarks.append("No filled gradebook has the new grade of these, so run again with their "
                       f"GRADEBOOK: {', '.join(behind)}")
    return remarks


def grade_class(given: Given, order: Order) -> bool:
    """Returns whether the grader worked for everyone. Bad input is refused before any grading."""
    held = lock(order.out) if order.out.exists() else None  # A bad command makes no folder.
    with held or nullcontext():
        if is_old(order.out):
            print(*migrate(order.out, given), sep="\n")
        record = Record(order.out)
        with recall_course(given, record) as (course, description):
            refuse_bad_order(description, order)
            with held or lock(order.out):
                return grade_and_write(order, record, course, description)


def grade_and_write(order: Order, record: Record, course: Course, description: Json) -> bool:
    out, lockers = order.out, Lockers(order.out)
    cases, gradebook, download = prepare(order, course, description, lockers, record)
    say(describe_settings(record))
    lockers.save()
    record.save()
    run = ClassRun(course, description, lockers)
    run.run(cases)

    rows, platform = [case.row for case in cases], lockers.platform(download)
    written: dict[Path, bytes] = {}
    remarks = fill_gradebook(order, gradebook, rows, written)
    written[out / "grades.csv"] = grades_csv(rows, description)
    written[out / "feedback.zip"], on_feedback = feedback_zip(rows, platform)
    remarks += on_feedback + download.remarks + remarks_on_the_run(cases, lockers, platform)
    if platform == "Moodle" and not record.exports:
        remarks.append("If these are groups, give GRADEBOOK before you upload feedback.zip.")
    skeleton = handed_out(course)
    groups = similar_groups(rows, out / "students", skeleton) if order.similar else None
    if groups is not None:
        remarks.append(f"Groups that look alike, as summary.html lists them: {len(groups)}")
    if order.questions or (out / "questions.html").exists():  # No sheet may outlive its file.
        pages, on_questions = pages_for_class(course, description, rows, out / "students")
        written.update({out / name: contents for name, contents in pages.items()})
        remarks += on_questions
    changes = list(filter(None, (row.change_since(record.students.get(row.student.id, {}))
                                 for row in rows)))
    written[out / "summary.html"] = summary_page(description["title"], rows, changes, remarks,
                                                 groups)
    if not (out / "adjustments.csv").exists():
        written[out / "adjustments.csv"] = template([row.student for row in rows],
                                                    [part["name"] for part in rows[0].manual])

    (out / BY_HAND).mkdir(exist_ok=True)
    facts = {row.student.id: row.facts() for row in rows}
    for gone in record.students.keys() - facts.keys() - lockers.by_id.keys():
        lockers.remove(Student(gone))
    record.students = facts
    record.save()
    for at, row in enumerate(rows):
        folder = lockers.folder(row.student)
        write_atomically(folder / "feedback.txt", feedback_text(row))
        write_atomically(folder / PAGE, student_page(row, rows[at + 1:], folder, skeleton))
    for path, contents in written.items():
        write_atomically(path, contents)

    report(rows, run, changes + remarks, [*written, out / "students"])
    failure = gradebook.why_useless() if gradebook else None
    if failure:
        raise Problem(failure)
    return all(row.verdict != "error" for row in rows)
