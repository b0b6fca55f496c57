"""Random terms, against a model that knows what really happened. A grade is the model's, or there
is none. The judge is real, but each different file is given to it only once."""
import csv
import io
import math
import os
import random
import time
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from helpers.classroom import GOOD, LEAKY, QUICK, read_grades
from mmlab import kit, pack
from mmlab.errors import Problem
from mmlab.grade import grading
from mmlab.grade.settings import Given

# Each deadline is a day or two before the clocks change.
DEADLINES = [("America/New_York", "2027-11-05 23:59"), ("Europe/Berlin", "2027-03-26 23:59"),
             ("Australia/Sydney", "2027-04-02 17:00")]
MACHINES = ["UTC", "Asia/Tokyo", "America/Los_Angeles"]
POLICIES = {"10% a day": lambda score, days: score * days / 10,
            "3 points a day": lambda score, days: 3 * days}
TYPED = ["%Y-%m-%d %H:%M", "%b %d at %I:%M%p", "%A, %d %B %Y, %I:%M %p", "%d.%m.%Y %H:%M"]
MOODLE_TIME = "%A, %d %B %Y, %I:%M %p"


@dataclass
class Upload:
    number: int
    when: datetime  # on the course's wall clock
    score: int
    is_typed: bool = False

    def source(self):
        return (GOOD if self.score == 40 else LEAKY) + b"/* %d */" % self.number


@dataclass
class Learner:
    id: int
    uploads: list = field(default_factory=list)
    seen: list = field(default_factory=list)  # those that the kit was given
    days_more: int = 0
    days_more_seen: int = 0
    points: int = 0
    cell: str = ""
    is_set_by_staff: bool = False
    last_written: str = ""

    @property
    def name(self):
        return ["Ada Ames", "Bo Birch", "Cy Cole"][self.id - 101]


class Term:
    def __init__(self, desk, seed):
        self.desk, self.dice = desk, random.Random(seed)
        self.platform = ["Canvas", "Moodle", "Blackboard", "Gradescope"][seed % 4]
        self.zone, self.due_text = self.dice.choice(DEADLINES)
        self.due = datetime.fromisoformat(self.due_text)
        self.policy, self.most = self.dice.choice(list(POLICIES)), self.dice.choice([40, 20])
        self.now, self.count = self.due - timedelta(hours=30), 0
        self.learners = [Learner(key) for key in (101, 102, 103)]
        self.rows, self.given, self.filled, self.withheld = [], [], 0, 0

    def model(self, learner):
        deadline = self.due + timedelta(days=learner.days_more_seen)

        def worth(upload):
            days = max(0, math.ceil((upload.when - deadline) / timedelta(days=1)))
            return max(0, upload.score - POLICIES[self.policy](upload.score, days))
        return max(0, max(map(worth, learner.seen)) + learner.points)

    def hand_in(self, learner):
        self.now += timedelta(minutes=self.dice.choice([31, 7 * 60, 15 * 60 + 13, 24 * 60]))
        if self.now.hour == 2:  # That hour may not exist.
            self.now += timedelta(hours=1)
        self.count += 1
        learner.uploads.append(Upload(5000 + self.count, self.now, self.dice.choice([20, 40])))

    def extend(self, learner):
        learner.days_more += 1
        if self.platform != "Moodle":
            learner.days_more_seen += 1
            self.rows.append([learner.id, self.dice.choice(["1 day", "+1d"]), "", "", ""])

    def take_points(self, learner):
        learner.points -= 2
        self.rows.append([learner.id, "", "", "", -2])

    def type_time(self, learner):
        """For the upload that the last run's note was about, or else by its number."""
        upload = self.dice.choice(learner.seen or [None])
        if self.platform == "Canvas" and upload and upload.when > self.due and not upload.is_typed:
            typed = upload.when.strftime(self.dice.choice(TYPED))
            named = upload.number if self.dice.random() < 0.5 or upload != learner.seen[-1] else ""
            upload.is_typed = True
            self.rows.append([learner.id, "", typed, named, ""])

    def edit_in_the_lms(self, learner):
        grade = str(self.dice.choice([self.most, self.most // 2, 7]))
        if grade not in (learner.cell, learner.last_written):
            learner.cell, learner.is_set_by_staff = grade, True

    def download(self):
        """Also returns which uploads it holds."""
        tree, held, metadata = {}, [], ""
        for learner in self.learners:
            for upload in learner.uploads[0 if self.platform == "Blackboard" else -1:]:
                late = "LATE_" * (upload.when > self.due)
                tree[{"Canvas": f"{learner.name}_{late}{learner.id}_{upload.number}_mm.c",
                      "Moodle": f"{learner.name}_{learner.id}_assignsubmission_file/mm.c",
                      "Blackboard": f"Lab_{learner.id}_attempt_{upload.when:%F-%H-%M-%S}_mm.c",
                      "Gradescope": f"submission_{upload.number}/mm.c"}[self.platform]
                     ] = upload.source()
                utc = upload.when.replace(tzinfo=ZoneInfo(self.zone)).astimezone(timezone.utc)
                metadata += (f"submission_{upload.number}:\n  :created_at: {utc:%F %T} Z\n"
                             f"  :submitters: [{{':sid': {learner.id}}}]\n")
                held.append((learner, upload))
        if self.platform == "Gradescope":
            tree["submission_metadata.yml"] = metadata.encode()
        return self.desk.write(f"{len(self.given)}.zip", pack.as_zip(tree)), held

    def export(self):
        lines = [["Student", "ID", "Malloc lab (7)"], ["Points Possible", "", self.most]]
        lines += [[one.name, one.id, one.cell] for one in self.learners]
        if self.platform == "Moodle":
            lines = [["Identifier", "Status", "Grade", "Maximum grade",
                      "Last modified (submission)"]]
            for one in self.learners:
                until = (self.due + timedelta(days=one.days_more)).strftime(MOODLE_TIME)
                status = "Submitted" + f" - Extension granted until: {until}" * bool(one.days_more)
                lines.append([f"Participant {one.id}", status, one.cell, self.most,
                              one.uploads[-1].when.strftime(MOODLE_TIME)])
        return self.desk.write(f"{len(self.given)}.csv", as_csv(lines))

    def run(self, _=None):
        def unless_forgotten(setting):
            return setting if not self.given or self.dice.random() < 0.3 else None

        os.environ["TZ"] = self.dice.choice(MACHINES)
        time.tzset()
        self.desk.write("out/adjustments.csv", as_csv(
            [["student", "extension", "submitted", "attempt", "points"], *self.rows]))
        is_stale = bool(self.given) and self.dice.random() < 0.2
        if is_stale:
            download, held, export = self.dice.choice(self.given)
        else:
            download, held = self.download()
            export = self.export() if self.dice.random() < 0.8 else None
        for learner, upload in held:
            learner.seen += [upload] if upload not in learner.seen else []
            if export and not is_stale:
                learner.days_more_seen = learner.days_more
        config = unless_forgotten(str(self.desk.write("quick.ini", QUICK)))
        order = grading.Order(download, self.desk.folder / "out", export, None,
                              unless_forgotten(f"{self.due_text} {self.zone}"),
                              unless_forgotten(self.policy), None, False, False, False)
        self.given.append((download, held, export))
        try:
            grading.grade_class(Given(config, None, [], None), order)
        except Problem as problem:
            assert "no cell" in str(problem)
            export = None
        self.compare(export, is_stale)

    def compare(self, export, is_stale):
        rows, out = read_grades(self.desk), self.desk.folder / "out"
        for learner in self.learners:
            final = rows[str(learner.id)]["final"]
            self.filled, self.withheld = self.filled + bool(final), self.withheld + (not final)
            if final:
                assert float(final) == pytest.approx(self.model(learner))
            else:
                assert "adjustments.csv" in rows[str(learner.id)]["note"]
        if export is None:
            return
        before, after = cells_of(export), cells_of(out / f"{export.stem}-filled.csv")
        will_import = not is_stale and self.dice.random() < 0.8
        for learner, old, new in zip(self.learners, before, after):
            row = rows[str(learner.id)]
            right = f"{self.model(learner) * self.most / 40:g}"
            if not is_stale:
                assert new == old if learner.is_set_by_staff else new in (old, right)
                is_stuck = row["final"] and new != right and not learner.is_set_by_staff
                assert not is_stuck or "never imported" in row["note"]
            feedback = (out / f"students/{learner.id}/feedback.txt").read_text()
            assert f"Final grade: {new}/{self.most}\n" in feedback or (
                "no final grade" in feedback and not row["final"])
            learner.last_written = new if row["final"] and new == right else learner.last_written
            learner.cell = new if will_import else learner.cell

    def play(self):
        for learner in self.learners:
            self.hand_in(learner)
        events = [self.hand_in] * 3 + [self.run] * 4 + [self.type_time] * 3 \
            + [self.extend, self.take_points, self.edit_in_the_lms]
        for _ in range(24):
            self.dice.choice(events)(self.dice.choice(self.learners))
        self.run()


def as_csv(lines):
    text = io.StringIO()
    csv.writer(text).writerows(lines)
    return text.getvalue()


def cells_of(path):
    return [line[2] for line in csv.reader(io.StringIO(path.read_text()))][-3:]


@pytest.fixture
def quick_judge(monkeypatch, own_zone):
    real, known = kit.Course.run, {}

    def run(course, *words, cwd=None):
        source = (cwd / "mm.c").read_bytes().rpartition(b"/* 5")[0] if cwd else b""
        key = (course.config.read_bytes(), words, source)
        if key not in known:
            known[key] = real(course, *words, cwd=cwd)
        return known[key]
    monkeypatch.setattr(kit.Course, "run", run)


@pytest.mark.parametrize("seeds", [range(24),
                                   pytest.param(range(24, 400), marks=pytest.mark.sweep)])
def test_no_grade_differs_from_the_models(desk, quick_judge, seeds):
    filled = withheld = 0
    for seed in seeds:
        print("Term", seed)
        (desk.folder / str(seed)).mkdir()
        term = Term(type(desk)(desk.folder / str(seed)), seed)
        term.play()
        filled, withheld = filled + term.filled, withheld + term.withheld
        assert not term.withheld or term.platform in ("Canvas", "Moodle")
    print("Filled", filled, "and withheld", withheld)
    assert filled > 3 * withheld
