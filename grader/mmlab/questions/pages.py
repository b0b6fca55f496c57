"""make questions: a sheet of questions and its key, each one page in print."""
import hashlib
from dataclasses import dataclass
from pathlib import Path
from random import Random

from mmlab import pack
from mmlab.errors import Problem
from mmlab.files import temporary
from mmlab.kit import Course, Json, sources_in
from mmlab.markup import Markup, page, tag
from mmlab.questions.asking import Question, questions_for
from mmlab.questions.student_file import StudentFile, address

STYLE = """
@page { margin: 12mm; } body { max-width: 760px; font-size: 13px; line-height: 1.3; }
@media print { body { padding: 0; } } body > h1 { display: none; }
article { break-after: page; } article:last-child { break-after: auto; }
h2 { margin: 0 0 4px; } ol { padding-left: 20px; margin: 6px 0; } li { break-inside: avoid; }
p { margin: 2px 0; overflow-wrap: anywhere; } .key li { margin-bottom: 6px; }
ol:has(.room) { display: flex; flex-direction: column; min-height: 230mm; }
li { flex-grow: 1; } li:has(.drawing) { flex-grow: 4; }
.heap { display: flex; flex-wrap: wrap; margin: 4px 0; font: 11px/1.2 monospace; }
.heap span { padding: 2px 6px; margin: 0 -1px -1px 0; border: 1px solid #333; white-space: pre; }
.heap .free { font-weight: bold; border-bottom: 4px double #333; } .key { font-size: inherit; }
"""
SCALE = ("Give 2 points for a right answer with its reason, 1 if they get there with a hint or "
         "with one slip, and 0 otherwise. A miss shows what to go over. It does not show who wrote "
         "the file.")
PART, USUAL_POINTS = "questions", 10
NO_QUESTIONS = "There are no questions for this file. They need an mm_malloc that passes."


@dataclass
class Sheet:
    owner: str
    questions: list[Question]
    description: Json  # of the course


def drawing(heap: Json) -> list[Markup]:
    if not heap:
        return []
    boxes = []
    for block in heap["blocks"]:
        state = ("used" if block["used"] else "free") if heap["has_blocks"] else "payload"
        boxes.append(tag("span", f"{block['offset']:#x}\n{state} {block['size']}", class_=state))
    boxes.append(tag("span", f"{heap['heap_size']:#x}\nthe break"))
    several = len(heap["lists"]) > 1
    lists = [f"{f'List {number}' if several else 'Free list'}: "
             + " > ".join([*map(address, offsets), "NULL"])
             for number, offsets in enumerate(heap["lists"]) if offsets or not several]
    return [tag("div", *boxes, class_="heap"), *([tag("p", "; ".join(lists))] if lists else [])]


def paragraphs(lines: list[str]) -> list[Markup]:
    return [tag("p", line) for line in lines]


def asked(sheet: Sheet) -> Markup:
    items = [tag("li", *paragraphs(one.text[:1]), *drawing(one.heap), *paragraphs(one.text[1:]),
                 tag("div", class_="drawing room" if one.heap_after else "room"))
             for one in sheet.questions]
    advice = "Answer from your own mm.c, without running it. A box shows an offset in the heap, " \
             "and a size in bytes."
    return tag("article",
               tag("h2", f"{sheet.description['title']}: questions for {sheet.owner}"),
               tag("p", advice if items else NO_QUESTIONS), tag("ol", *items))


def answered(sheet: Sheet) -> Markup:
    items = [tag("li", tag("p", tag("i", " ".join(one.text[-1 if one.heap else 0:]))),
                 *paragraphs(one.answer), *drawing(one.heap_after)) for one in sheet.questions]
    most = {part["name"]: part["max_score"] for part in sheet.description["manual"]}.get(PART)
    marks = [f"{total} gives {round((most or USUAL_POINTS) * total / (2 * len(items)), 1):g}"
             for total in range(2 * len(items), 0, -1)]
    where = f"Put the mark under '{PART}' in adjustments.csv." if most else \
        f"To count the mark, add 'manual = {PART} {USUAL_POINTS}' to the config."
    marking = [SCALE, f"Total: ____ of {2 * len(items)}. As a mark, {', '.join(marks)}. {where}"]
    return tag("article", tag("h2", f"Key for {sheet.owner}"),
               tag("p", "For staff. Each answer comes from running this file." if items else
                   NO_QUESTIONS),
               tag("ol", *items), *paragraphs(marking if items else []), class_="key")


def pages_of(sheets: list[Sheet]) -> pack.Tree:
    style = tag("style", Markup(STYLE))
    return {"questions.html": page("Questions", style, *map(asked, sheets)),
            "key.html": page("Key", style, *map(answered, sheets))}


def choose(course: Course, description: Json, sources: dict[str, bytes]) -> list[Question]:
    """The seed and the file decide."""
    facts = description["provenance"]["seed_fingerprint"].encode() + sources["mm.c"]
    with temporary(sources) as folder:
        student = StudentFile(course, description, folder)
        return questions_for(student, Random(hashlib.sha256(facts).digest()))


def pages_for_file(course: Course, path: Path) -> pack.Tree:
    headers = {name: text for name, text in sources_in(path.parent).items() if name[-2:] != ".c"}
    description = course.describe()
    questions = choose(course, description, {**headers, "mm.c": path.read_bytes()})
    if not questions:
        raise Problem(f"there is nothing to ask about {path}: its mm_malloc does not pass, or it "
                      "does not compile. See make check")
    return pages_of([Sheet(f"________________ ({path.name})", questions, description)])
