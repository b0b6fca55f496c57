"""make regrade: grades one student's stored file again, and says whether their grade holds. It
changes nothing."""
from __future__ import annotations

from pathlib import Path

from .classrun import stored_result
from .downloads import Student
from .errors import Problem
from .feedback import printable
from .handins import digest_of, folder_name, sources_in
from .kit import Json
from .record import Record
from .settings import Given, basis_of, recall_course
from .sheet import number, plain_id

TIMED_PARTS = ["speed", "realloc"]
TIMING_NOISE = 0.01  # of the rubric's total


def exact_facts(result: Json) -> dict[str, str]:
    """All that does not depend on a clock."""
    tests = result.get("situations", []) + result["traces"]
    return {"the verdict": result["verdict"], "mean utilization": f"{result['utilization']:.2%}",
            **{part["name"]: number(part["score"]) for part in result["parts"]
               if part["name"] not in TIMED_PARTS},
            **{test["name"]: test["verdict"] for test in tests}}


def differences(stored: Json, fresh: Json) -> list[str]:
    before, now = exact_facts(stored), exact_facts(fresh)
    found = [f"{name} was {before[name]}, and is now {now[name]}"
             for name in before if now.get(name, before[name]) != before[name]]
    if not found and abs(fresh["score"] - stored["score"]) > TIMING_NOISE * stored["max_score"]:
        found.append("only the timing differs. Try again on an idle machine")
    return found


def regrade(given: Given, out: Path, wanted: str) -> bool:
    record = Record(out)
    ids = [key for key in record.students if key == wanted] \
        or [key for key in record.students if plain_id(key) == plain_id(wanted)]
    if len(ids) != 1:
        raise Problem(f"'{wanted}' is not in the first column of {out / 'grades.csv'}")
    folder = out / "students" / folder_name(Student(ids[0]))
    stored, digest = stored_result(folder), digest_of(sources_in(folder))
    if "provenance" not in stored:
        raise Problem(f"{wanted} has no stored result for a file. See their note in grades.csv")
    if record.students[ids[0]].get("digest", digest) != digest:
        raise Problem(f"the source in {folder} is not what was graded. Run the class again")
    course, description = recall_course(given, record)
    for name, fact in [("seed", "seed_fingerprint"), ("config", "config_sha256"),
                       ("set of traces", "traces_sha256")]:
        if basis_of(stored)[fact] != basis_of(description)[fact]:
            raise Problem(f"{wanted} was graded with another {name} than this")
    fresh, _ = course.grade(folder)
    if fresh.get("verdict", "error") == "error":
        raise Problem("the grader failed, so nothing is known about this grade. See make doctor")

    found = differences(stored, fresh)
    print(f"The stored grade {'does not hold' if found else 'holds'}: the score was "
          f"{number(stored['score'])}, and is now {number(fresh['score'])}.")
    if not found and fresh["score"] != stored["score"]:
        print("  That much is the noise of timing.")
    for line in found[:10]:
        print(f"  {printable(line)}")
    for name, fact in [("kit", "kit_version"), ("compiler", "compiler")]:
        if stored["provenance"][fact] != fresh["provenance"][fact]:
            print(f"  The {name} was {stored['provenance'][fact]}, and is now "
                  f"{fresh['provenance'][fact]}.")
    if found:
        print(f"To take the new score, delete {folder / 'result.json'}, and run the class again.")
    heading = (folder / "feedback.txt").read_text(encoding="utf-8").partition("\n\n")[0]
    print(f"\nFrom {folder / 'feedback.txt'}:\n{heading}")
    return not found
