"""Makes single slips in correct allocators, and knows which lines a report may fairly name."""
import re
from dataclasses import dataclass
from functools import cached_property

from allocators.students import filled_in
from helpers.kit import REFERENCE

# The reports were not tuned on these. Whoever tunes on them must write new ones to keep aside.
KEPT_ASIDE = {name: filled_in(name) for name in ["careful", "words"]}
ALLOCATORS = {"reference": REFERENCE.read_text(), **KEPT_ASIDE,
              **{name: filled_in(name) for name in ["textbook", "longhand", "helpful", "stepwise"]}}

SIZES = [("needed", "old_size"), ("needed", "size"), ("spare", "needed"), ("missing", "needed"),
         ("wanted", "whole"), ("wanted", "size"), ("left", "whole"), ("held", "size"),
         ("total", "found"), ("total", "size"), ("total", "own"), ("before", "own")]
NEIGHBOURS = [("after", "block"), ("spare", "block"), ("remainder", "block"), ("behind", "block"),
              ("nb", "cur"), ("right", "cur"), ("left", "cur"), ("next", "prev")]
TYPES = {"void", "char", "unsigned", "int", "true", "false"}


def both_ways(pairs):
    return [(rf"\b{a}\b", b) for pair in pairs for a, b in (pair, pair[::-1])]


# Each is a pattern and its replacement. It is applied to one match on one line at a time.
OPERATORS = {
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
}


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

    @cached_property
    def lines(self):
        lines = self.correct.splitlines()
        lines[self.line - 1] = self.text
        return lines

    @property
    def original(self):
        return self.correct.splitlines()[self.line - 1]

    @property
    def source(self):
        return "\n".join(self.lines) + "\n"

    @property
    def name(self):
        return f"{self.allocator} {self.function}: {self.text.strip()}"

    @property
    def kept_aside(self):
        return self.allocator in KEPT_ASIDE

    def guarded_by(self, number):
        """The lines under an if, a for or a while, with those of its else."""
        depth = indent_of(self.lines[number - 1])
        while self.lines[number - 1].endswith("{") or indent_of(self.lines[number - 1]) > depth:
            number += 1
            yield number

    def follow(self, numbers, names, found):
        """Adds each line that uses one of `names`, or a variable that such a line has set."""
        changed = {self.line, *self.guarded_by(self.line)}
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
        found = set()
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
                        yield kind(allocator, source, operator, function, number, text)


def all_slips():
    return slips_in(ALLOCATORS, OPERATORS, Slip)
