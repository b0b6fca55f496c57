"""mmlab's command line."""
from __future__ import annotations

import argparse
import io
import os
import sys
from pathlib import Path

from mmlab import compare
from mmlab.errors import Problem
from mmlab.files import ONLY_ITS_OWNER, kept_seed, write_atomically
from mmlab.grade.grading import Order, grade_class
from mmlab.grade.regrade import regrade
from mmlab.grade.sample import sample_class
from mmlab.grade.settings import Given
from mmlab.kit import CONFIG, SEED_FILE, Course
from mmlab.pack import Tree
from mmlab.questions.pages import pages_for_file
from mmlab.ship.assignment import start_course
from mmlab.ship.autograders import PLATFORMS, build_autograder
from mmlab.ship.handout import build_handout, write_derived_files
from mmlab.ship.web import write_site


def seed_of(arguments: argparse.Namespace) -> bytes | None:
    seed = os.environb.get(b"MM_SEED") or None
    if arguments.seed_file and seed:
        raise Problem("give the seed directly or in a file, not both")
    return arguments.seed_file.read_bytes() if arguments.seed_file else seed


def course_of(arguments: argparse.Namespace) -> Course:
    course = Course(arguments.config.absolute(), arguments.layout, checkpoint=arguments.checkpoint)
    course.seed = seed_of(arguments) or course.own_seed()
    return course


def given_in(arguments: argparse.Namespace) -> Given:
    return Given(arguments.config, arguments.layout, arguments.traces, seed_of(arguments),
                 arguments.checkpoint)


def write_all(out: Path, files: Tree, mode: int = 0o666) -> None:
    for name, contents in files.items():
        write_atomically(out / name, contents, mode)
        print(f"Wrote {out / name}")


def write_autograder(out: Path, platform: str, course: Course) -> None:
    given = course.seed
    course.seed = kept_seed(out / SEED_FILE) if given is None else given
    files = build_autograder(platform, course)
    if given is None and not (out / SEED_FILE).exists():
        files[SEED_FILE] = course.seed
    write_all(out, files, ONLY_ITS_OWNER)
    print(f"It holds the seed{'' if given else f' in {out / SEED_FILE}'}: keep it from students.")


def run(arguments: argparse.Namespace) -> bool:
    """Only the first two commands can fail without raising a Problem."""
    if arguments.command == "grade":
        return grade_class(given_in(arguments), Order(
            arguments.submissions, arguments.out, arguments.gradebook, arguments.column,
            arguments.due, arguments.late, arguments.scale, arguments.overwrite, arguments.similar,
            arguments.allow_unsafe, arguments.questions))
    if arguments.command == "regrade":
        return regrade(given_in(arguments), arguments.out, arguments.student)
    if arguments.command == "handout":
        write_all(arguments.out, build_handout(Course(arguments.config.absolute()), arguments.out))
    elif arguments.command == "questions":
        write_all(arguments.out, pages_for_file(course_of(arguments), arguments.file),
                  ONLY_ITS_OWNER)
    elif arguments.command == "course":
        start_course(arguments.out)
    elif arguments.command == "web":
        write_site(Course(arguments.config.absolute()), arguments.out)
    elif arguments.command == "compare":
        measurements = compare.run_all(course_of(arguments))
        print(compare.as_text(measurements))
        write_all(arguments.out, {"compare.html": compare.as_page(measurements)})
    elif arguments.command == "sample-class":
        write_all(arguments.out, sample_class(arguments.students))
    elif arguments.command in PLATFORMS:
        write_autograder(arguments.out, arguments.command, course_of(arguments))
    else:
        write_derived_files()
        print("Wrote handout/mm.c and handout/README.md")
    return True


def command_line() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="mmlab", description="Paperwork for course staff.")
    parser.add_argument("--version", action="version",
                        version=Course().ask("--version").replace("mdriver", "mmlab"))
    parser.set_defaults(layout=None, checkpoint=False)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def add(name: str, purpose: str, *options: str) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=purpose, description=purpose)
        if "out" in options:
            command.add_argument("--out", type=Path, default=Path("."), metavar="FOLDER")
        if "config" in options:
            command.add_argument("--config", type=Path, default=CONFIG, metavar="FILE")
        if "class" in options:  # The folder remembers those that are left off.
            command.add_argument("--out", type=Path, required=True, metavar="FOLDER")
            command.add_argument("--config", metavar="FILE")
            command.add_argument("--layout", help="blockinfo or any")
            command.add_argument("--traces", action="append", default=[], metavar="PATH")
        if "seed" in options:
            command.add_argument("--seed-file", type=Path, metavar="FILE", help="or set MM_SEED")
        if "checkpoint" in options:
            command.add_argument("--checkpoint", action="store_true", help="and not the whole lab")
        return command

    add("course", "start a folder for your own course").add_argument(
        "--out", type=Path, required=True, metavar="FOLDER")
    grade = add("grade", "grade a whole class", "class", "seed", "checkpoint")
    grade.add_argument("submissions", type=Path, help="a platform's download, or a folder")
    grade.add_argument("--gradebook", type=Path, metavar="FILE", help="an export to fill in")
    grade.add_argument("--column", metavar="TITLE", help="the gradebook's column for this lab")
    grade.add_argument("--due", metavar="TIME", help="such as '2027-03-14 23:59 Europe/Berlin'")
    grade.add_argument("--late", metavar="POLICY", help="such as '10%% a day, cap 50%%'")
    grade.add_argument("--scale", choices=["0", "1", "none"], help="to the column's maximum")
    grade.add_argument("--overwrite", action="store_true", help="replace grades that staff entered")
    grade.add_argument("--similar", action="store_true", help="list files that look alike")
    grade.add_argument("--allow-unsafe", action="store_true", help="go on if a guard is missing")
    grade.add_argument("--questions", action="store_true", help="write a sheet for each student")
    questions = add("questions", "write questions on one file, and their key", "out", "config",
                    "seed")
    questions.add_argument("file", type=Path)
    questions.add_argument("--layout", help="blockinfo or any")
    add("regrade", "say whether a stored grade holds", "class", "seed").add_argument("student")
    add("handout", "build the archives that students get", "out", "config")
    add("web", "build the lab as a static site", "out", "config").set_defaults(out=Path("site"))
    for platform in PLATFORMS:
        add(platform, "build an autograder for this platform", "out", "config", "seed",
            "checkpoint")
    add("compare", "run every design and policy", "out", "config", "seed")
    add("sample-class", "make up a class to practise on", "out").add_argument(
        "--students", type=int, default=24, metavar="N")
    add("skeleton", "derive handout/mm.c and handout/README.md again")
    return parser


def main() -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # The locale may lack a name's letters.
    try:
        return 0 if run(command_line().parse_args()) else 2
    except (Problem, OSError) as problem:
        print(f"error: {problem}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
