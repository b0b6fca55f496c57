"""Where the kit's own files are, and how mdriver is run."""
from __future__ import annotations

import contextlib
import hashlib
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from mmlab.errors import Problem

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / ".build"
CONFIG = ROOT / "grader/course.ini"
REFERENCE = ROOT / "solution/mm.c"
DESIGNS = ROOT / "solution/designs"
SKELETON = ROOT / "handout/mm.c"

SEED_FILE = "seed.txt"  # where a seed that the kit has made is kept, in OUT

# In UW's kit, this file holds mm_realloc, and includes mm.c.
REALLOC_FILE = "mm-realloc.c"

Json = dict[str, Any]


def clean_environment() -> dict[str, str]:
    """The environment without the seed, and without variables that would affect a child make."""
    passed_down = ("MAKE", "MFLAGS", "ARG_", "MM_SEED")
    return {name: value for name, value in os.environ.items() if not name.startswith(passed_down)}


def on_all_cores() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(len(os.sched_getaffinity(0)))


def sources_in(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in sorted(folder.glob("*"))
            if path.name in ("mm.c", REALLOC_FILE) or path.name.endswith((".h", ".inc"))}


def lines_of(saved: bytes) -> list[str]:
    return [line.decode("utf-8-sig", "replace") for line in saved.splitlines()]


def digest_of_files(paths: list[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(paths):
        digest.update(f"{path.name} {path.stat().st_size} ".encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def kit_digest() -> str:
    """Changes with anything in the kit that could change a result."""
    patterns = ["mdriver", "mmworker", "*.so", "*.o", "include/*", "32/mmworker", "32/*.o"]
    return digest_of_files([path for pattern in patterns for path in BUILD.glob(pattern)])


def stored_json(path: Path) -> Json:
    """Empty if it is missing or damaged."""
    with contextlib.suppress(OSError, ValueError, TypeError):
        return dict(json.loads(path.read_bytes()))
    return {}


@dataclass
class Run:
    output: str
    errors: str
    status: int
    result: Json  # empty if mdriver wrote none


@dataclass
class Course:
    """How every file is to be graded. Its paths are absolute."""
    config: Path = CONFIG
    layout: str | None = None
    traces: list[Path] = field(default_factory=list)
    seed: bytes | None = None
    compiler: str = ""  # in place of $CC
    checkpoint: bool = False

    def own_seed(self) -> bytes | None:
        """That of a course's folder."""
        path = self.config.with_name(SEED_FILE)
        return path.read_bytes() if self.config.name == CONFIG.name and path.exists() else None

    def run(self, *words: str, cwd: Path | None = None) -> Run:
        """Runs mdriver. The seed and the result are passed in files that have no name, so that
        they are in no argument or environment variable, and nothing else can open them."""
        command = [str(BUILD / "mdriver"), f"--config={self.config}", *words]
        command += [f"--traces={path}" for path in self.traces]
        command += ["--checkpoint"] if self.checkpoint else []
        if self.layout:
            command.append(f"--layout={self.layout}")
        environment = clean_environment() | ({"CC": self.compiler} if self.compiler else {})
        with TemporaryFile() as result, TemporaryFile(buffering=0) as seed:
            result_path = Path(f"/proc/self/fd/{result.fileno()}")
            command.append(f"--json={result_path}")
            if self.seed is not None:
                seed.write(self.seed)
                command.append(f"--seed-file=/proc/self/fd/{seed.fileno()}")
            done = subprocess.run(command, cwd=cwd, env=environment, check=False,
                                  stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8",
                                  errors="replace", pass_fds=[result.fileno(), seed.fileno()])
            return Run(done.stdout, done.stderr, done.returncode, stored_json(result_path))

    def grade(self, folder: Path, *words: str) -> Run:
        """Grades what mmchoose chose."""
        file = REALLOC_FILE if (folder / REALLOC_FILE).exists() else "mm.c"
        return self.run("--feedback", *words, file, cwd=folder)

    def ask(self, question: str, quietly: bool = False) -> str:
        """Runs a command that only prints, such as --rubric."""
        run = self.run(question)
        if run.status != 0:
            message = re.sub(r"/proc/self/fd/\d+", "the seed file", run.errors)
            raise Problem(message.replace("error: ", "", 1).rstrip())
        print("" if quietly else run.errors, end="", file=sys.stderr)  # warnings about the traces
        return run.output

    def describe(self, quietly: bool = False) -> Json:
        description: Json = json.loads(self.ask("--describe", quietly))
        return description
