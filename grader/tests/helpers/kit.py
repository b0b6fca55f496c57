"""Runs the kit's commands as a user would, and makes allocators to give them."""
import contextlib
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
BUILD = ROOT / ".build"
REFERENCE = ROOT / "solution/mm.c"
ANOTHER_USER = 54321
COMPILERS = ["gcc", "clang"]

# A config for a test that reads only the situations, or the checker's exam. The workloads take
# half of a grading's time, and more if each of them fails and has to be explained.
NO_WORKLOADS = "scored_traces =\n"

# What an outer make or the developer's shell would otherwise pass down.
INHERITED = ("MAKE", "MFLAGS", "ARG_", "MM_SEED", "NO_COLOR", "CC", "CFLAGS")

# What every command gets in its environment. The first Python on PATH may be a slow wrapper.
SETTINGS = {"PYTHON": sys.executable}


def environment(**extra):
    kept = {name: value for name, value in os.environ.items() if not name.startswith(INHERITED)}
    return {**kept, **{name: str(value) for name, value in {**SETTINGS, **extra}.items()}}


def run(*command, cwd=ROOT, env=None, timeout=300, **options):
    return subprocess.run([str(word) for word in command], cwd=cwd, env=environment(**env or {}),
                          capture_output=True, text=True, timeout=timeout, **options)


def make(*words, **options):
    return run("make", *words, **options)


@contextlib.contextmanager
def in_the_background(command, copies):
    children = [subprocess.Popen(command) for _ in range(copies)]
    try:
        yield
    finally:
        for child in children:
            child.kill()
            child.wait()


def despite_load(grade):
    """For a grading with a deadline, which other tests may use up. That is then an error."""
    for _ in range(30):
        graded = grade()
        if "overloaded" not in graded.err:
            break
    return graded


def in_parallel(work, items):
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, items))


def as_another_user():
    """Options for run() that give up root. Empty if we are not root anyway."""
    other = {"user": ANOTHER_USER, "group": ANOTHER_USER, "extra_groups": []}
    return other if os.geteuid() == 0 else {}


def changed(*edits, source=None):
    """The reference with each (old, new) applied. `old` must occur exactly once."""
    source = source or REFERENCE.read_text()
    for old, new in edits:
        assert source.count(old) == 1, f"{old!r} occurs {source.count(old)} times"
        source = source.replace(old, new)
    return source


def in_the_sweep(*values, **options):
    """Parameters for a test that already runs with others like them. See pytest.ini."""
    return pytest.param(*values, marks=pytest.mark.sweep, **options)


# For tests that are not about the compiler: make test runs them with gcc, and the sweep with clang.
GCC_THEN_CLANG = ["gcc", in_the_sweep("clang")]


def quick_to_compile(source):
    """The same file, which gcc then compiles in half the time. For tests that are not about it."""
    return '_Pragma("GCC optimize(\\"O0\\")") ' + source


def before(anchor, text):
    return anchor, text + anchor


def at_start_of(function, text):
    """An edit that makes `text` the first statement of one of the four public functions."""
    opening = {"mm_init": "int mm_init(void) {\n",
               "mm_malloc": "void *mm_malloc(size_t size) {\n",
               "mm_free": "void mm_free(void *ptr) {\n",
               "mm_realloc": "void *mm_realloc(void *ptr, size_t size) {\n",
               "mm_check": "int mm_check(void) {\n"}[function]
    return opening, f"{opening}    {text}\n"


def at_top(text):
    return before("#define WORD_SIZE", text + "\n")


def line_of(source, text):
    lines = [number for number, line in enumerate(source.splitlines(), 1) if text in line]
    assert len(lines) == 1, f"{text!r} is on lines {lines}"
    return lines[0]


@dataclass
class Graded:
    status: int
    out: str
    err: str
    result: dict

    @property
    def verdict(self):
        return self.result["verdict"]

    @property
    def failures(self):
        return [trace["failure"] for trace in self.result["traces"] if trace["failure"]]

    @property
    def failure(self):
        return self.result["failure"] or self.failures[0]

    @property
    def shown(self):
        """The failure that the report explains in full."""
        name = re.search(r"^FAIL  ([^,:]+)[,:]", self.out, re.M)[1]
        return next(one["failure"] for one in self.result["situations"] + self.result["traces"]
                    if one["name"] == name)

    @property
    def failed_situations(self):
        return [one["name"] for one in self.result["situations"] if one["verdict"] == "fail"]

    @property
    def labels(self):
        """By situation, what its row says: pass, FAIL, to do and so on."""
        return {one["name"]: one["label"] for one in self.result["situations"]}

    @property
    def fits_on_one_screen(self):
        """With the line that make adds."""
        lines = self.out.splitlines()
        return len(lines) < 40 and max(map(len, lines)) <= 80

    @property
    def parts(self):
        return {part["name"]: part["score"] for part in self.result["parts"]}

    @property
    def text(self):
        """The report without its line breaks."""
        return " ".join(self.out.split())

    def trace(self, name):
        return next(trace for trace in self.result["traces"] if trace["name"] == name)


class Desk:
    """A folder to write files in, and to run mdriver from."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.command = [BUILD / "mdriver"]
        self.user = {}

    def write(self, name, contents):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return path

    def mdriver(self, *words, **options):
        return run(*self.command, *words, cwd=self.folder, **self.user, **options)

    def grade(self, source=None, *words, config=None, trace=None, **options):
        """`config` and `trace` are the contents of files to use in place of the kit's."""
        self.write("mm.c", REFERENCE.read_text() if source is None else source)
        if config is not None:
            words += ("--config", self.write("course.ini", config).name)
        if trace is not None:
            words += ("--traces", self.write("own.trace", trace).name)
        done = self.mdriver("--json", "result.json", *words, **options)
        result = json.loads((self.folder / "result.json").read_text())
        return Graded(done.returncode, done.stdout, done.stderr, result)

    def check(self, source=None, *words, **options):
        return self.grade(source, "--check", *words, **options)
