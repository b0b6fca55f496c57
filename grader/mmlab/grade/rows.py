"""One student's outcome, and grades.csv."""
from __future__ import annotations

from dataclasses import dataclass, field
from datetime import timedelta

from mmlab.grade.adjustments import Decision
from mmlab.grade.handins import Attempt
from mmlab.grade.late import ON_TIME
from mmlab.grade.mistakes import mistakes_in
from mmlab.grade.record import Listing
from mmlab.kit import Json
from mmlab.lms.csv_file import as_csv, number
from mmlab.lms.downloads import Student
from mmlab.lms.times import in_words

LEADERS = 15

# A hint that names one of these is for staff to act on, and not for the student.
STAFF_SETTINGS = ["LAYOUT=any", "heap_address", "CC=clang", "course_files", "defines"]

DECISIONS = ["extension", "submitted", "points", "comment", "deadline"]

REASONS = {"digest": "another file counts", "key": "the rubric, the seed or the kit changed",
           "score": "it was graded again", "penalty": "the late penalty changed",
           "adjustment": "the adjustment changed", "marks": "a mark by hand changed"}


def failures_in(result: Json) -> list[Json]:
    tests = [result, *result.get("situations", []), *result["traces"]]
    return [one["failure"] for one in tests if one["failure"]]


@dataclass
class Row:
    student: Student
    folder: str = ""
    group: str = ""  # the ids of all who handed it in, if there are several
    decisions: list[Decision] = field(default_factory=list)  # those that reach this student
    listing: Listing = field(default_factory=Listing)
    gradebook_id: str = ""
    scale: bool | None = None  # None scales only to a smaller column
    late_by: timedelta | None = ON_TIME  # None if it is late, but not known by how much
    penalty: float = 0
    in_doubt: bool = False  # so there is no final grade, and a note says why
    is_identified: bool = True  # False if it may be someone else's
    upload: Attempt = field(default_factory=lambda: Attempt(""))  # their last in Canvas
    digest: str = ""  # of the files that were graded
    key: str = ""  # of those, and of all else that the result depends on
    file: str = ""
    notes: list[str] = field(default_factory=list)  # reasons for a look by hand
    verdict: str = "error"
    max_score: float = 0
    score: float | None = None  # None after an error, which is never the student's 0
    utilization: float = 0
    speed: float = 0
    parts: dict[str, float] = field(default_factory=dict)
    failure: str = ""
    report: str = ""
    is_skeleton: bool = False
    guards_missing: list[str] = field(default_factory=list)
    ranked: bool = False  # every trace ran, and passed
    mistakes: dict[str, str] = field(default_factory=dict)  # in words, each with an example
    manual: list[Json] = field(default_factory=list)  # the parts that staff mark
    marks: dict[str, float] = field(default_factory=dict)

    @property
    def total(self) -> float:
        """What the final grade is out of."""
        return self.max_score + sum(float(part["max_score"]) for part in self.manual
                                    if not part["extra_credit"])

    @property
    def unmarked(self) -> list[str]:
        return [part["name"] for part in self.manual
                if part["name"] not in self.marks and not part["extra_credit"]]

    @property
    def marked(self) -> float:
        return sum(self.marks.values())

    @property
    def section(self) -> str:
        typed = [one.cells["section"] for one in self.decisions if one.cells["section"]]
        return typed[-1] if typed else self.listing.section

    @property
    def needs_a_look(self) -> bool:
        """Staff settle a case with a grade of their own or, if nothing is in doubt, a decision."""
        has_decision = any(one.cells[title] for one in self.decisions for title in DECISIONS)
        is_settled = self.listing.staff_grade or (has_decision and self.is_certain)
        return bool(self.notes or (self.late and not self.penalty)) and not is_settled

    @property
    def is_certain(self) -> bool:
        return self.score is not None and self.is_identified and not self.in_doubt

    @property
    def late(self) -> bool:
        return self.late_by != ON_TIME

    @property
    def lateness(self) -> str:
        if self.late_by is None:
            return "late"
        return f"late by {in_words(self.late_by)}" if self.late else ""

    @property
    def points(self) -> float:
        return sum(one.points for one in self.decisions)

    @property
    def final(self) -> float | None:
        if self.score is None or not self.is_certain or self.unmarked:
            return None
        return max(0, round(self.score + self.marked - self.penalty + self.points, 2))

    @property
    def factor(self) -> float:
        most = self.listing.most
        if not most or not self.total:
            return 1
        is_scaled = self.total > most if self.scale is None else self.scale
        return most / self.total if is_scaled else 1

    @property
    def scaled_final(self) -> float | None:
        """What the kit writes into the gradebook."""
        if self.final is None:
            return None
        grade = round(self.final * self.factor, 2)
        return min(grade, self.listing.most or grade) if self.listing.is_capped else grade

    @property
    def in_gradebook(self) -> str:
        staff_grade = self.listing.staff_grade if self.is_identified else ""
        return staff_grade or number(self.scaled_final)

    def facts(self) -> Json:
        """What the next run compares with."""
        return {"final": self.final, "digest": self.digest, "key": self.key, "score": self.score,
                "penalty": self.penalty, "adjustment": self.points, "marks": self.marks}

    def change_since(self, old: Json) -> str:
        """Says how the grade differs from that of the last run, and why. Empty if it does not."""
        new = self.facts()
        if not old or old["final"] == new["final"]:
            return ""
        differing = [fact for fact in REASONS if old.get(fact, new[fact]) != new[fact]]
        of_the_score = [fact for fact in differing if fact in ("digest", "key", "score")]
        why = [REASONS[fact] for fact in differing if fact not in of_the_score[1:]]
        if None in (old["final"], new["final"]):
            why = [why[-1] if "marks" in differing else
                   "a doubt was settled" if old["final"] is None else "see their note"]
        return (f"{self.student.id} went from {number(old['final']) or 'no grade'} to "
                f"{number(new['final']) or 'no grade'}: {', and '.join(why)}.")

    def take(self, result: Json) -> None:
        """Keeps only the few figures that a class's files need, so that memory stays flat."""
        self.verdict, self.max_score = result["verdict"], result["max_score"]
        self.guards_missing = result.get("provenance", {}).get("guards_missing", [])
        tests = result.get("situations", []) + result["traces"]
        self.mistakes = mistakes_in(result)
        self.ranked = self.verdict == "pass" and all(one["verdict"] == "pass" for one in tests)
        failures = failures_in(result)
        kinds = [failure["kind"] for failure in failures]
        self.failure = kinds[0] if kinds else ""
        if result["failure"]:
            self.notes.append(result["failure"]["message"].partition("\n")[0])
        elif "rule" in kinds:
            self.notes.append(next(f["message"] for f in failures if f["kind"] == "rule"))
        elif any(failure.get("op") == 0 for failure in failures):
            self.notes.append("mm_init fails, so little else could be tested")
        self.notes += [failure["hint"] for failure in failures
                       if any(setting in failure["hint"] for setting in STAFF_SETTINGS)][:1]
        if not result.get("timing", {}).get("settled", True) and any(
                part["name"] == "speed" and part["score"] < part["max_score"]
                for part in result["parts"]):
            self.notes.append("the timing did not settle")
        elif result.get("timing", {}).get("busy"):
            self.notes.append("it was timed on a busy machine")
        if self.verdict != "error":
            self.score, self.utilization = result["score"], result["utilization"]
            self.speed = result["speed"]
            self.parts = {part["name"]: part["score"] for part in result["parts"]}


def leaders(rows: list[Row]) -> list[Row]:
    return sorted((row for row in rows if row.ranked), reverse=True,
                  key=lambda row: (row.score or 0, round(row.utilization, 3), row.speed))[:LEADERS]


def cells_of(row: Row, parts: list[str]) -> list[str | float | None]:
    """In the order of the titles in grades_csv."""
    figures = [f"{figure:.4f}" if figure else "" for figure in (row.utilization, row.speed)]
    late = "late" if row.late else ""
    late_by = in_words(row.late_by) if row.late_by else ""
    in_gradebook = row.in_gradebook if row.listing.column else ""
    return [row.student.id, row.student.name, row.verdict, row.score, row.max_score,
            *(row.parts.get(part) for part in parts), *figures, late, row.group, row.file,
            row.failure, "; ".join(row.notes), late_by, row.penalty, row.points, row.final,
            in_gradebook, *(row.marks.get(part["name"]) for part in row.manual)]


def titles_of_grades(description: Json) -> list[str]:
    parts = [part["name"] for part in description["parts"]]
    return ["student", "name", "verdict", "score", "max_score",
            *(f"{part}_points" for part in parts), "utilization", "speed", "late", "group",
            "file", "failure", "note", "late_by", "penalty", "adjustment", "final",
            "gradebook", *(part["name"] for part in description["manual"])]


def grades_csv(rows: list[Row], description: Json) -> bytes:
    parts = [part["name"] for part in description["parts"]]
    return as_csv([titles_of_grades(description), *(cells_of(row, parts) for row in rows)])
