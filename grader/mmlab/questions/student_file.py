"""One student's file, as make questions sees it: its lines, and what mdriver says when it runs."""
from __future__ import annotations

import json
import re
from dataclasses import dataclass, replace
from pathlib import Path

from mmlab.errors import Problem
from mmlab.kit import SKELETON, Course, Json, lines_of
from mmlab.ship.edition import skeleton_of

OWN_FUNCTIONS = ["mm_malloc", "mm_free", "mm_realloc", "mm_calloc"]
BAD_FREES = ["free-twice", "free-twice-merged", "free-misaligned", "free-inside", "free-outside"]


def code_of(line: str) -> str:
    return re.sub(r"/\*.*?\*/|//.*", "", line).strip()


def address(offset: int) -> str:
    return f"heap+{offset:#x}"


@dataclass
class Scene:
    """A few calls, of which the last is asked about."""
    calls: list[Json]

    @property
    def before(self) -> Json:
        return self.calls[-2]

    @property
    def last(self) -> Json:
        return self.calls[-1]

    def story(self) -> str:
        told = [one["call"] + (f" = {address(one['result'])}" if "result" in one else "")
                for one in self.calls[:-1]]
        return f"These calls made the heap below: {', '.join(told)}."


class StudentFile:
    def __init__(self, course: Course, description: Json, folder: Path) -> None:
        """`folder` holds a copy of the student's files, and gets more files."""
        self.course, self.folder = replace(course, traces=[]), folder
        self.is_blockinfo = description["layout"] == "blockinfo"
        self.given = SKELETON.read_text(encoding="utf-8") + skeleton_of(description)
        self.lines = lines_of((folder / "mm.c").read_bytes())
        self.checked = self.run("--check", "mm.c")

    def run(self, *words: str) -> Json:
        result = self.course.run(*words, cwd=self.folder).result
        if result.get("verdict", "error") == "error":
            raise Problem("the grader failed: " + (result.get("failure") or {}).get("message", ""))
        return result

    def passes(self, function: str) -> bool:
        own = [one for one in self.checked["situations"]
               if one["name"].startswith(function[len("mm_"):]) and one["name"] not in BAD_FREES]
        return bool(own) and all(one["verdict"] == "pass" for one in own)

    def wrote(self, place: Json) -> bool:
        """Whether the student wrote this line, and not the skeleton's author."""
        if place["file"] != "mm.c" or not 0 < place["line"] <= len(self.lines):
            return False
        function = re.escape(place["function"])
        is_given = place["function"] not in OWN_FUNCTIONS and re.search(
            rf"^\w[^\n]*\b{function}\(", self.given, re.M | re.I) is not None
        squeezed = "".join(self.code(place["line"]).split())
        return not is_given or squeezed not in "".join(self.given.split())

    def code(self, line: int) -> str:
        return code_of(self.lines[line - 1])

    def with_trace(self, requests: list[str]) -> list[str]:
        (self.folder / "asked.trace").write_text("\n".join(requests) + "\n", encoding="utf-8")
        return ["--traces", "asked.trace", "mm.c"]

    def inspect(self, requests: list[str]) -> Scene | None:
        """It has mm_init, and a call for each request. None if they do not all pass."""
        run = self.course.run("--inspect", *self.with_trace(requests), cwd=self.folder)
        if run.status not in (0, 1):
            raise Problem(f"the grader failed: {run.errors}")
        return Scene(json.loads(run.output)) if run.status == 0 else None

    def heap_size_after(self, requests: list[str]) -> int:
        """0 if the requests do not all pass."""
        trace: Json = self.run("--check", *self.with_trace(requests))["traces"][0]
        return int(trace["heap_size"]) if trace["verdict"] == "pass" else 0

    def check_without(self, line: int) -> Json:
        lines = [text if number != line else "" for number, text in enumerate(self.lines, 1)]
        (self.folder / "without.c").write_text("\n".join(lines), encoding="utf-8")
        return self.run("--check", "without.c")
