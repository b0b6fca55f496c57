"""The page that staff read after a class run."""
from __future__ import annotations

import statistics
from collections import Counter
from pathlib import Path
from urllib.parse import quote

from mmlab.charts import Point, histogram, scatter
from mmlab.grade.rows import Row, leaders
from mmlab.grade.similarity import Pair
from mmlab.lms.csv_file import number
from mmlab.markup import Markup, page, section, table, tag


def link(row: Row, file: str = "feedback.txt") -> Markup:
    return tag("a", row.student, href=f"students/{quote(row.folder)}/{file}")


def verdict_counts(rows: list[Row]) -> str:
    counts = Counter(row.verdict for row in rows)
    return ", ".join(f"{counts[verdict]} {verdict}"
                     for verdict in ("pass", "fail", "rejected", "error") if counts[verdict])


def in_need(rows: list[Row]) -> list[Row]:
    """Those with no grade come first."""
    return sorted((row for row in rows if row.notes or row.late),
                  key=lambda row: row.final is not None)


def leaderboard(rows: list[Row]) -> Markup:
    return table(["", "Student", "Score", "Utilization", "Speed"], (
        [place, link(row, "mm.c"), number(row.score), f"{row.utilization:.1%}", f"{row.speed:.3f}"]
        for place, row in enumerate(leaders(rows), 1)))


def similar_section(pairs: list[Pair]) -> Markup:
    return section(
        "Submissions that look alike",
        tag("p", "These are leads, not verdicts. The skeleton is left out, but honest solutions to "
                 "a short lab still resemble each other. Read both files."),
        table(["Share of the first", "First", "Second"],
              ([f"{pair.percent}%", link(pair.first, "mm.c"), link(pair.second, "mm.c")]
               for pair in pairs)))


def situations_section(rows: list[Row]) -> Markup:
    ran = sum(row.verdict in ("pass", "fail") for row in rows)
    failing = Counter(name for row in rows for name in row.failed_situations)
    return section("What to teach again", table(["Situation", "Students who fail it", "Share"], (
        [name, count, f"{count / ran:.0%}"] for name, count in failing.most_common())),
        tag("small", f"Of the {ran} whose file ran, without untouched skeletons. All of them pass "
                     "the other situations."))


def cells_for_everyone(row: Row) -> list[str | Markup]:
    seconds_late = row.late_by.total_seconds() if row.late_by else int(row.late)
    lateness = tag("span", row.lateness.replace("late by ", ""), data_order=seconds_late)
    return [link(row), row.verdict, number(row.score), lateness, number(row.penalty or None),
            number(row.points or None), number(row.final), row.failure]


def everyone_section(rows: list[Row]) -> Markup:
    titles = ["Student", "Verdict", "Score", "Late by", "Penalty", "Adjustment", "Final",
              "First failure"]
    script = Markup(Path(__file__).with_name("sort.js").read_text(encoding="utf-8"))
    everyone = table(titles, map(cells_for_everyone, rows))
    return section("Everyone", tag("small", "Click a title to sort."),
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
    grades = section("Final grades", histogram([min(one, most) for one in finals], most))
    figures = section("Utilization against speed", scatter(points),
                      tag("small", "A cross failed a trace, and is measured on the others."))
    return tag("div", grades, figures, class_="side")


def tables_side_by_side(rows: list[Row]) -> Markup:
    begun = [row for row in rows if not row.is_skeleton]
    kinds = Counter(row.failure for row in begun if row.failure and row.file)
    failures = section("Commonest first failures", table(["Kind", "Students"], kinds.most_common()))
    return tag("div", section("Leaderboard", leaderboard(rows)), situations_section(begun),
               failures, class_="side")


def summary_page(rows: list[Row], changes: list[str], remarks: list[str],
                 pairs: list[Pair] | None) -> bytes:
    finals = [row.final for row in rows if row.final is not None]
    most = max(row.max_score for row in rows) or 1
    opening = f"{len(rows)} students: {verdict_counts(rows)}."
    if finals:
        opening += (f" Median {statistics.median(finals):.1f} and mean "
                    f"{statistics.mean(finals):.1f}, out of {number(most)}.")
    parts = [tag("p", opening), needs_section(rows, remarks)]
    if changes:
        parts.append(section("Changed since the last run", *(tag("p", line) for line in changes)))
    parts += [charts_side_by_side(rows, finals, most), tables_side_by_side(rows),
              everyone_section(rows)]
    if pairs is not None:
        parts.append(similar_section(pairs))
    return page("Malloc lab: the class", *parts)
