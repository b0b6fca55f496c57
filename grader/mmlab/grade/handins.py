"""What each student has handed in, from all downloads so far. It is kept in the class's folder,
so that a second download adds to the first."""
from __future__ import annotations

import contextlib
import hashlib
import json
import re
import shutil
from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path

from mmlab.errors import Problem
from mmlab.files import write_atomically, write_tree
from mmlab.grade.choice import choose
from mmlab.kit import Json, sources_in
from mmlab.lms.downloads import PLAIN, Download, Handin, Student
from mmlab.lms.times import stored_time

BY_HAND = "by-hand"
NEVER_SAY_WHEN = [PLAIN, "Autolab", ""]


def folder_name(student: Student) -> str:
    """The id itself where that is safe, and still one of its own where it is not."""
    safe = re.sub(r"[^\w@.+-]|^[.-]", "_", student.id)[:60]
    return safe if safe and safe == student.id else \
        f"{safe}-{hashlib.sha256(student.id.encode()).hexdigest()[:8]}"


def put_sources(folder: Path, sources: dict[str, bytes]) -> None:
    for name in set(sources_in(folder)) - set(sources):
        (folder / name).unlink()
    write_tree(folder, sources)


def digest_of(files: dict[str, bytes]) -> str:
    return hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()


@dataclass
class Attempt:
    name: str  # of its folder in attempts/
    platform: str = ""
    number: float = 0  # On one platform, the greatest is the latest.
    source: str = ""  # its name in the download
    time: str = ""  # from the download
    listed_times: list[str] = field(default_factory=list)  # from Moodle's worksheets
    late: bool = False  # as the LMS says
    is_on_time: bool = False  # as the LMS says, or because this class's downloads never say
    return_prefix: str = ""
    file: str = ""  # the one to grade, or "" if `note` says why there is none
    note: str = ""
    has_code: bool = True
    is_unclear: bool = False
    is_skeleton: bool = False
    digest: str = ""

    def is_same_as(self, other: Attempt) -> bool:
        """Moodle neither numbers nor dates what it sends."""
        if self.platform == other.platform == "Moodle":
            return self.digest == other.digest
        if self.platform != other.platform or self.time != other.time:
            return False
        return bool(self.time) or self.number == other.number


@dataclass
class Locker:
    """The attempts of one student, or of one Moodle group."""
    student: Student
    platform: str
    group: str = ""  # the ids of all who handed it in, if there are several
    members: list[Student] = field(default_factory=list)  # if `student` is a group
    attempts: list[Attempt] = field(default_factory=list)  # the latest is last
    by_hand: Json = field(default_factory=dict)  # that file's digest, and the attempt's it replaced
    # For each time that staff typed, the attempts that it could have been for when they did.
    typed_for: dict[str, list[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.latest_before = self.latest()  # before this run's download

    def latest(self) -> Attempt | None:
        """A report that is uploaded later does not replace the code."""
        with_code = [attempt for attempt in self.attempts if attempt.has_code]
        return (with_code or self.attempts)[-1] if self.attempts else None

    def add(self, new: Attempt) -> None:
        """An attempt that was seen before keeps its place and its times."""
        # A file that is known from no download gives way to one that is.
        self.attempts = [old for old in self.attempts if old.platform]
        old = next(filter(new.is_same_as, self.attempts), None)
        if old and (new.platform != PLAIN or new.digest == old.digest):
            new.name, new.listed_times = old.name, old.listed_times
            new.is_on_time |= old.is_on_time
            new.late = (new.late or old.late) and not new.is_on_time
            self.attempts[self.attempts.index(old)] = new
            return
        new.name = old.name if old else new.name
        while new.name in [one.name for one in self.attempts]:
            new.name = str(int(new.name) + 1) if new.name.isdigit() else new.name + "b"
        # A plain folder is the staff's own, so its new file replaces the old.
        self.attempts = [one for one in self.attempts if one is not old] + [new]
        own = [one for one in self.attempts if one.platform == new.platform]
        own.sort(key=lambda one: stored_time(one.time).timestamp() if one.time else one.number)
        self.attempts = [one for one in self.attempts if one not in own] + own


def student_from(stored: Json) -> Student:
    return Student(stored["id"], stored["name"], tuple(stored["aliases"]))


def locker_from(stored: Json) -> Locker:
    return Locker(student_from(stored["student"]), stored["platform"], stored["group"],
                  list(map(student_from, stored["members"])),
                  [Attempt(**one) for one in stored["attempts"]], stored["by_hand"],
                  stored["typed_for"])


class Lockers:
    def __init__(self, out: Path) -> None:
        self.out = out
        self.by_id: dict[str, Locker] = {}
        self.downloaded: dict[str, Attempt] = {}  # by id, what this run's download has
        for path in sorted(out.glob("students/*/handin.json")):
            try:
                self.add(locker_from(json.loads(path.read_bytes())))
            except (ValueError, KeyError, TypeError) as cause:
                raise Problem(f"{path} is damaged. Delete it, and give that student's download "
                              "again") from cause
        self.by_hand = {path.stem: path for path in out.glob(f"{BY_HAND}/*.[cC]")}

    def add(self, locker: Locker) -> Locker:
        return self.by_id.setdefault(locker.student.id, locker)

    def folder(self, student: Student) -> Path:
        return self.out / "students" / folder_name(student)

    def attempt_folder(self, locker: Locker, attempt: Attempt) -> Path:
        return self.folder(locker.student) / "attempts" / attempt.name

    def platform(self, download: Download) -> str:
        """A few files that came by email do not change where the class's grades go."""
        counts = Counter(locker.platform for locker in self.by_id.values()
                         if locker.platform not in ("", PLAIN))
        return counts.most_common(1)[0][0] if counts and download.platform == PLAIN \
            else download.platform

    def save(self) -> None:
        for locker in self.by_id.values():
            if locker.attempts:
                write_atomically(self.folder(locker.student) / "handin.json",
                                 json.dumps({"schema": 1, **asdict(locker)}, indent=2).encode())

    def remove(self, student: Student) -> None:
        """Files that staff put into the folder stay."""
        folder = self.folder(student)
        put_sources(folder, {})
        shutil.rmtree(folder / "attempts", ignore_errors=True)
        for name in ["handin.json", "result.json", "feedback.txt", "index.html", "questions.json",
                     "questions.html", "key.html"]:
            (folder / name).unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            folder.rmdir()

    def store(self, locker: Locker, handin: Handin, attempt: Attempt, skeleton: Path) -> None:
        choice = choose(handin.entries, skeleton)
        attempt.file, attempt.note = choice.path, choice.note
        attempt.has_code, attempt.is_unclear = choice.kind != "no code", choice.kind == "unclear"
        attempt.is_skeleton = choice.kind == "skeleton"
        files = choice.sources or choice.candidates
        attempt.digest = digest_of(files) if files else choice.note
        candidates = self.folder(locker.student) / "candidates"
        write_tree(candidates, choice.candidates)
        if attempt.is_unclear:
            attempt.note += f". They are in {candidates.relative_to(self.out)}"
        locker.add(attempt)
        self.downloaded[locker.student.id] = attempt
        put_sources(self.attempt_folder(locker, attempt), choice.sources)

    def note_by_hand(self) -> None:
        """A file that staff have just put there replaces what they could see at the time."""
        for locker in self.by_id.values():
            path, latest = self.by_hand.get(folder_name(locker.student)), locker.latest()
            digest = digest_of({"mm.c": path.read_bytes()}) if path else ""
            if locker.by_hand.get("digest") != digest or not locker.by_hand.get("replaced"):
                locker.by_hand = {"digest": digest, "replaced": latest.digest if latest else ""}

    def take(self, download: Download, groups: dict[Student, list[Student]],
             skeleton: Path) -> None:
        """`groups` has the members of each hand-in that turns out to be a group's."""
        known_groups = {locker.student.name for locker in self.by_id.values() if locker.members}
        says_when = self.platform(download) not in NEVER_SAY_WHEN
        self.note_by_hand()
        for student, handins in download.handins.items():
            members = groups.get(student, [])
            if student in groups or student.name in known_groups:
                self.forget_if_taken_for_a_student(student)
                student = Student(student.name, student.name)
            locker = self.add(Locker(student, download.platform))
            for handin in handins:
                self.store(locker, handin, attempt_from(handin, download.platform, says_when),
                           skeleton)
            if download.platform == PLAIN and locker.platform not in ("", PLAIN):
                continue  # The LMS knows more about them than a file's name does.
            locker.student, locker.platform = student, download.platform
            locker.members = members or locker.members
            together = locker.members or handins[-1].students
            locker.group = " ".join(one.id for one in together) if len(together) > 1 else ""
        folders = {folder_name(locker.student) for locker in self.by_id.values()}
        for name in sorted(set(self.by_hand) - folders):
            self.by_hand[folder_name(self.add(Locker(Student(name), "")).student)] = \
                self.by_hand[name]
        self.note_by_hand()

    def forget_if_taken_for_a_student(self, group: Student) -> None:
        """Without the worksheet, a Moodle group's folder looks like a participant's."""
        locker = self.by_id.get(group.id)
        if locker and locker.student == group and not locker.members:
            self.remove(self.by_id.pop(group.id).student)

    def chosen_by_hand(self, locker: Locker,
                       student: Student) -> tuple[Attempt | None, Attempt | None]:
        """That file, and the attempt whose time it has: the one it copies, or else the latest."""
        path = self.by_hand.get(folder_name(student)) or \
            self.by_hand.get(folder_name(locker.student))
        if path is None:
            return None, None
        text, latest = path.read_bytes(), locker.latest() or Attempt("0", is_on_time=True)
        original = next((one for one in locker.attempts
                         if sources_in(self.attempt_folder(locker, one)).get("mm.c") == text),
                        latest)
        attempt = Attempt(f"{BY_HAND}-{folder_name(Student(path.stem))}", late=original.late,
                          file=f"{BY_HAND}/{path.name}")
        if not locker.attempts:
            attempt.note = f"is only in {BY_HAND}/, not in the download"
        elif locker.by_hand["digest"] and latest.digest not in locker.by_hand.values():
            attempt.is_unclear = True
            attempt.note = (f"handed in again after {attempt.file} was chosen. Delete that file, "
                            "or change it to show that it still counts")
        put_sources(self.attempt_folder(locker, attempt),
                    {**sources_in(self.attempt_folder(locker, original)), "mm.c": text})
        return attempt, original


def attempt_from(handin: Handin, platform: str, says_when: bool) -> Attempt:
    name = f"{handin.time:%Y-%m-%d-%H%M%S}" if handin.time else f"{handin.attempt:.0f}"
    time = handin.time.isoformat() if handin.time else ""
    goes_by_the_late_flag = platform == "Canvas" or not says_when
    return Attempt(name, platform, handin.attempt, handin.source, time, late=handin.late,
                   is_on_time=goes_by_the_late_flag and not handin.late,
                   return_prefix=handin.return_prefix)
