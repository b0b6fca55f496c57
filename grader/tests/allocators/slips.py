"""Makes single slips in correct allocators, and knows which lines a report may fairly name."""
import re
from dataclasses import dataclass, replace
from functools import cached_property

from allocators.students import filled_in, textbook
from helpers.kit import REFERENCE, before

# The reports were not tuned on these. Whoever tunes on them must write new ones to keep aside.
KEPT_ASIDE = {name: filled_in(name) for name in ["careful", "words", "wandering"]}
ALLOCATORS = {"reference": REFERENCE.read_text(), **KEPT_ASIDE,
              **{name: filled_in(name) for name in ["textbook", "longhand", "helpful", "stepwise"]}}

# A rover to tune on. Its other slips would be those of "textbook", and are left out.
WITH_A_ROVER = textbook(
    ("= search_free_list(wanted);", "= search_on(wanted);"),
    before("void *mm_malloc(size_t size) {", """static BlockInfo *rover;

static BlockInfo *search_on(size_t wanted) {
    if (mem_heapsize() == WORD_SIZE + MIN_BLOCK_SIZE + WORD_SIZE) {
        rover = NULL;
    }
    if (rover != NULL && SIZE(rover->size_and_tags) >= wanted) {
        return rover;
    }
    return search_free_list(wanted);
}

"""),
    before("    if (whole - wanted < MIN_BLOCK_SIZE) {", "    rover = block->next;\n"),
    ("    coalesce_free_block(block);\n}", """    BlockInfo *merged = coalesce_free_block(block);
    if (rover > merged && rover < following_block(merged)) {
        rover = merged;
    }
}"""))

SIZES = [("needed", "old_size"), ("needed", "size"), ("spare", "needed"), ("missing", "needed"),
         ("wanted", "whole"), ("wanted", "size"), ("left", "whole"), ("held", "size"),
         ("total", "found"), ("total", "size"), ("total", "own"), ("before", "own")]
NEIGHBOURS = [("after", "block"), ("spare", "block"), ("remainder", "block"), ("behind", "block"),
              ("nb", "cur"), ("right", "cur"), ("left", "cur"), ("next", "prev")]
TYPES = {"void", "char", "unsigned", "int", "true", "false"}


def both_ways(pairs):
    return [(rf"\b{a}\b", b) for pair in pairs for a, b in (pair, pair[::-1])]


def each(pattern, *replacements):
    return [(pattern, replacement) for replacement in replacements]


# The kinds that were taken from students' files.
SEEN_IN_CLASS = ("rover", "choice", "sbrk", "idle")

# The rover is not moved off a block that is merged or unlinked, or not in every case.
STALE_ROVER = [(r"^( {8,})rover = (?!NULL).*;$", r"\1;"),
               *each(r"(?<=if \()rover == (\w+)(?=\))", r"rover > \1", "rover == NULL")]

# Each is a pattern and its replacement. It is applied to one match on one line at a time.
# Of two kinds that make the same edit, the first gets it.
OPERATORS = {
    "rover": [*STALE_ROVER, (r"rover > (\w+) && .*(?=\))", r"rover == \1"),
              (r"rover = \w+->next;", ";"), (r"(?<=rover < )following_block\(\w+\)", "block"),
              (r"(?<=rover = )(\w+)->next", r"\1"), (r"(?<=rover = )merged", "block")],
    "drop": [(r"^ +(?!return|break)[\w*(][^ ]*( \*\).*?)?( [-+|&]?= .*|\(.*\));$", "    ;")],
    "payload": [(r"\b(payload_of|block_of)\(", "(void *)("), (r"(?<=\()ptr, WORD_SIZE", "ptr, 0"),
                (r"(?<=ADD\()block\b", "(char *)block + WORD_SIZE"), (r"(?<=\*\)ptr) - 8", ""),
                (r"(?<=\*\)cur) \+ 8", ""), (r"(?<=\*\))cur(?= [-+] [a-z])", "&cur->next"),
                (r"(?<=_free_block\()(\w+)", r"(void *)&\1->next"),
                (r"mm_free\(ptr\)", "mm_free((char *)ptr - 8)")],
    "shift": [(r" [-+] (WORD_SIZE|8)\b", ""), (r"(?<=, )WORD_SIZE", "2 * WORD_SIZE"),
              (r"(?<=block, )(whole|wanted)\b", r"\1 - WORD_SIZE"), (r" - 8\)", " - 16)"),
              (r"(?<=\*)(boundary_tag\(\w+\))", r"(\1 + 1)"), (r"\(char \*\)(?=cur|left)", ""),
              (r"UNSCALED_POINTER_ADD\((\w+), (whole|wanted)\)", r"\1 + \2")],
    "mask": [(r"\bSIZE\(", "("), (r" & ~7UL", ""), (r" \| (TAG_\w+|kept_tag)", ""), (r"~", ""),
             (r"~(?=TAG)", "!"), (r"[|&]=", "="), (r"\|=", "&="),
             (r"(?<=\| TAG_PRECEDING_USED);", " | TAG_USED;")],
    "neighbour": [(r"following_block\((\w+)\)", r"(\1)"),
                  *both_ways([*NEIGHBOURS, ("TAG_USED", "TAG_PRECEDING_USED")])],
    "size": both_ways(SIZES),
    "narrow": [(r"(?<=    )size_t(?= \w+[ ;])", "unsigned char"), (r"\(size_t \*\)", "(int *)"),
               (r"size_t \*tag", "int *tag")],
    "flip": [(r" == ", " != "), (r" != ", " == "), (r" <=? ", " > "), (r" >=? ", " < "),
             (r"(?<=\()!", ""), (r" \|\| ", " && ")],
    "choice": [*each(r"\b(search_free_list|next_fit)\((\w+)\)", r"\1(\2 - WORD_SIZE)",
                     r"\1(MIN_BLOCK_SIZE)"),
               *each(r"(found >=|\(cur\) >=|\(cur\) <) (total|wanted)\b", r"\1 \2 - WORD_SIZE",
                     r"\1 MIN_BLOCK_SIZE"),
               (r"size > needed && ", ""), (r"cur != NULL && ", ""),
               (r" && size_of\(cur\) < \w+", " && cur->next != NULL"),
               (r"!\(after->size_and_tags & TAG_USED\) && ", "")],
    "sbrk": [*each(r"\b(request_more_space|mem_sbrk)\((\w+)\)", r"\1(\2 / 2)", r"\1(-\2)",
                   r"\1(MIN_BLOCK_SIZE)"),
             *each(r"mem_sbrk\((\w+)\)", r"mem_sbrk(\1 - WORD_SIZE)", r"mem_sbrk(\1 + 4)"),
             *each(r"(\w+) \+ GROW_BY", "GROW_BY", r"GROW_BY - \1", r"\1 + GROW_BY - 1")],
    # A tag is set where it is set already, or cleared where it is clear.
    "idle": [(r"\|= (TAG_\w+);", r"&= ~\1;"), (r"&= ~(TAG_\w+);", r"|= \1;"),
             (r"(\S+) = \1 \| (TAG_\w+);", r"\1 &= ~\2;"),
             (r"(\S+) = \1 & ~(TAG_\w+);", r"\1 |= \2;"),
             (r"\*boundary_tag\((\w+)\) = .*", r"\1->size_and_tags &= ~TAG_USED;"),
             (r"\S.* (\|= |&= ~)TAG_PRECEDING_USED;", "end_marker()->size_and_tags |= TAG_USED;"),
             (r"(\w+)->(next->prev|prev->next) = .*", r"\1->\2 = \1;")],
}

# It looks idle, but changes the tag when mm_malloc is the caller.
NOT_IDLE = "helpful mark_free: after->size_and_tags |= TAG_PRECEDING_USED;"


def functions_of(lines):
    """For each of the student's functions but the checker, its name and its lines' numbers."""
    marks = [at for at, line in enumerate(lines) if "---- The allocator" in line]
    start = marks[0] if marks else 0
    for at in range(start, len(lines)):
        opening = re.match(r"\w.*?(\w+)\(.*\{$", lines[at])
        if opening and opening[1] in ("unsound", "mm_check"):
            return
        if opening:
            yield opening[1], range(at + 1, lines.index("}", at) + 2)


def indent_of(line):
    return len(line) - len(line.lstrip())


def assigned_by(line):
    return set(re.findall(r"^ *(?:[\w ]+ \*?)?(\w+)(?: [-+]?= |;)", line))


@dataclass
class Slip:
    allocator: str
    correct: str
    operator: str
    function: str
    line: int
    text: str
    added: str = ""  # A new line, which comes after the one that follows the changed line.

    @cached_property
    def lines(self):
        lines = self.correct.splitlines()
        lines[self.line - 1] = self.text
        if self.added:
            lines.insert(self.line + 1, self.added)
        return lines

    @property
    def original(self):
        return self.correct.splitlines()[self.line - 1]

    @property
    def source(self):
        return "\n".join(self.lines) + "\n"

    @property
    def name(self):
        return f"{self.allocator} {self.function}: {self.text.strip()}{self.added.strip()}"

    @property
    def has_a_line(self):
        """Whether there is a line to quote. A lost statement leaves none, nor does an idle one."""
        return self.operator != "idle" and self.text.strip() != ";"

    @property
    def kept_aside(self):
        return self.allocator in KEPT_ASIDE

    def guarded_by(self, number):
        """The lines under an if, a for or a while, with those of its else."""
        depth = indent_of(self.lines[number - 1])
        while self.lines[number - 1].endswith("{") or indent_of(self.lines[number - 1]) > depth:
            number += 1
            yield number

    def without_braces(self, number):
        """The same for a condition that has no brace on its first line, with all its own lines."""
        while self.lines[number - 2].endswith(("&&", "||")):
            number -= 1
        if not self.lines[number - 1].endswith((")", "&&", "||")):
            return
        depth = indent_of(self.lines[number - 1])
        yield number
        while indent_of(self.lines[number]) > depth or self.lines[number] == " " * depth + "else":
            number += 1
            yield number

    def follow(self, numbers, names, found):
        """Adds each line that uses one of `names`, or a variable that such a line has set."""
        changed = {self.line, *self.guarded_by(self.line), *self.without_braces(self.line)}
        for number in numbers:
            text = self.lines[number - 1]
            if number in changed or names & set(re.findall(r"\w+", text)):
                found.add(number)
                names |= assigned_by(text)
                names |= assigned_by(self.original) if number == self.line else set()

    @cached_property
    def fair_lines(self):
        """The changed line, those that it guards, and those that use its value."""
        functions = dict(functions_of(self.lines))
        found = set(self.without_braces(self.line))
        self.follow(range(self.line, functions[self.function].stop), set(), found)
        returns_it = any("return" in self.lines[number - 1] for number in found)
        for numbers in functions.values() if returns_it else []:
            self.follow(numbers, {self.function}, found)
        return found

    @cached_property
    def fair_functions(self):
        """Its own, or its callers if it only works out a value: no store can lie in it then."""
        bodies = {name: "\n".join(self.lines[numbers.start:numbers.stop - 1])
                  for name, numbers in functions_of(self.lines)}
        only_computes = not re.search(r"size_and_tags [-+|&]?= |mm_|_block\(\w+\);\n",
                                      re.sub(r"= \w+_block\(", "", bodies[self.function]))
        return {self.function} | {name for name, body in bodies.items()
                                  if only_computes and self.function + "(" in body}


def names_in(lines):
    return set(re.findall(r"(?<![>\w])[a-z_]+\b(?!\()", " ".join(lines)))


def edits_of(line, operators):
    for operator, edits in operators.items() if "//" not in line else []:
        for pattern, replacement in edits:
            for match in re.finditer(pattern, line):
                yield operator, line[:match.start()] + match.expand(replacement) + \
                    line[match.end():]


def moved_down(slip):
    """The idle store after the next statement, if that leaves it idle, and none in its place."""
    indent = " " * indent_of(slip.text)
    following = slip.lines[slip.line]
    only_lists = re.fullmatch(indent + r"(insert_free_block|push|enter|add_to_list)\(\w+\);",
                              following)
    other_tag = re.fullmatch(indent + r"\S+ (\|= |&= ~)\w+;", following) and \
        following.split()[0] != slip.text.split()[0]
    if only_lists or other_tag:
        yield replace(slip, text=indent + ";", added=slip.text)


def slips_in(allocators, operators, kind):
    """Leaves out those that use a variable which the function does not have."""
    for allocator, source in allocators.items():
        lines = source.splitlines()
        seen = set()
        for function, numbers in functions_of(lines):
            for number in numbers[1:]:
                known = names_in(lines[numbers.start - 1:number]) | TYPES
                for operator, text in edits_of(lines[number - 1], operators):
                    if (number, text) not in seen and names_in([text]) <= known:
                        seen.add((number, text))
                        slip = kind(allocator, source, operator, function, number, text)
                        yield slip
                        yield from moved_down(slip) if operator == "idle" else []


def all_slips():
    yield from (slip for slip in slips_in(ALLOCATORS, OPERATORS, Slip) if slip.name != NOT_IDLE)
    yield from slips_in({"textbook+rover": WITH_A_ROVER}, {"rover": OPERATORS["rover"]}, Slip)
