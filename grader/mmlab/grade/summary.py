"""The page that staff read after a class run."""
from __future__ import annotations

import statistics
from collections import Counter
from pathlib import Path
from urllib.parse import quote

from mmlab.charts import Point, histogram, scatter
from mmlab.grade.rows import Row, leaders
from mmlab.grade.similarity import Match
from mmlab.grade.student_page import PAGE
from mmlab.lms.csv_file import number
from mmlab.markup import Markup, joined, page, section, table, tag


def link(row: Row) -> Markup:
    return tag("a", row.student, href=f"students/{quote(row.folder)}/{PAGE}")


def verdict_counts(rows: list[Row]) -> str:
    counts = Counter(row.verdict for row in rows)
    return ", ".join(f"{counts[verdict]} {verdict}"
                     for verdict in ("pass", "fail", "rejected", "error") if counts[verdict])


def in_need(rows: list[Row]) -> list[Row]:
    """Those with no grade come first."""
    return sorted((row for row in rows if row.needs_a_look), key=lambda row: row.is_certain)


def leaderboard(rows: list[Row]) -> Markup:
    return table(["", "Student", "Score", "Utilization", "Speed"], (
        [place, link(row), number(row.score), f"{row.utilization:.1%}", f"{row.speed:.3f}"]
        for place, row in enumerate(leaders(rows), 1)))


def similar_section(groups: list[list[Match]]) -> Markup:
    return section(
        "Submissions that look alike",
        tag("p", "These are leads, not verdicts. The skeleton is left out, but honest solutions to "
                 "a short lab still resemble each other. Read the files."),
        table(["Group", "Student", "Own code in common", "With"],
              ([place, link(one.row), f"{one.percent}%", link(one.nearest)]
               for place, group in enumerate(groups, 1) for one in group)))


def mistakes_section(rows: list[Row]) -> Markup:
    begun = [row for row in rows if row.file and not row.is_skeleton]
    counts = Counter(words for row in begun for words in row.mistakes)
    examples = {words: row for row in reversed(begun) for words in row.mistakes}
    return section("What to teach again", table(["Mistake", "Students", "For example"], (
        [words, count, joined([link(examples[words]), " ", examples[words].mistakes[words]])]
        for words, count in counts.most_common())),
        tag("small", f"Of the {len(begun)} who changed the skeleton. Of a student's failures, only "
                     "the one that their report explains is counted."))


def cells_for_everyone(row: Row) -> list[str | Markup]:
    seconds_late = row.late_by.total_seconds() if row.late_by else int(row.late)
    lateness = tag("span", row.lateness.replace("late by ", ""), data_order=seconds_late)
    marks = [number(row.marks.get(part["name"])) or "not marked" for part in row.manual]
    return [link(row), row.section, row.verdict, number(row.score), *marks, lateness,
            number(row.penalty or None), number(row.points or None), number(row.final), row.failure]


def everyone_section(rows: list[Row]) -> Markup:
    titles = ["Student", "Section", "Verdict", "Score",
              *(part["name"].capitalize() for part in rows[0].manual), "Late by", "Penalty",
              "Adjustment", "Final", "First failure"]
    sections = [tag("option", name) for name in sorted({row.section for row in rows} - {""})]
    chooser = tag("select", tag("option", "Everyone", value=""), *sections, aria_label="Section")
    script = Markup(Path(__file__).with_name("sort.js").read_text(encoding="utf-8"))
    everyone = table(titles, map(cells_for_everyone, rows))
    return section("Everyone", chooser if sections else "", tag("small", " Click a title to sort."),
                   tag("div", everyone, id="everyone"), tag("script", script))


def why_in_need(row: Row) -> str:
    return "; ".join([row.lateness, *row.notes] if row.late else row.notes)


def needs_section(rows: list[Row], remarks: list[str]) -> Markup:
    cells = [[link(row), number(row.final) or "none yet", why_in_need(row)]
             for row in in_need(rows)]
    return section("Needs a look by hand", table(["Student", "Final", "Why"], cells),
                   *(tag("p", line) for line in remarks))


def charts_side_by_side(rows: list[Row], finals: list[float], most: float) -> Markup:
    points = [Point(row.utilization, row.speed, str(row.student), row.verdict != "pass")
              for row in rows if row.speed > 0]
    grades = section("Final grades", histogram(finals, most) if finals else "None yet.")
    figures = section("Utilization against speed", scatter(points),
                      tag("small", "A cross failed a trace, and is measured on the others."))
    return tag("div", grades, figures, class_="side")


def summary_page(title: str, rows: list[Row], changes: list[str], remarks: list[str],
                 groups: list[list[Match]] | None) -> bytes:
    finals = [row.final for row in rows if row.final is not None]
    most = max(row.total for row in rows) or 1
    opening = f"{len(rows)} students: {verdict_counts(rows)}."
    if finals:
        opening += (f" Median {statistics.median(finals):.1f} and mean "
                    f"{statistics.mean(finals):.1f}, out of {number(most)}.")
    parts = [tag("p", opening), needs_section(rows, remarks)]
    if changes:
        parts.append(section("Changed since the last run", *(tag("p", line) for line in changes)))
    parts += [mistakes_section(rows), everyone_section(rows),
              charts_side_by_side(rows, finals, most), section("Leaderboard", leaderboard(rows))]
    if groups is not None:
        parts.append(similar_section(groups))
    return page(title, *parts)
