"""Finds each student's line in the gradebook. In doubt, a student has none."""
import re
from collections import Counter
from typing import Optional

from mmlab.errors import Problem
from mmlab.grade.rows import Row
from mmlab.lms.csv_file import Line, is_text, plain_id
from mmlab.lms.downloads import Download, Student
from mmlab.lms.export import ID_COLUMNS, Export
from mmlab.lms.times import plain_text

# These two number their users themselves, so a match in any other column would be by chance.
OWN_ID_COLUMNS = {"Canvas": ["id"], "Moodle": ["identifier", "id"]}
# These two name their files by ids that an export may lack.
MATCHED_BY_NAME_TOO = ["Brightspace", "Moodle"]

Matches = list[Optional[Row]]  # one for each line


def words_of(name: str) -> list[str]:
    """A byte that is no UTF-8 stays in its word, which then matches no other."""
    return re.findall(r"(?:[^\W_]|[\udc80-\udcff])+", plain_text(name))


def is_same_name(one: str, other: str) -> bool:
    """Canvas writes "One, Aa" as oneaa."""
    first, second = words_of(one), words_of(other)
    if min(len(first), len(second)) == 1:
        return sorted("".join(first)) == sorted("".join(second))
    return bool(first) and sorted(first) == sorted(second)


def could_be_same_name(one: str, other: str, platform: str) -> bool:
    first, second = words_of(one), words_of(other)
    if platform == "Moodle":  # Both come from Moodle, but a folder may add the group's name.
        return {*first} >= {*second} or {*first} <= {*second}
    if not first or not second:
        return True
    share_a_word = bool({*first} & {*second})
    has_a_word_inside = any(len(word) > 2 and word in whole for word in second for whole in first)
    return is_same_name(one, other) or share_a_word or has_a_word_inside


def find_groups(export: Export, download: Download) -> dict[Student, list[Student]]:
    """Since Moodle 4.1, a group's folder has its name, and an id that is no participant's."""
    groups: dict[Student, list[Student]] = {}
    for student in download.handins if download.platform == "Moodle" else []:
        members = [Student(export.id_on(line, 0), export.name_on(line)) for line in export.body
                   if words_of(export.cell(line, "group")) == words_of(student.name) != []]
        groups[student] = members
    return groups if any(groups.values()) else {}


def count_of(matches: Matches) -> int:
    return sum(row is not None for row in matches)


def match_by_id(export: Export, rows: list[Row]) -> Matches:
    """By the one column that fits best: an id in one system may be another's in the next."""
    tries = []
    for place in range(max([1, *(len(row.student.aliases) for row in rows)])):
        # One place at a time, or lab-ann-lee would get the lines of both ann-lee and lee.
        aliases = slice(None) if export.platform == "Brightspace" else slice(place, place + 1)
        keys = [(key, row) for row in rows
                for key in set(map(plain_id, [row.student.id, *row.student.aliases[aliases]]))]
        counts = Counter(key for key, _ in keys)
        by_id = {key: row for key, row in keys if key and counts[key] == 1}
        tries += [[by_id.get(export.id_on(line, at)) for line in export.body]
                  for at in export.columns(*OWN_ID_COLUMNS.get(export.platform, ID_COLUMNS))]
    return max(tries, key=count_of, default=[None] * len(export.body))


def match_by_name(export: Export, rows: list[Row]) -> Matches:
    def key_of(name: str) -> str:
        return " ".join(sorted(words_of(name)))

    keys = [key_of(export.name_on(line)) for line in export.body]
    by_name = {key_of(row.student.name): row for row in rows if row.student.name}
    counts = Counter(keys) + Counter(key_of(row.student.name) for row in rows)
    return [by_name.get(key) if counts[key] == 2 else None for key in keys]


def check_names(export: Export, line: Line, row: Row) -> None:
    ours, theirs = row.student.name, " ".join(filter(is_text, export.name_on(line).split()))
    row.listing.other_name = ""
    is_hidden = export.platform == "Moodle" and not export.columns("full name")
    lacks_a_name = ours in ("", "Participant") or not theirs
    if is_same_name(ours, theirs) or is_hidden or lacks_a_name:
        return
    is_anothers = any(is_same_name(ours, export.name_on(other)) for other in export.body)
    if not is_anothers and could_be_same_name(ours, theirs, export.platform):
        return
    if export.platform == "Canvas" and not is_anothers:
        row.notes += [] if row.group else [
            f"may be a group's, but only {theirs} gets its grade. Name the others under "
            "'members' in adjustments.csv"]
    else:
        row.listing.other_name = theirs
        doubt_identity(row)


def doubt_identity(row: Row) -> None:
    if row.listing.other_name and row.is_identified and not row.gradebook_id:
        row.is_identified = False
        row.notes.append(f"has the id of {row.listing.other_name} in the gradebook. Put the right "
                         "one under 'gradebook_id' in adjustments.csv")


def line_with_id(export: Export, wanted: str) -> int:
    for at in export.columns(*ID_COLUMNS):
        found = [index for index, line in enumerate(export.body)
                 if plain_id(wanted) in (export.id_on(line, at), plain_id(line.value(at)))]
        if len(found) == 1:
            return found[0]
    raise Problem(f"adjustments.csv names '{wanted}', but no one line of {export.name} has that id")


def match(export: Export, rows: list[Row]) -> tuple[Matches, str]:
    """Also returns what they were matched by."""
    open_rows = [row for row in rows if not row.gradebook_id]
    by_id = match_by_id(export, open_rows)
    by_name = match_by_name(export, open_rows) if export.platform in MATCHED_BY_NAME_TOO else []
    how = "name" if count_of(by_name) > count_of(by_id) else "id"
    matches = by_name if how == "name" else by_id
    for line, row in zip(export.body, matches):
        if row:
            check_names(export, line, row)
    for row in rows:
        if row.gradebook_id:
            index = line_with_id(export, row.gradebook_id)
            rival = matches[index]
            if rival and rival.is_identified:
                raise Problem(f"both {rival.student.id} and {row.student.id} would get the grade "
                              f"of {export.who(export.body[index])}. See adjustments.csv")
            matches[index] = row
    return matches, how
