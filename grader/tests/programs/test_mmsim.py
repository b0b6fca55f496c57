"""The simulator, on the course's worked examples, and the worksheet's key."""
import json
import random
import re

import pytest

from allocators.styles import FIRST_FIT, LIST_LOOP
from helpers.kit import BUILD, ROOT, changed, run

KEY = (ROOT / "solution/WORKSHEET-KEY.md").read_text()


def mmsim(arguments):
    return run(BUILD / "mmsim", *arguments.split())


def steps(arguments):
    return json.loads(mmsim("--json " + arguments).stdout)["steps"]


@pytest.mark.parametrize("free, requests, fit, fails_at, left", [
    ("110,54", "25 70 50 14 1 4", "first", None, []),
    ("110,54", "25 70 50 14 1 4", "best", 2, [40, 29]),
    ("110,54", "25 70 50 14 1 4", "worst", 5, [1, 3]),
    ("110,54", "50 100", "first", 1, [60, 54]),
    ("110,54", "50 100", "best", None, [10, 4]),
    ("110,54", "50 100", "worst", 1, [60, 54]),
    ("200,300,100", "150 100 125 100 100", "first", 4, [50, 75]),
    ("200,300,100", "150 100 125 100 100", "best", 4, [50, 75]),
    ("200,300,100", "150 100 125 100 100", "worst", None, [25]),
    ("25,35,32,45", "30", "first", None, [25, 5, 32, 45]),
    ("25,35,32,45", "30", "best", None, [25, 35, 2, 45]),
    ("25,35,32,45", "30", "worst", None, [25, 35, 32, 15]),
    ("20,50,30", "40 10 5", "next", None, [20, 25]),
])
def test_a_worked_example(free, requests, fit, fails_at, left):
    found = steps(f"--free {free} --fit {fit} {requests}")
    assert [step["request"] for step in found] == list(map(int, requests.split()))
    assert next((at for at, step in enumerate(found) if not step["served"]), None) == fails_at
    assert found[-1 if fails_at is None else fails_at]["free"] == left


@pytest.mark.parametrize("fit, address, searched", [("first", 350, 1), ("worst", 350, 3),
                                                    ("best", 700, 3)])
def test_splitting_from_the_high_end(fit, address, searched):
    step, = steps(f"--pool 1024 --free 300@250,200@700,74@950 --split high --fit {fit} 200")
    assert (step["address"], step["searched"]) == (address, searched)


@pytest.mark.parametrize("coalesce", ["on", "off"])
def test_the_thirty_byte_heap(coalesce):
    found = steps(f"--pool 30 --free 10@0,10@20 --coalesce {coalesce} 20 1 f@10 15")
    assert [step["served"] for step in found] == [False, True, True, coalesce == "on"]
    assert (found[0]["external_fragmentation"], found[1]["free"]) == (0.5, [9, 10])


def test_headers_take_room():
    assert "| free 4088 |" in mmsim("--pool 4096 --header 8").stdout
    found = steps("--pool 4096 --header 8 100 100 100")
    assert (found[0]["free"], found[2]["free"]) == ([3980], [3764])
    assert (found[0]["address"], found[2]["internal_fragmentation"]) == (8, 24)


def test_only_buddies_merge():
    found = steps("--pool 64 --buddy 7 8 8 8 f2 f3 f1")
    assert (found[0]["free"], found[0]["internal_fragmentation"]) == ([8, 16, 32], 1)
    assert (found[5]["free"], found[6]["free_addresses"]) == ([8, 8, 32], [16, 0, 32])


@pytest.mark.parametrize("order, left", [("address", [30, 10, 40]), ("lifo", [10, 30, 40]),
                                         ("fifo", [40, 30, 10]), ("size", [10, 30, 40])])
def test_the_list_orders(order, left):
    assert steps(f"--pool 90 --order {order} 30 5 10 5 f1 f3")[-1]["free"] == left


def test_freeing_everything_gives_the_pool_back():
    chance = random.Random(1)
    for _ in range(150):
        policy = chance.choice(["--buddy", *(
            f"--fit {fit} --order {chance.choice(['address', 'lifo', 'fifo', 'size'])}"
            for fit in ["first", "next", "best", "worst"])])
        header, words, live = chance.choice([0, 8]), [], []
        for number in range(1, 25):
            words.append(str(chance.randint(1, 90)))
            live.append(f"f{number}")
            words += [live.pop(chance.randrange(len(live)))] if chance.random() < 0.4 else []
        found = steps(f"--pool 512 {policy} --header {header} --align {chance.choice([1, 8])} "
                      f"--split {chance.choice(['low', 'high'])} {' '.join(words + live)}")
        assert found[-1]["free"] == [512 - header], policy


def test_an_exercise_holds_its_answers_back():
    asked, answered = mmsim("--exercise 7").stdout, mmsim("--exercise 7 --answers").stdout
    assert "served at" not in asked and asked != mmsim("--exercise 8").stdout
    command = asked.splitlines()[0].partition("mmsim ")[2]
    assert "served at" in answered and answered.endswith(mmsim(command).stdout)


@pytest.mark.parametrize("arguments, words", [
    ("25", "give --free, or a --pool"), ("--free 10,x", "size is 'x'"),
    ("--free 10 --fit good", "first, next, best or worst"), ("--free 10 0", "request is '0'"),
    ("--free 10@0,10@5", "overlaps"), ("--pool 10 --free 10@5", "past the end"),
    ("--free 10@0,5", "no @ADDRESS"), ("--pool 100 --buddy", "power of two"),
    ("--pool 9 1 f2", "not been made"), ("--pool 9 1 f1 f1", "already freed"),
    ("--exercise 1 --pool 64", "makes up its own"), ("--pool 9 --bogus", "--bogus"),
])
def test_a_bad_argument_is_named(arguments, words):
    done = mmsim(arguments)
    assert (done.returncode, done.stdout) == (2, "") and words in done.stderr


def test_the_keys_numbers_are_the_simulators():
    runs = re.findall(r"\| (\w) \| `./mmsim (.*)` \|", (ROOT / "handout/WORKSHEET.md").read_text())
    assert len(runs) == 8
    for letter, arguments in runs:
        found = steps(arguments)
        failed = [step["request"] for step in found if not step["served"]]
        cells = [", ".join(map(str, sizes)) or "none" for sizes in (failed, found[-1]["free"])]
        assert f"| {letter} | {cells[0]} | {cells[1]} |" in KEY


def test_the_keys_code_is_best_fit_and_its_lines_are_the_skeletons(desk):
    signature = "KEEP static BlockInfo *search_free_list(size_t block_size) {\n"
    source = changed((f"{signature}{LIST_LOOP}{FIRST_FIT}\n}}\n",
                      re.search(r"```c\n(.*?)```", KEY, re.S)[1]))
    graded = desk.grade(source)
    assert graded.verdict == "pass" and graded.trace("cache")["utilization"] > 0.8
    skeleton = (ROOT / "handout/mm.c").read_text()
    quoted = re.findall(r"\| [A-Z, ]+ \| `(.*)` \|", KEY)
    assert len(quoted) == 11 and all(line.replace("\\|", "|") in skeleton for line in quoted)


@pytest.mark.parametrize("seed", range(12))
def test_an_exercise_follows_the_courses_choices(seed):
    command = mmsim(f"--exercise {seed} --fit best --header 8 --align 16").stdout.splitlines()[0]
    assert command.count("--fit") == 1 and "--fit best --header 8 --align 16" in command
    sizes = re.search(r"--free (\S+)", command)[1].split(",")
    assert all((int(size) + 8) % 16 == 0 for size in sizes)
