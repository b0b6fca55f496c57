"""Recognises a platform's download by its file names, and sorts the files by student."""
from __future__ import annotations

import importlib
import re
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from os.path import commonprefix
from typing import Any, Callable, Optional

from mmlab.errors import Problem
from mmlab.lms.archive import MIB, SUFFIXES, Entry
from mmlab.lms.times import read_time
from mmlab.lms.zone import wall_clock

PLAIN = "plain folders"


@dataclass(frozen=True)
class Student:
    id: str
    name: str = ""
    aliases: tuple[str, ...] = ()  # other ids that a gradebook may know them by

    def __str__(self) -> str:
        return f"{self.id} {self.name}".strip()


@dataclass
class Handin:
    """One attempt. A group has several students."""
    students: list[Student]
    entries: list[Entry]
    attempt: float = 0  # The greatest is the latest.
    time: datetime | None = None
    late: bool = False
    source: str = ""  # its name in the download
    return_prefix: str = ""  # how Canvas wants the name of a file of feedback to start


@dataclass
class Download:
    platform: str
    handins: dict[Student, list[Handin]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


# Takes a top-level name, and the entries at or under it. None if the name is not of its form.
Reader = Callable[[str, "list[Entry]"], Optional[Handin]]

# As in Canvas's own upload, the first two fields that are all digits are the user and the file.
CANVAS = re.compile(r"(.*?)_(?:(LATE|late)_)?([1-9]\d*)_([1-9]\d*)_(.+)")
CANVAS_ANONYMOUS = re.compile(r"(?:(LATE)_)?anon_([^_]+)_(\d+)_(.+)")
CANVAS_TEXT = re.compile(r"(.*?)_(?:(LATE|late)_)?(\d+)_()((?:text|link)\.html)")
MOODLE = re.compile(r"(.*?)(?:_(\d+))?_assignsubmission_[a-z]+_?(.*)")
# The word for "attempt" is in the course's language.
BLACKBOARD = re.compile(r"(.+)_[^\W\d_]+_(\d{4}(?:-\d\d){5})(?:_(.+)|\.txt)")
# The ids, the name with any fields before it, the time, and perhaps the file's own name.
BRIGHTSPACE = re.compile(r"(\d+)-\d+ - (.+?) ?- ((?=[^-]*\d{4})(?:(?! - ).)*\d\D+\d(?:(?! - ).)*)"
                         r"(?: - (.+))?")
AUTOLAB = re.compile(r"(.+@.+?)_(\d+)_(.+)")


def contents(entries: list[Entry], name: str | None) -> list[Entry]:
    """Without the platform's own part of each path. `name` is what is left of a flat one."""
    if name:
        return [replace(entry, parts=(name, *entry.parts[1:])) for entry in entries]
    return [replace(entry, parts=entry.parts[1:]) for entry in entries
            if len(entry.parts) > 1 or entry.hazard]


def canvas_fields(top: str) -> tuple[str, ...] | None:
    """The name, LATE, the user's id, the file's id, and the file's own name."""
    anonymous, text = CANVAS_ANONYMOUS.fullmatch(top), CANVAS_TEXT.fullmatch(top)
    if anonymous:
        return ("", *anonymous.groups())
    match = CANVAS.fullmatch(top) or text
    return match.groups() if match else None


def is_one_flat_file(entries: list[Entry]) -> bool:
    if len(entries) != 1 or len(entries[0].parts) != 1:
        return False
    return bool(entries[0].reader or entries[0].hazard)


def canvas_reader(tops: dict[str, list[Entry]]) -> Reader:
    """Where two names share an id, as with dates in plain files' names, it is not Canvas."""
    people = {(fields[0], fields[2]) for fields in map(canvas_fields, tops) if fields}
    plausible = len(people) == len({user for _, user in people})

    def read(top: str, entries: list[Entry]) -> Handin | None:
        fields = canvas_fields(top)
        if not plausible or not fields or not is_one_flat_file(entries):
            return None
        name, late, user, file_id, rest = fields
        files = [replace(entry, order=int(file_id or 0)) for entry in contents(entries, rest)]
        return Handin([Student(user, name)], files, late=bool(late),
                      return_prefix=top[:-len(rest)] if file_id else "")
    return read


def read_moodle(top: str, entries: list[Entry]) -> Handin | None:
    match = MOODLE.fullmatch(top)
    if not match:
        return None
    return Handin([Student(match[2] or match[1], match[1])], contents(entries, match[3]))


def dated(student: Student, entries: list[Entry], when: str) -> Handin:
    """Attempts whose times cannot be read count as one, so that two files get a look by hand."""
    time = read_time(when)
    if time is None:
        return Handin([student], entries)
    return Handin([student], entries, time.timestamp(), wall_clock(time))


def read_brightspace(top: str, entries: list[Entry]) -> Handin | None:
    match = BRIGHTSPACE.fullmatch(top)
    if not match:
        return None
    *fields, name = match[2].split(" - ")
    ids = [field for field in fields if " " not in field] + re.findall(r"\S*\d\S*", name)
    student = Student(match[1], re.sub(r" ?\S*\d\S*", "", name).strip() or name, tuple(ids))
    when = re.sub(r" (\d\d?)[:_]?(\d\d)( ?[AP]M)?$", r" \1:\2\3", match[3], flags=re.I)
    return dated(student, contents(entries, match[4]), when if ":" in when else "")


def ids_in(email: str) -> tuple[str, ...]:
    """The part before the @ is often the login."""
    return (email, email.partition("@")[0]) if email else ()


def read_autolab(top: str, entries: list[Entry]) -> Handin | None:
    match = AUTOLAB.fullmatch(top)
    if not match:
        return None
    return Handin([Student(match[1], "", ids_in(match[1]))], contents(entries, match[3]),
                  int(match[2]))


def blackboard_reader(tops: dict[str, list[Entry]]) -> Reader:
    """Both the title and the username may hold underscores. A receipt settles which is which,
    and without one the title is what all the names have in common."""
    matches = [match for match in map(BLACKBOARD.fullmatch, tops) if match]
    title = commonprefix([match[1] for match in matches]).rpartition("_")[0]
    known = {}
    for match in matches:
        receipt = tops[match[0]][0]
        if match[3] is None and receipt.reader and receipt.size <= MIB:
            line = re.search(r": *(.*) \((.+)\)", receipt.read(MIB).decode(errors="replace"))
            if line and match[1].endswith("_" + line[2]):
                known[match[1]] = Student(line[2], line[1])
                title = match[1][:-len(line[2]) - 1]

    def read(top: str, entries: list[Entry]) -> Handin | None:
        match = BLACKBOARD.fullmatch(top)
        if not match:
            return None
        username = match[1][len(title) + 1:] if title else match[1].rpartition("_")[2]
        return dated(known.get(match[1], Student(username)), contents(entries, match[3]),
                     f"{match[2][:10]} {match[2][11:].replace('-', ':')}")
    return read


def load_yaml(entry: Entry) -> Any:
    sys.path.append("/usr/lib/python3/dist-packages")  # Debian's, if this Python is another.
    try:
        yaml = importlib.import_module("yaml")
    except ImportError as cause:
        raise Problem("a Gradescope export needs PyYAML: apt-get install python3-yaml") from cause
    try:  # This loader builds only strings, so ids keep their leading zeros.
        return yaml.load(entry.read(1024 * MIB), getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    except yaml.YAMLError as cause:
        raise Problem(f"{entry.path} is damaged: {cause}") from cause


def submitters(record: Any) -> list[Student]:
    people = record.get(":submitters") if isinstance(record, dict) else None
    fields = [[re.sub(r"^(~|null)$", "", str(person.get(key, "")))
               for key in (":sid", ":name", ":email")] for person in people or []]
    return [Student(sid, name, ids_in(email)) for sid, name, email in fields]


def gradescope_handin(top: str, record: Any, entries: list[Entry], sids: Counter[str]) -> Handin:
    """Students type their own SIDs, so several may have the same one, such as N/A."""
    students = [one if one.id and sids[one.id] == 1
                else replace(one, id=(*one.aliases, one.name)[0]) for one in submitters(record)]
    record = record if isinstance(record, dict) else {}
    handin = Handin(students or [Student(top)], contents(entries, None))
    stamp = re.match(r"(\S+)[ T](\d\d:\d\d:\d\d)\S*? ?(Z|[-+]\d\d:?\d\d)",
                     record.get(":created_at", ""))
    if stamp:
        handin.time = datetime.strptime(" ".join(stamp.groups()), "%Y-%m-%d %H:%M:%S %z")
        handin.attempt = handin.time.timestamp()
    return handin


def gradescope_reader(tops: dict[str, list[Entry]]) -> Reader:
    metadata = load_yaml(tops.pop("submission_metadata.yml")[0])
    if not isinstance(metadata, dict):
        raise Problem("submission_metadata.yml does not list any submissions")
    for top in metadata:
        tops.setdefault(top, [])  # A student whose folder is missing still gets a row.
    people = {(one.id, one.aliases) for record in metadata.values() for one in submitters(record)}
    sids = Counter(sid for sid, _ in people)
    return lambda top, entries: (gradescope_handin(top, metadata.get(top), entries, sids)
                                 if top in metadata or top.startswith("submission_") else None)


def read_plain(top: str, entries: list[Entry]) -> Handin | None:
    if top.startswith("."):
        return None
    if len(entries) > 1 or len(entries[0].parts) > 1 or not entries[0].reader:
        return Handin([Student(top)], contents(entries, None))
    suffix = next((end for end in (*SUFFIXES, ".c", ".pdf") if top.lower().endswith(end)), None)
    return Handin([Student(top[:-len(suffix)])], entries) if suffix else None


def by_top(entries: list[Entry]) -> dict[str, list[Entry]]:
    tops = defaultdict(list)
    for entry in entries:
        tops[entry.parts[0] if entry.parts else "."].append(entry)
    return dict(tops)


def recognise(tops: dict[str, list[Entry]]) -> tuple[str, Reader]:
    if "submission_metadata.yml" in tops:
        return "Gradescope", gradescope_reader(tops)
    readers: dict[str, Reader] = {
        "Moodle": read_moodle, "Blackboard": blackboard_reader(tops),
        "Brightspace": read_brightspace, "Autolab": read_autolab, "Canvas": canvas_reader(tops)}
    for platform, read in readers.items():
        fits = {top for top in tops if read(top, tops[top])}
        if fits and len(fits) >= sum(bool(read_plain(t, tops[t])) for t in tops if t not in fits):
            return platform, read
    return PLAIN, read_plain


def unwrapped(entries: list[Entry]) -> dict[str, list[Entry]]:
    """Looks inside a single folder that holds the whole class, as opposed to one student."""
    tops = by_top(entries)
    proper = [top for top in tops if read_plain(top, tops[top])]
    if len(proper) == 1 and recognise(dict(tops))[1] is read_plain:
        inside = contents(tops[proper[0]], None)
        if inside and not any(re.match(r"mm\b.*\.c", name, re.I) for name in by_top(inside)):
            inner = unwrapped(inside)
            if "submission_metadata.yml" in inner or len(inner) > 1 \
                    or recognise(dict(inner))[1] is not read_plain:
                return inner
    return tops


def with_short_ids(students: list[Student]) -> list[Student]:
    """Cloned repositories are named like malloc-lab-LOGIN. The logins may start alike too, so each
    place where they could begin gives an alias, and the gradebook decides."""
    shared = commonprefix([student.id for student in students]) if len(students) > 1 else ""
    cuts = [mark.end() for mark in re.finditer("[-_]", shared)]
    return [replace(one, aliases=tuple(one.id[cut:] for cut in cuts)) for one in students]


def as_one_attempt(files: list[Handin]) -> Handin:
    """Canvas numbers its uploads, so the highest number dates the attempt."""
    entries = [entry for handin in files for entry in handin.entries]
    last = max(files, key=lambda handin: max((entry.order for entry in handin.entries), default=0))
    return replace(last, entries=entries, late=any(handin.late for handin in files),
                   attempt=max([last.attempt, *(entry.order for entry in entries)]))


def sort_by_student(entries: list[Entry]) -> Download:
    tops = unwrapped(entries)
    platform, read = recognise(tops)
    download = Download(platform)
    students: dict[str, Student] = {}
    attempts: dict[str, dict[float, list[Handin]]] = defaultdict(lambda: defaultdict(list))
    for top, found in tops.items():
        handin = read(top, found)
        if handin is None:
            download.remarks.append(f"Belongs to no student, and was left out: {top}")
            continue
        for student in handin.students:
            students[student.id] = student
            attempts[student.id][handin.attempt].append(replace(handin, source=top))
    if platform == "Blackboard" and not any(student.name for student in students.values()):
        download.remarks.append("There are no receipts, so check that the usernames are whole.")
    if not students:
        raise Problem("found no submissions; grader/docs/class.md lists the forms that are read")
    listed = list(students.values())
    download.handins = {student: list(map(as_one_attempt, attempts[student.id].values()))
                        for student in (with_short_ids(listed) if read is read_plain else listed)}
    return download
