"""Chooses questions on a student's own file. Every answer comes from running that file."""
from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from random import Random

from mmlab.kit import Json
from mmlab.questions.student_file import Scene, StudentFile, address, code_of

SIZES = [24, 40, 56, 72, 104, 136, 200]
MOST_LINES_TRIED = 8
CLEAR_RATIO = 1.15

# By the kind of failure, the rule at the top of the skeleton.
RULES = {"block-size": "Rule 1, on sizes", "preceding-tag": "Rule 2, on TAG_PRECEDING_USED",
         "footer": "Rule 3, on boundary tags", "uncoalesced": "Rule 4, on free neighbours",
         "list-links": "Rule 5, on the free list", "list-membership": "Rule 5, on the free list"}


@dataclass
class Question:
    kind: str
    text: list[str]
    answer: list[str]
    heap: Json = field(default_factory=dict)  # drawn with the question, as --inspect gives it
    heap_after: Json = field(default_factory=dict)  # drawn with the answer
    line: int = 0  # that the answer is about


def row_with_holes(student: StudentFile, dice: Random) -> tuple[list[str], list[int]]:
    """Also returns the sizes. The blocks 1 and 3 are freed, if mm_free works."""
    sizes = [dice.choice(SIZES) for _ in range(5)]
    sizes[1], sizes[3] = dice.sample(SIZES[3:], 2)
    slots_to_free = dice.sample([1, 3], 2)
    frees = [f"f {slot}" for slot in slots_to_free] if student.passes("mm_free") else []
    return [f"a {slot} {size}" for slot, size in enumerate(sizes)] + frees, sizes


def malloc_scene(student: StudentFile, dice: Random) -> Scene | None:
    """Both holes fit, and the request is no multiple of the alignment."""
    requests, sizes = row_with_holes(student, dice)
    return student.inspect([*requests, f"a 5 {dice.randrange(17, min(sizes[1], sizes[3]), 2)}"])


def free_scene(student: StudentFile, dice: Random) -> Scene | None:
    """The block has a free neighbour."""
    requests = row_with_holes(student, dice)[0]
    return student.inspect([*requests, f"f {dice.choice([0, 2, 2, 4])}"])


def what_to_draw(scene: Scene) -> str:
    if not scene.last["has_blocks"]:
        return ""
    return " Draw the blocks afterwards" + (", and give the order of the free list."
                                            if scene.last["lists"] else ".")


def predict_malloc(scene: Scene) -> Question:
    call = scene.last["call"]
    return Question("malloc", [scene.story(), f"What does your {call} return now, and why that?"
                               + what_to_draw(scene)],
                    [f"It returns {address(scene.last['result'])}."], scene.before, scene.last)


def predict_free(scene: Scene) -> Question | None:
    if not scene.last["has_blocks"]:
        return None  # Only the payloads are known, and what happens to those is plain.
    return Question("free", [scene.story(), f"Now comes {scene.last['call']}. What does your code "
                             "do?" + what_to_draw(scene)],
                    ["It leaves this heap."], scene.before, scene.last)


def which_line(student: StudentFile, scene: Scene, dice: Random) -> Question | None:
    """Only a word that this call wrote once, and changed."""
    writes = scene.last["writes"]
    times = Counter(write["offset"] for write in writes)
    words = [write for write in writes if write["size"] in (4, 8) and times[write["offset"]] == 1]
    changed = [write for write in words if write["change"] != "no change"]
    clear = [write for write in changed if write["calls"] and student.wrote(write["calls"][0])]
    if not clear:
        return None
    write = dice.choice([one for one in clear if one["is_record"]] or clear)
    place, *callers = write["calls"]
    purpose = f"The word is {write['field']}: {write['change']}." if write["is_record"] else \
        "The grader cannot tell what the word is for, so judge that by their code."
    return Question(
        "word", [scene.story(), f"Then {scene.last['call']} wrote {write['value']} into the word "
                 f"at {address(write['offset'])}. Which line did it, and what is that word for?"],
        [f"Line {place['line']}, in {place['function']}: {student.code(place['line'])}",
         *(f"Called from line {one['line']}, in {one['function']}." for one in callers), purpose],
        scene.before, line=place["line"])


def stands_alone(student: StudentFile, line: int) -> bool:
    """Whether the line is one whole statement, which can go without changing another's meaning."""
    code = student.code(line)
    earlier = [text for text in map(code_of, student.lines[:line - 1]) if text]
    is_one = code.endswith(";") and code.count(";") == 1 and not {"{", "}"} & set(code)
    return is_one and not code.startswith("return") and earlier[-1].endswith((";", "{", "}"))


def without_line(student: StudentFile, place: Json, function: str) -> Question | None:
    """Only if every situation of that function which then fails, fails in the same way."""
    line = place["line"]
    failed = [one for one in student.check_without(line)["situations"]
              if one["verdict"] == "fail" and one["function"] == function]
    kinds = {one["failure"]["kind"] for one in failed}
    rules = {RULES.get(kind) for kind in kinds} if student.is_blockinfo else kinds
    if len(rules) != 1 or None in rules or any(one["in_doubt"] for one in failed):
        return None
    failure = failed[0]["failure"]
    asked = "Which of the five rules breaks first" if student.is_blockinfo else "What goes wrong"
    return Question(
        "without", [f"Suppose that line {line}, in {place['function']}, is deleted: "
                    f"{student.code(line)}", f"{asked}, and in which situation of {function}?"],
        [f"{RULES.get(failure['kind'], 'It fails')} [{failure['kind']}].",
         "Any of these will do: " + "; ".join(f"{one['name']} ({one['title']})" for one in failed),
         f"In {failed[0]['name']}: {failure['message']}",
         "The grader reports one fault of a call. Accept another if they can show it."], line=line)


def which_rule(student: StudentFile, scenes: list[Scene], dice: Random,
               taken: list[int]) -> Question | None:
    places = {place["line"]: (place, call["call"].partition("(")[0])
              for scene in scenes for call in scene.calls[1:] for write in call["writes"]
              for place in write["calls"] if student.wrote(place)}
    lines = [line for line in sorted(places) if line not in taken and stands_alone(student, line)]
    dice.shuffle(lines)
    tries = (without_line(student, *places[line]) for line in lines[:MOST_LINES_TRIED])
    return next(filter(None, tries), None)


@dataclass
class Pair:
    """Two patterns of requests that end with the same payloads."""
    start: str
    ways: list[tuple[str, list[str]]]
    listen_for: str


def pairs_of_patterns(dice: Random) -> list[Pair]:
    count = dice.choice([30, 40, 50])
    small, large = dice.choice([(400, 1000), (500, 1200), (600, 1400)])
    first, second = ([4 * at + step for at in range(count)] for step in (0, 2))
    row = [f"a {slot} {[large, 16, small, 16][slot % 4]}" for slot in range(4 * count)]
    free_large, free_small = ([f"f {slot}" for slot in slots] for slots in (first, second))
    new_large = [f"a {slot} {large}" for slot in first]
    new_small = [f"a {slot} {small}" for slot in second]
    start = f"A program allocates {large}, 16, {small} and 16 bytes, and does that {count} times."
    return [
        Pair(f"{start} It frees those of {large} and {small} bytes, allocates {count} of {small} "
             f"bytes, and then {count} of {large}.",
             [(f"It frees those of {large} bytes first.",
               row + free_large + free_small + new_small + new_large),
              (f"It frees those of {small} bytes first.",
               row + free_small + free_large + new_small + new_large)],
             "the order of their free list, and which block their search takes"),
        Pair(f"{start} It frees those of {small} bytes and then those of {large}, and allocates "
             f"{count} of each size again.",
             [(f"It allocates those of {small} bytes first.",
               row + free_small + free_large + new_small + new_large),
              (f"It allocates those of {large} bytes first.",
               row + free_small + free_large + new_large + new_small)],
             "whether their search cuts up a large block while a small one would do"),
    ]


def which_wastes(student: StudentFile, dice: Random) -> Question | None:
    """Only if the two heaps are the same size, or clearly not."""
    for pair in dice.sample(pairs_of_patterns(dice), 2):
        dice.shuffle(pair.ways)
        sizes = [student.heap_size_after(requests) for _, requests in pair.ways]
        if 0 in sizes or min(sizes) < max(sizes) < CLEAR_RATIO * min(sizes):
            continue
        verdict = "Neither" if sizes[0] == sizes[1] else "AB"[sizes.index(max(sizes))]
        return Question(
            "waste", [pair.start, f"A: {pair.ways[0][0]} B: {pair.ways[1][0]}",
                      "Which needs the larger heap with your allocator, or neither? Why?"],
            [f"{verdict}. A ends with a heap of {sizes[0]} bytes, and B with {sizes[1]}.",
             f"Listen for {pair.listen_for}."])
    return None


def questions_for(student: StudentFile, dice: Random) -> list[Question]:
    """Each heap is drawn afresh, so that no question shows the answer to another."""
    if not student.passes("mm_malloc"):
        return []
    can_free = student.passes("mm_free")
    of_malloc = malloc_scene(student, dice)
    of_free = free_scene(student, dice) if can_free else None
    scenes = list(filter(None, [of_malloc, of_free]))
    word = None
    for make in dice.sample([malloc_scene, free_scene if can_free else malloc_scene], 2):
        scene = None if word else make(student, dice)
        word = which_line(student, scene, dice) if scene else word
    asked = [predict_malloc(of_malloc) if of_malloc else None,
             predict_free(of_free) if of_free else None, word,
             which_rule(student, scenes, dice, [word.line] if word else []),
             which_wastes(student, dice) if can_free else None]
    return [question for question in asked if question]
