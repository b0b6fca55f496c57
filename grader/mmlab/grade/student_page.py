"""The page on which a TA reads one student's report and code."""
import difflib
from pathlib import Path
from urllib.parse import quote

from mmlab.grade.feedback import feedback_text
from mmlab.grade.rows import Row
from mmlab.kit import lines_of, sources_in
from mmlab.markup import Markup, page, section, tag

PAGE = "index.html"


def listing(name: str, saved: bytes, skeleton: str) -> Markup:
    lines = lines_of(saved)
    theirs, ours = (["".join(line.split()) for line in text]
                    for text in [lines, skeleton.splitlines()])
    given = {at for start, _, size in difflib.SequenceMatcher(None, theirs, ours, False)
             .get_matching_blocks() for at in range(start, start + size) if size > 2}
    return section(name, tag("pre", *(
        tag("span", f"{at + 1:4}  {line}\n", class_="given" if at in given else "own")
        for at, line in enumerate(lines))))


def link_to_next(words: str, later: list[Row]) -> Markup:
    return tag("a", f"{words}: {later[0].student}", href=f"../{quote(later[0].folder)}/{PAGE}") \
        if later else Markup("")


def student_page(row: Row, later: list[Row], folder: Path, skeleton: str) -> bytes:
    """`later` are the students who come after this one."""
    in_section = [one for one in later if row.section and one.section == row.section]
    links = tag("nav", tag("a", "The class", href="../../summary.html"),
                link_to_next("Next", later), link_to_next(f"Next in {row.section}", in_section),
                *(tag("a", name, href=name) for name in ["questions.html", "key.html"]
                  if (folder / name).exists()))
    unmarked = [f"Not marked yet: {', '.join(row.unmarked)}"] if row.unmarked else []
    report = section("The report", *(tag("p", note) for note in row.notes + unmarked),
                     tag("pre", feedback_text(row).decode()))
    listings = [listing(name, saved, skeleton) for name, saved in sources_in(folder).items()]
    code = tag("div", *listings, tag("small", "Lines of the skeleton are dimmed."))
    return page(str(row.student), links, tag("div", report, code, class_="side wide"))
