"""Grades every student of a class, on all cores, and only those that are not done yet."""
import hashlib
import json
import threading
from collections import defaultdict
from pathlib import Path

from mmlab.files import write_atomically
from mmlab.grade.feedback import printable
from mmlab.grade.handins import Lockers, digest_of, put_sources
from mmlab.grade.outcome import Case
from mmlab.grade.rows import Row, failures_in, leaders
from mmlab.kit import Course, Json, kit_digest, on_all_cores, sources_in, stored_json
from mmlab.progress import Progress

GUARDS = ["seccomp", "landlock", "unprivileged-user"]


def stored_result(folder: Path) -> Json:
    """Empty if there is none, or if it is an error, which is never kept."""
    result = stored_json(folder / "result.json")
    return result if result.get("verdict", "error") != "error" else {}


def is_in_another_encoding(result: Json) -> bool:
    """The words are SAVE_AS_UTF8, of input/decode.h."""
    return any("Save it as UTF-8" in one["message"] + one["hint"] for one in failures_in(result))


def write_result(folder: Path, result: Json) -> None:
    write_atomically(folder / "result.json", json.dumps(result, indent=2).encode() + b"\n")


class ClassRun:
    def __init__(self, course: Course, description: Json, lockers: Lockers) -> None:
        self.course, self.description, self.lockers = course, description, lockers
        facts = {**description["provenance"], "guards_missing": None}
        self.setup = json.dumps([facts, description["layout"], course.checkpoint, kit_digest()])
        missing = description["provenance"]["guards_missing"]
        self.guards = [guard for guard in GUARDS if guard not in missing]
        self.done: dict[str, Path] = {}  # by key, a folder that holds that result
        self.turns: dict[str, threading.Lock] = defaultdict(threading.Lock)
        self.graded = self.reused = 0

    def key_of(self, folder: Path) -> str:
        return hashlib.sha256((self.setup + digest_of(sources_in(folder))).encode()).hexdigest()

    def folders_of(self, case: Case) -> dict[str, Path]:
        return {attempt.name: self.lockers.attempt_folder(case.locker, attempt)
                for attempt in case.to_grade()}

    def ungraded(self, verdict: str, kind: str, message: str) -> Json:
        return {"schema": 1, "verdict": verdict, "score": 0, "utilization": 0, "speed": 0,
                "max_score": self.description["max_score"], "parts": self.description["parts"],
                "failure": {"kind": kind, "message": message, "hint": "", "source": None},
                "traces": []}

    def grade(self, folder: Path, *words: str) -> tuple[Json, str]:
        run = self.course.grade(folder, f"--require-guards={','.join(self.guards)}", *words)
        failed = self.ungraded("error", "error", f"mdriver ended with status {run.status}")
        result = dict(run.result or failed)
        return result, run.output if result["verdict"] != "error" else \
            "The grader failed, through no fault of this file.\n"

    def result_of(self, folder: Path) -> tuple[Json, str]:
        """The same files get the same result, whoever hands them in."""
        key = self.key_of(folder)
        with self.turns[key]:
            if key in self.done:
                result = json.loads((self.done[key] / "result.json").read_bytes())
                report = (self.done[key] / "report.txt").read_text(encoding="utf-8")
            else:
                (folder / "result.json").unlink(missing_ok=True)
                result, report = self.grade(folder)
                result["class_run_key"] = key
            write_atomically(folder / "report.txt", report.encode(errors="replace"))
            write_result(folder, result)
            self.done.setdefault(key, folder)
        return result, report

    def settle(self, case: Case) -> None:
        """Grades a student's attempts, and puts the one that counts into their folder."""
        row, folders = case.row, self.folders_of(case)
        results = {name: self.result_of(folder) for name, folder in folders.items()}
        counted = case.decide({name: result["score"] + row.marked
                               for name, (result, _) in results.items()})
        words = printable(counted.note)
        errors = [one for one in results.values() if one[0]["verdict"] == "error"]
        result, report = errors[0] if errors else results.get(counted.name) or (
            self.ungraded("rejected", "no-file", words), f"Nothing could be graded: {words}.\n")
        sources = sources_in(folders[counted.name]) if folders else {}
        row.take(result)
        row.report, row.is_skeleton = report, counted.is_skeleton
        row.digest, row.key = digest_of(sources), result.get("class_run_key", "")
        misread = [name for name, (one, _) in results.items() if is_in_another_encoding(one)]
        if misread:
            row.in_doubt = True
            row.notes.append(f"attempts/{misread[0]} is in another encoding. Save its mm.c as "
                             f"UTF-8, in by-hand/{row.folder}.c")
        if counted.name in misread or (counted.is_unclear and not counted.file):
            row.score, row.parts = None, {}
        folder = self.lockers.folder(row.student)
        put_sources(folder, sources)
        write_result(folder, result)  # It goes last: it is what marks a student as done.

    def time_in_full(self, rows: list[Row]) -> None:
        """A grading stops timing once the points are certain. A leaderboard needs more."""
        own = self.lockers.folder(rows[0].student)
        if not stored_result(own).get("timing", {}).get("rough"):
            return
        result, _ = self.grade(own, "--full-timing")
        if result["verdict"] != "pass" or result["score"] != rows[0].score:
            return
        result["class_run_key"] = rows[0].key
        for row in rows:
            row.speed = result["speed"]
            for path in self.lockers.folder(row.student).rglob("result.json"):
                if stored_result(path.parent).get("class_run_key") == row.key:
                    write_result(path.parent, result)
        write_result(self.done[rows[0].key], result)

    def run(self, cases: list[Case]) -> None:
        keys: list[set[str]] = []
        withdrawn: set[str] = set()
        for case in cases:
            own = self.lockers.folder(case.row.student)
            for leftover in own.rglob(".*.part"):
                leftover.unlink()
            by_key = {self.key_of(folder): folder for folder in self.folders_of(case).values()}
            keys.append(set(by_key))
            kept = {key: folder for key, folder in by_key.items()
                    if stored_result(folder).get("class_run_key") == key}
            self.done.update(kept)
            if not stored_result(own):  # Staff want it graded again, even if another has that file.
                withdrawn.update(kept)
        self.done = {key: folder for key, folder in self.done.items() if key not in withdrawn}
        waiting = [own_keys - set(self.done) for own_keys in keys]
        self.reused, self.graded = len(self.done), len(set().union(*waiting))

        progress = Progress(sum(map(bool, waiting)))
        with on_all_cores() as pool:
            for _, new_keys in zip(pool.map(self.settle, cases), waiting):
                if new_keys:
                    progress.advance()
            rows = [case.row for case in cases]
            list(pool.map(self.time_in_full, ([row for row in rows if row.key == key]
                                              for key in {row.key for row in leaders(rows)})))
