"""What the README, the primer and the worksheet say is what happens."""
import re

import pytest

from allocators.students import EIGHT_BYTES_OFF, TEXTBOOK
from helpers.kit import REFERENCE, ROOT, at_start_of, at_top, changed, make

HEAP = 0x3000000000
DUMP = """static void dump(void) {
    size_t *words = mem_heap_lo();
    printf("words");
    for (size_t i = 0; i < mem_heapsize() / 8; i++)
        if (words[i] < 0x2000 || words[i] - (size_t)words < 0x2000)
            printf(" %zx=%zx", 8 * i, words[i]);
    puts("");
}
"""


def heaps_before_each_request(desk, source, trace):
    source = changed(at_top(DUMP), at_start_of("mm_malloc", "dump();"),
                     at_start_of("mm_free", "dump();"), source=source)
    return [{int(offset, 16): int(word, 16) for offset, word in re.findall(r"(\w+)=(\w+)", line)}
            for line in desk.check(source, trace=trace).out.splitlines() if "| words" in line]


def pictures_in(page):
    def value(cell):
        return 0 if cell == "NULL" else int(cell.lstrip("-> "), 16) + HEAP * cell.startswith("->")

    blocks = (ROOT / "handout" / page).read_text().split("```")[1::2]
    found = [re.findall(r"^(0x\w+) +\| +((?:-> )?0x\w+|NULL) \|", block, re.M) for block in blocks]
    return [{int(offset, 16): value(cell) for offset, cell in words} for words in found if words]


def test_the_primers_pictures_are_the_references_heap(desk):
    heaps = heaps_before_each_request(desk, REFERENCE.read_text(), "a 0 100\nf 0\nf -1\n")
    pictures = pictures_in("PRIMER.md")
    assert [len(picture) for picture in pictures] == [6, 7, 6]
    for picture, heap in zip(pictures, heaps, strict=True):
        assert picture.items() <= heap.items()


@pytest.mark.parametrize("letter, request_", [("b", "a 5 88"), ("c", "a 5 20"), ("d", "f 2"),
                                              ("e", "f 0")])
def test_the_worksheets_heap_and_its_answers(desk, letter, request_):
    trace = f"a 0 40\na 1 56\na 2 24\na 3 88\na 4 24\nf 1\nf 3\n{request_}\nf -1\n"
    *_, start, end = heaps_before_each_request(desk, TEXTBOOK, trace)
    assert pictures_in("WORKSHEET.md")[0].items() <= start.items()
    row = re.search(rf"\| {letter} \| (`0x.*?) \|", (ROOT / "handout/WORKSHEET.md").read_text())[1]
    answer = {int(at, 16): int(word, 16) for at, word in re.findall(r"(\w+): (\w+)", row)}
    assert answer.items() <= end.items() and not answer.items() & start.items()


def test_the_readmes_report_is_real(desk):
    shown = (ROOT / "README.md").read_text().split("```")[1].strip().splitlines()
    printed = iter(desk.check(EIGHT_BYTES_OFF).out.splitlines())
    assert len(shown) >= 10 and all(line in printed for line in shown)


def test_a_mistyped_variable_gets_a_message():
    lowered, unknown = make("check", "trace=split"), make("check", "TRACE=split", "SEEED=1")
    assert lowered.returncode != 0 and "write TRACE= in capitals" in lowered.stderr
    assert unknown.returncode == 0 and "SEEED= has no meaning" in unknown.stderr
    assert make("check", "TRACE=split", "SEED=1").stderr == ""


def test_on_macos_make_says_where_to_work(desk):
    desk.write("bin/uname", "#!/bin/sh\necho Darwin\n").chmod(0o755)
    done = make(env={"PATH": f"{desk.folder}/bin:/usr/bin"})
    assert done.returncode != 0 and "Reopen in Container" in done.stdout
    assert len((done.stdout + done.stderr).splitlines()) == 5
