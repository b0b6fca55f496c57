"""What goes back to the students."""
from __future__ import annotations

import html
import re

from mmlab import pack
from mmlab.grade.rows import Row
from mmlab.lms.csv_file import number
from mmlab.lms.export import value_of


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)


def working(row: Row) -> list[str]:
    """How the final grade follows from the score. It ends with what the gradebook has."""
    if not row.in_gradebook:
        return ["This has no final grade yet. The course staff will look at it."]
    comments = [f"Comment: {printable(one.cells['comment'])}" for one in row.decisions
                if one.cells["comment"]]
    grade, most = value_of(row.in_gradebook), row.listing.most or row.total
    if grade is None or grade != row.scaled_final:
        entered = printable(row.in_gradebook) if grade is None else f"{grade:g}/{number(most)}"
        return ["The course staff entered your grade themselves.", *comments,
                f"Final grade: {entered}"]
    lines = [f"Score: {number(row.score)}"] if grade != row.score or row.marks else []
    lines += [f"{name.capitalize()}: +{number(mark)}" for name, mark in row.marks.items()]
    if row.late:
        cost = f": -{number(row.penalty)}" if row.penalty else ""
        lines.append(f"Handed in {row.lateness}{cost}")
    if row.points:
        lines.append(f"From the course staff: {row.points:+g}")
    if row.factor != 1:
        lines.append(f"Scaled from {row.total:g} points to the gradebook's {most:g}")
    return [*lines, *comments, f"Final grade: {number(grade)}/{number(most)}"]


def feedback_text(row: Row) -> bytes:
    lines = [f"File graded: {printable(row.file) or 'none'}", *working(row), "", row.report]
    return "\n".join(lines).encode(errors="replace")


def short_summary(row: Row) -> str:
    """For Moodle's column, which holds HTML. In ASCII, it suits a file of any encoding."""
    parts = ", ".join(f"{name} {number(points)}" for name, points in row.parts.items())
    lines = [f"Points: {parts}", *working(row)]
    return html.escape("; ".join(lines), quote=False).encode("ascii", "xmlcharrefreplace").decode()


def name_for_upload(row: Row, platform: str) -> str | None:
    """Canvas and Moodle find the student by the fields between underscores."""
    if platform == "Canvas":
        return f"{row.upload.return_prefix}feedback.txt" if row.upload.return_prefix else None
    if platform == "Moodle":
        name = re.sub(r"[_/\\]", " ", printable(row.student.name)).lstrip(".~") or "Participant"
        participant = row.gradebook_id or row.student.id
        return f"{name}_{participant}_assignsubmission_file_/feedback.txt" \
            if participant.isdigit() else None
    return f"{row.folder}.txt"


def feedback_zip(rows: list[Row], platform: str) -> tuple[bytes, list[str]]:
    """Also returns remarks on those whom it will not reach as it should."""
    tree: pack.Tree = {}
    left_out, misnamed = [], []
    for row in rows:
        name = name_for_upload(row, platform)
        # Canvas may show one upload's feedback to the whole group.
        mates = [one for one in rows if row.group and one.group == row.group]
        is_private = platform == "Canvas" and len(set(map(feedback_text, mates))) > 1
        has_no_place = name in tree or is_private
        is_not_ready = not row.is_identified or row.verdict == "error"
        if not name or has_no_place or is_not_ready:
            left_out.append(row.student.id)
            continue
        tree[name] = feedback_text(row)
        upload = row.upload.source[len(row.upload.return_prefix):]
        if platform == "Canvas" and not upload.lower().endswith((".c", ".h", ".txt")):
            misnamed.append(f"{row.student.id} ({upload})")
    remarks = [("Not in feedback.zip, so send their feedback.txt yourself", left_out),
               ("Canvas gives feedback the name of the upload, so tell these to open it as text",
                misnamed)]
    return pack.as_zip(tree), [f"{words}: {', '.join(ids)}" for words, ids in remarks if ids]
