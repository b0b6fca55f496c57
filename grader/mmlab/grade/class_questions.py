"""QUESTIONS=1: a sheet of questions for each student of a class."""
import json
from dataclasses import asdict
from pathlib import Path

from mmlab import pack
from mmlab.files import write_atomically, write_tree
from mmlab.grade.rows import Row
from mmlab.kit import Course, Json, on_all_cores, sources_in, stored_json
from mmlab.questions.asking import Question
from mmlab.questions.pages import Sheet, choose, pages_of


def sheet_of(course: Course, description: Json, row: Row, folder: Path) -> Sheet:
    """The questions are kept for as long as the result is."""
    path, sources = folder / "questions.json", sources_in(folder)
    key = row.key + row.verdict  # After an error, the same file is graded again.
    try:
        questions = [Question(**one) for one in stored_json(path)[key]]
    except (KeyError, TypeError):
        has_run = row.verdict in ("pass", "fail")
        questions = choose(course, description, sources) if has_run else []
        write_atomically(path, json.dumps({key: list(map(asdict, questions))}).encode())
    sheet = Sheet(str(row.student), questions, description)
    write_tree(folder, pages_of([sheet]))
    return sheet


def pages_for_class(course: Course, description: Json, rows: list[Row],
                    students: Path) -> tuple[pack.Tree, list[str]]:
    """Writes each student's own. Returns all in one for printing, and remarks."""
    with on_all_cores() as pool:
        sheets = list(pool.map(
            lambda row: sheet_of(course, description, row, students / row.folder), rows))
    left_out = [row.student.id for row, sheet in zip(rows, sheets) if not sheet.questions]
    remark = f"No questions, for want of an mm_malloc that passes: {', '.join(left_out)}"
    pages = pages_of([sheet for sheet in sheets if sheet.questions])
    return pages, [remark] if left_out else []
