"""make regrade: grades one student's stored file again, and says whether their grade holds. It
changes nothing."""
import shutil
from pathlib import Path

from mmlab.errors import Problem
from mmlab.files import temporary
from mmlab.grade.classrun import stored_result
from mmlab.grade.feedback import printable
from mmlab.grade.handins import digest_of, folder_name
from mmlab.grade.migration import is_old, migrate
from mmlab.grade.record import Record
from mmlab.grade.settings import Given, recall_course
from mmlab.kit import Json, sources_in
from mmlab.lms.csv_file import number, plain_id
from mmlab.lms.downloads import Student

TIMING_NOISE = 0.01  # of the rubric's total


def exact_facts(result: Json) -> dict[str, str]:
    """All that does not depend on a clock."""
    timed = {"realloc" if trace["uses_realloc"] else "speed" for trace in result["traces"]
             if trace["ns_per_op"]}
    if "realloc" not in [part["name"] for part in result["parts"]] and timed:
        timed.add("speed")  # Its traces then count like any other.
    return {"the verdict": result["verdict"],
            **{part["name"]: number(part["score"]) for part in result["parts"]
               if part["name"] not in timed},
            **{test["name"]: test["verdict"] for test in result.get("situations", [])},
            **{trace["name"]: f"{trace['verdict']} at {trace['utilization']:.2%}"
               for trace in result["traces"]}}


def differences(stored: Json, fresh: Json) -> list[str]:
    if (stored["verdict"], stored["score"]) == (fresh["verdict"], fresh["score"]):
        return []
    before, now = exact_facts(stored), exact_facts(fresh)
    found = [f"{name} was {before[name]}, and is now {now[name]}"
             for name in before if now.get(name, before[name]) != before[name]]
    if not found and abs(fresh["score"] - stored["score"]) > TIMING_NOISE * stored["max_score"]:
        found.append("only a part that is timed differs")
    return found


def record_of(out: Path, given: Given) -> Record:
    if not is_old(out):
        return Record(out)
    with temporary({}) as scratch:
        copy = shutil.copytree(out, scratch / out.resolve().name)
        migrate(copy, given)
        record = Record(copy)
    record.out = out
    return record


def grade_again(folder: Path, stored: Json, given: Given, record: Record) -> Json:
    with recall_course(given, record) as (course, description):
        before, now = stored["provenance"], description["provenance"]
        is_same = {"seed": before["seed_fingerprint"] == now["seed_fingerprint"],
                   "config": before["config_sha256"] in (now["config_sha256"],
                                                         record.basis.get("config_sha256")),
                   "set of traces": before["traces_sha256"] == now["traces_sha256"]}
        for name in is_same:
            if not is_same[name]:
                raise Problem(f"{folder.name} was graded with another {name} than this")
        return course.grade(folder).result


def regrade(given: Given, out: Path, wanted: str) -> bool:
    record = record_of(out, given)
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
    fresh = grade_again(folder, stored, given, record)
    if fresh.get("verdict", "error") == "error":
        raise Problem("the grader failed, so nothing is known about this grade. See make doctor")

    found = differences(stored, fresh)
    print(f"The stored grade {'does not hold' if found else 'holds'}: the score was "
          f"{number(stored['score'])}, and is now {number(fresh['score'])}.")
    for line in found[:10]:
        print(f"  {printable(line)}")
    before, now = stored["provenance"], fresh["provenance"]
    changes = [f"  The {name} has changed: it was {before[fact]}, and is now {now[fact]}."
               for name, fact in [("kit", "kit_version"), ("compiler", "compiler")]
               if before[fact] != now[fact]]
    if changes:
        print(*changes, sep="\n")
    elif not found and fresh["score"] != stored["score"]:
        print("  That much is the noise of timing.")
    if found:
        print(f"To take the new score, delete {folder / 'result.json'}, and run the class again.")
    heading = (folder / "feedback.txt").read_text(encoding="utf-8").partition("\n\n")[0]
    print(f"\nFrom {folder / 'feedback.txt'}:\n{heading}")
    return not found
