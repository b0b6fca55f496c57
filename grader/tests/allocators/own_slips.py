"""Makes single slips in allocators that have heap formats of their own."""
import difflib
import hashlib
import re
from functools import cache, cached_property

from allocators.slips import (SEEN_IN_CLASS, STALE_ROVER, Slip, both_ways, each, functions_of,
                              slips_in)
from helpers.kit import ROOT, changed

OWN_ALLOCATORS = {path.stem: path.read_text()
                  for path in sorted((ROOT / "grader/tests/allocators/own").glob("*.inc"))}

# The reports were not tuned on any slip in these, or in their quirked variants.
KEPT_ASIDE = {"roving"}

# Harmless departures from the usual format. A name is that of an allocator, "+", and the quirk.
QUIRKS = {
    # The end marker is 0, and so does not say "used".
    "explicit+end-zero": [
        ("if (!(after->tag & 1)) {", "if (after->tag != 0 && !(after->tag & 1)) {"),
        ("put_header(above(b), 0, true);", "put_header(above(b), 0, false);"),
        ("words[1] = 0 | 1;", "words[1] = 0;")],
    # A tag holds the room between the two tags.
    "explicit+room": [
        ("return b->tag & ~(size_t)7;", "return (b->tag & ~(size_t)7) + 2 * TAG;"),
        ("b->tag = len | used;", "b->tag = (len - 2 * TAG) | used;"),
        ("- TAG) = len | used;", "- TAG) = (len - 2 * TAG) | used;"),
        ("if (!(below & 1)) {\n", "if (!(below & 1)) {\n        below += 2 * TAG;\n"),
        ("put_header(above(b), 0, true);", "above(b)->tag = 0 | 1;")],
    # Eight spare bytes always follow the end marker.
    "implicit+spare-word": [
        ("mem_sbrk(2 * TAG);", "mem_sbrk(2 * TAG + 8);"),
        ("NULL;\n    }\n    AT(", "NULL;\n    }\n    b -= 8;\n    AT(")],
    # A used block's footer only says "used".
    "nextfit+plain-footer": [("*word(b + len - TAG) = len | 1;", "*word(b + len - TAG) = 1;")],
    # The heads of the lists lie in a used block, after the first free one.
    "segregated+records": [
        ("    bins = mem_sbrk(BINS * sizeof(char *) + 2 * TAG);\n",
         "    size_t len = BINS * sizeof(char *) + 2 * TAG;\n"
         "    char *b = (char *)mem_sbrk(2 * TAG + 256 + len) + 2 * TAG;\n"
         "    HEAD(b) = 256 | LOWER_TAKEN;\n"
         "    TAIL(b) = 256;\n"
         "    bins = (char **)(b + 256);\n"
         "    HEAD(bins) = len | TAKEN;\n"),
        ("+ 1) = TAKEN | LOWER_TAKEN;\n", "+ 1) = TAKEN | LOWER_TAKEN;\n    enter(b);\n")],
    "roving+room": [("((bytes) | (state))", "(((bytes) - 2 * WORD) | (state))"),
                    ("(HEADER(h) & ~(size_t)7)", "((HEADER(h) & ~(size_t)7) + 2 * WORD)")],
    "roving+spare-word": [("mem_sbrk(2 * WORD);", "mem_sbrk(3 * WORD);"),
                          ("got - WORD;", "got - 2 * WORD;")],
}


def base_of(allocator):
    return allocator.partition("+")[0]


QUIRKED = {name: changed(*edits, source=OWN_ALLOCATORS[base_of(name)])
           for name, edits in QUIRKS.items()}

OPERATORS = {
    "rover": [*STALE_ROVER, (r"(?<=rover == )after", "b"), (r"(?<=rover == )b\b", "before"),
              (r"(?<= {8}rover = )b;", "after;"), (r"(?<=rover = )before", "b"),
              (r"(?<=rover = )FORWARD\((\w+)\)", r"\1")],
    "drop": [(r"^ +(?!return|break|char|node|size_t|u?int|void)[\w*(].*( [-+|&]?= .*|\(.*\));$",
              "    ;")],
    "shift": [(r" [-+] TAG\b", ""), (r"2 \* TAG", "TAG"), (r"(?<=[-+] )TAG\b", "2 * TAG"),
              (r" [-+] WORD\b", ""), (r"2 \* WORD", "WORD"), (r"(?<=[-+] )WORD\b", "2 * WORD")],
    "mask": [(r" & ~7u", ""), (r" \| (TAKEN|LOWER_TAKEN|used)", ""), (r"~(?=LOWER)", ""),
             (r"[|&]=", "="), (r"\| 1\b", "| 0"), (r"\| 0\b", "| 1"), (r", 1\)", ", 0)"),
             (r"len, 0\)", "len, 1)"), *both_ways([("true", "false"), ("IN_USE", "VACANT")])],
    "neighbour": [(r"\b(RIGHT|above)\(b\)", "b"),
                  *both_ways([("after", "b"), ("next", "prev"), ("NEXT", "PREV"), ("TOP", "END"),
                              ("TAKEN", "LOWER_TAKEN"), ("upper", "blk"), ("FORWARD", "BACK"),
                              ("UPPER", "LOWER")])],
    "size": [*both_ways([("len", "want")]), (r"\bwant\b", "size"), (r"len - want", "len"),
             (r"\+=", "="), (r"(?<=[=<] )(LEAST|16)\b", "8"),
             *both_ways([("bytes", "need"), ("extra", "need")]), (r"\bSMALLEST\b", "16")],
    "flip": [(r" == ", " != "), (r" != ", " == "), (r" <=? ", " > "), (r" >=? ", " < "),
             (r"(?<=\()!", "")],
    "choice": [(r"!(BUSY\(TOP\(b\)\)|is_used\(b\)) && ", ""), (r"len >= want && ", ""),
               (r" && \w+\((TOP\(b\)|b)\) >= want", ""), (r"\bb != NULL && (?=length)", ""),
               (r"(?<=while \()blk != NULL &&$", ""), (r"IS_FREE\(\w+\) &&$", ""),
               *each(r"(\((?:b|blk)\)+ (?:>=|<)) (want|need)\b", r"\1 \2 - 8", r"\1 \2 / 2",
                     r"\1 16"),
               *each(r"len >= want(?= &&)", "len >= want - 8", "len >= 16")],
    "sbrk": [*each(r"mem_sbrk\((\w+)\)", r"mem_sbrk(\1 - 8)", r"mem_sbrk(\1 / 2)",
                   r"mem_sbrk(\1 + 4)", r"mem_sbrk(-\1)"),
             *each(r"want < (4096) \? 4096 : want", r"\1", r"\1 - want", "want + 4"),
             *each(r"want > (STEP) \? want : STEP", r"\1", r"\1 - want", "want + 4"),
             *each(r"\(want \+ 1023\) & ~1023u", "want & ~1023u", "1024 - want", "want + 1023"),
             *each(r"\(need / GROWTH \+ 1\) \* GROWTH", "need / GROWTH * GROWTH", "GROWTH - need",
                   "need + GROWTH - 1")],
    # A bit or a link is given the value that it has.
    "idle": [(r"AT\(END\((.*)\)\) = .* \| 1;", r"AT(TOP(\1)) |= 1;"),
             (r"AT\(END\((.*)\)\) = .* \| 0;", r"AT(TOP(\1)) &= ~1u;"),
             (r"(AT\(TOP\(b\)\)|\*word\(b\)) = (len|want) \| 1;", r"\1 &= ~1u;"),
             (r"\*word\(b \+ len - TAG\) = (len \| )?1;", "*word(b) |= 1;"),
             (r"\*word\(b \+ len - TAG\) = .* \| 0;", "*word(b) &= ~1u;"),
             (r"put_footer\((\w+), .*, true\);", r"\1->tag |= 1;"),
             (r"put_footer\((\w+), .*, false\);", r"\1->tag &= ~1u;"),
             (r"TAIL\((\w+)\) = .*", r"HEAD(\1) |= LOWER_TAKEN;"),
             (r"&= ~LOWER_TAKEN;", "|= TAKEN;"), (r"\|= (\w*TAKEN);", r"&= ~\1;"),
             (r"FOOTER\((\w+)\) = .*IN_USE\);", r"HEADER(\1) |= IN_USE;"),
             (r"FOOTER\((\w+)\) = .*VACANT\);", r"HEADER(\1) &= ~IN_USE;"),
             (r"(\w+)->(next->prev|prev->next) = .*", r"\1->\2 = \1;"),
             (r"((?:NEXT|PREV|FORWARD|BACK)\([A-Z]+\((\w+)\)\)) = .*", r"\1 = \2;"),
             (r"(first->prev|PREV\(bins\[bin\]\)|BACK\(list_head\)) = .*", r"\1 = NULL;"),
             (r"(poke\(origin \+ (?:next \+ TAG|prev)), \w+\)", r"\1, b - origin)"),
             (r"(poke\(origin \+ root \+ TAG), .*\)", r"\1, 0)")],
}

ONLY_COMPUTE = ("padded", "bin_for", "scan", "look_up", "go_round", "find_block", "with_tags")


def hashed(text):
    return hashlib.sha256(text.encode()).digest()


@cache
def lines_in_base(allocator):
    """For each line that a quirk leaves alone, its number without the quirk."""
    base = OWN_ALLOCATORS[base_of(allocator)]
    matcher = difflib.SequenceMatcher(None, QUIRKED.get(allocator, base).splitlines(),
                                      base.splitlines(), autojunk=False)
    return {here + step: there + step for here, there, length in matcher.get_matching_blocks()
            for step in range(1, length + 1)}


class OwnSlip(Slip):
    @property
    def kept_aside(self):
        """A third, on which the reports were not tuned. A quirk moves no slip in or out of it."""
        base = base_of(self.allocator)
        line = lines_in_base(self.allocator).get(self.line, self.line)
        name = base + self.name.removeprefix(self.allocator)
        return base in KEPT_ASIDE or hashed(f"{line} {name}")[0] % 3 == 0

    @cached_property
    def bodies(self):
        return {name: "\n".join(self.lines[numbers.start:numbers.stop - 1])
                for name, numbers in functions_of(self.lines)}

    @cached_property
    def fair_functions(self):
        """Its own, or its callers if it is one statement or only works out a value."""
        body = self.bodies[self.function]
        only_computes = self.function in ONLY_COMPUTE
        if body.count(";") > 1 and not only_computes:
            return {self.function}
        return {self.function} | {name for name, caller in self.bodies.items()
                                  if re.search(rf"\b{self.function}\(", caller)}


def all_own_slips():
    """With a quirk, only a tenth of the slips that are not of a kind seen in class."""
    yield from slips_in(OWN_ALLOCATORS, OPERATORS, OwnSlip)
    for slip in slips_in(QUIRKED, OPERATORS, OwnSlip):
        if slip.operator in SEEN_IN_CLASS or hashed(f"{slip.line} {slip.name}")[1] % 10 == 0:
            yield slip
