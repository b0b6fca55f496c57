"""mmlab's command line."""
from __future__ import annotations

import argparse
import sys
from pathlib import Path

from .errors import Problem
from .handout import build_handout, write_rubric
from .kit import CONFIG, ask_mdriver
from .skeleton import write_skeleton


def run_handout(arguments: argparse.Namespace) -> None:
    for path in build_handout(arguments.out, arguments.config):
        print(f"Wrote {path}")


def run_skeleton(_: argparse.Namespace) -> None:
    write_skeleton()
    write_rubric()
    print("Wrote handout/mm.c, and the rubric in handout/README.md")


def command_line() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="mmlab", description="Paperwork for course staff.")
    parser.add_argument("--version", action="version",
                        version=ask_mdriver("--version").replace("mdriver", "mmlab"))
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    handout = commands.add_parser("handout", help="build the archives that students get")
    handout.add_argument("--out", type=Path, default=Path("."), metavar="FOLDER")
    handout.add_argument("--config", type=Path, default=CONFIG, metavar="FILE")
    handout.set_defaults(run=run_handout)

    skeleton = commands.add_parser("skeleton", help="derive handout/mm.c from solution/mm.c")
    skeleton.set_defaults(run=run_skeleton)
    return parser


def main() -> int:
    try:
        arguments = command_line().parse_args()
        arguments.run(arguments)
    except (Problem, OSError) as problem:
        print(f"error: {problem}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
