"""Where the kit's own files are, and how its programs are run."""
from __future__ import annotations

import os
import subprocess
from pathlib import Path

from .errors import Problem

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / ".build"
CONFIG = ROOT / "grader/course.ini"
REFERENCE = ROOT / "solution/mm.c"


def clean_environment() -> dict[str, str]:
    """Without the seed, or the variables by which our own make would steer another."""
    passed_down = ("MAKE", "MFLAGS", "ARG_", "MM_SEED")
    return {name: value for name, value in os.environ.items() if not name.startswith(passed_down)}


def ask_mdriver(*words: str | Path) -> str:
    """Runs a command that only prints, such as --rubric."""
    done = subprocess.run([BUILD / "mdriver", *words], capture_output=True, encoding="utf-8",
                          env=clean_environment(), check=False)
    if done.returncode != 0:
        raise Problem(done.stderr.partition("\n")[0].replace("error: ", "", 1))
    return done.stdout
