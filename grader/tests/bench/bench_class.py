"""A whole class."""
import csv

from helpers.kit import BUILD, make
from measure import at_most, measure


def bench_three_hundred_students(desk):
    def grade(count):
        folder = desk.folder / str(count)
        assert make("sample-class", f"OUT={folder}", f"STUDENTS={count}").returncode == 0
        return measure("make", "grade", f"SUBMISSIONS={folder}/submissions.zip", f"OUT={folder}")

    small, (seconds, megabytes) = grade(24), grade(300)
    at_most(f"Its largest process has {megabytes:.0f} MB; against 24 students (ratio)",
            megabytes / small[1], 1.25)

    alone, gaps = {}, []
    for row in csv.DictReader(open(desk.folder / "300/grades.csv", encoding="utf-8-sig")):
        if row["file"]:
            source = (desk.folder / "300/students" / row["student"] / "mm.c").read_text()
            code = source.partition("\n")[2]  # Only the comment on top tells many apart.
            if code not in alone:
                alone[code] = desk.grade(source, "--seed-file", "300/seed.txt").result["score"]
            gaps.append(abs(alone[code] - float(row["score"])))
    at_most("Largest gap to grading the same code alone (points)", max(gaps), 1)
    at_most("Grading 300 mixed submissions (minutes)", seconds / 60, 1, 2)
    sources = list((desk.folder / "300/students").glob("*/mm.c"))
    compiling = sum(measure(BUILD / "mdriver", "--compile", source)[0] for source in sources)
    at_most(f"Against compiling their {len(sources)} files one after another (ratio)",
            seconds / compiling, 1.3, 2.2)
