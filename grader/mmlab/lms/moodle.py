"""Moodle's offline grading worksheet. Its titles are in the user's language, but its columns are
always in one order."""
import re

from mmlab.lms.csv_file import Line

FEEDBACK_TITLE = re.compile(r"feedback|[ck]omm?ent|rétroaction|retroaliment")
GROUP_TITLE = re.compile(r"gr[uoe]{1,2}p[peo]*")
STATUS_TITLE = re.compile(r"statu[st]|stato|estado|état")
DRAFT = re.compile(r"draft|brouillon|entwurf|borrador|bozza|concept", re.I)
YEAR = re.compile(r"(?<!\d)\d{4}(?!\d)")


def given(cell: str) -> str:
    return "" if cell == "-" else cell


def translated(titles: list[str], body: list[Line]) -> list[str]:
    """`titles` are in small letters. Returns them with those that matter in English."""
    def cells(column: int) -> set[str]:
        return {line.value(column) for line in body}

    def holds_times(column: int) -> bool:
        return all(YEAR.search(cell) and " " in cell for cell in cells(column) if given(cell))

    meanings = ["identifier", *titles[1:]]
    constant = [at for at in range(2, len(titles))
                if len(cells(at)) == 1 and re.fullmatch(r"\d+[.,]\d+", body[0].value(at))]
    if not constant:
        return meanings
    most = constant[1] if constant[1:2] == [constant[0] + 1] else constant[0]
    grade = most - 1
    meanings[grade:most + 1] = ["grade", "maximum grade"]

    groups = [at for at in range(1, grade) if GROUP_TITLE.fullmatch(titles[at])][-1:]
    others = [at for at in range(1, grade) if at not in groups and not holds_times(at)]
    status = next((at for at in range(1, grade) if STATUS_TITLE.match(titles[at])),
                  max(others, default=0))
    # Between the status and the grade: when it opens, when it is due, and when it closes.
    dates = [at for at in range(status + 1, grade) if at not in groups and holds_times(at)]
    times = [at for at in range(most + 1, len(titles)) if holds_times(at)]
    found = {"group": groups, "status": [status] if status else [],
             "full name": [1] if status > 1 else [], "due date": dates[(len(dates) - 1) // 2:][:1],
             "last modified (submission)": times[:1] if len(titles) - most > 2 else [],
             "feedback comments": [len(titles) - 1] if FEEDBACK_TITLE.search(titles[-1]) else []}
    for meaning, columns in found.items():
        for at in columns:
            meanings[at] = meaning
    return meanings


def extension_in(status: str) -> str:
    """A status has parts such as "Submitted - 2 days late". Only an extension's holds a year."""
    parts = [part for part in status.split(" - ") if YEAR.search(part)]
    return re.sub(r"^\D*?: ?", "", parts[-1]) if parts else ""
