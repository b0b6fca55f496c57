"""Makes single slips in four allocators that have heap formats of their own."""
import hashlib
import re
from functools import cached_property

from allocators.slips import Slip, both_ways, functions_of, slips_in
from helpers.kit import ROOT

OWN_ALLOCATORS = {path.stem: path.read_text()
                  for path in sorted((ROOT / "grader/tests/allocators/own").glob("*.inc"))}

OPERATORS = {
    "drop": [(r"^ +(?!return|break|char|node|size_t|u?int|void)[\w*(].*( [-+|&]?= .*|\(.*\));$",
              "    ;")],
    "shift": [(r" [-+] TAG\b", ""), (r"2 \* TAG", "TAG"), (r"(?<=[-+] )TAG\b", "2 * TAG")],
    "mask": [(r" & ~7u", ""), (r" \| (TAKEN|LOWER_TAKEN|used)", ""), (r"~(?=LOWER)", ""),
             (r"[|&]=", "="), (r"\| 1\b", "| 0"), (r"\| 0\b", "| 1"), (r", 1\)", ", 0)"),
             (r"len, 0\)", "len, 1)"), *both_ways([("true", "false")])],
    "neighbour": [(r"\b(RIGHT|above)\(b\)", "b"),
                  *both_ways([("after", "b"), ("next", "prev"), ("NEXT", "PREV"), ("TOP", "END"),
                              ("TAKEN", "LOWER_TAKEN")])],
    "size": [*both_ways([("len", "want")]), (r"\bwant\b", "size"), (r"len - want", "len"),
             (r"\+=", "="), (r"(?<=[=<] )(LEAST|16)\b", "8")],
    "flip": [(r" == ", " != "), (r" != ", " == "), (r" <=? ", " > "), (r" >=? ", " < "),
             (r"(?<=\()!", "")],
}


class OwnSlip(Slip):
    @property
    def kept_aside(self):
        """A third, on which the reports were not tuned."""
        return hashlib.sha256(f"{self.line} {self.name}".encode()).digest()[0] % 3 == 0

    @cached_property
    def bodies(self):
        return {name: "\n".join(self.lines[numbers.start:numbers.stop - 1])
                for name, numbers in functions_of(self.lines)}

    @cached_property
    def fair_functions(self):
        """Its own, or its callers if it is one statement or only works out a value."""
        body = self.bodies[self.function]
        only_computes = self.function in ("padded", "bin_for", "scan", "look_up")
        if body.count(";") > 1 and not only_computes:
            return {self.function}
        return {self.function} | {name for name, caller in self.bodies.items()
                                  if re.search(rf"\b{self.function}\(", caller)}


def all_own_slips():
    return slips_in(OWN_ALLOCATORS, OPERATORS, OwnSlip)
