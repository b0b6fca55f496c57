"""The designs, and the editions of the lab."""
import itertools
import re
import shutil

import pytest

from helpers.handout import unpacked_handout
from helpers.kit import REFERENCE, ROOT, at_start_of, changed, in_the_sweep, make
from mmlab.compare import allocators

SOURCES = allocators()
EDITIONS = ROOT / "grader/editions"
EVERY_TRACE = [word for folder in sorted((ROOT / "traces").iterdir())
               for word in ["--traces", folder]]


def at_each_alignment(number, name):
    """In make test, the designs take turns with the two alignments."""
    # Not number % 2, which would always give one kind of split the same alignment.
    usual, other = [(8, 16), (16, 8)][bin(number).count("1") % 2]
    return [(name, usual), in_the_sweep(name, other)]


@pytest.mark.parametrize("name, alignment", [
    case for number, name in enumerate(SOURCES) for case in at_each_alignment(number, name)])
def test_a_design_passes_every_trace(desk, name, alignment):
    layout = "blockinfo" if re.match("explicit|segregated fits|the ref", name) else "any"
    compiler = "gcc" if alignment == 8 else "clang"
    graded = desk.check(SOURCES[name], *EVERY_TRACE, env={"CC": compiler},
                        config=f"alignment = {alignment}\nlayout = {layout}\nchecker = off")
    assert {trace["verdict"] for trace in graded.result["traces"]} == {"pass"}
    assert graded.result["compiler_output"] == ""


@pytest.mark.sweep
def test_compare_tells_the_policies_apart(desk, browser):
    desk.write("mix.recipe", "pool p skewed 8..900\nalloc p 80\nrepeat 400\nfree p 1 random\n"
                             "alloc p 1\nend")
    config = desk.write("c.ini", "checked_traces =\nscored_traces = mix.recipe\nchecker = off")
    done = make("compare", f"CONFIG={config}", f"OUT={desk.folder}")
    utilization = {name.strip(): float(figure)
                   for name, figure in re.findall(r"^\w  (.*?) ([\d.]+)%", done.stdout, re.M)}
    assert set(utilization) == set(SOURCES)
    assert utilization["explicit: best fit, LIFO, low end"] > \
        utilization["explicit: worst fit, LIFO, low end"]
    browser.visit(desk.folder / "compare.html")
    assert browser.texts("h2") == ["All scored traces", "Key, tightest first", "mix"]
    assert list(utilization.values()) == sorted(utilization.values(), reverse=True)
    answer, terms = browser.texts("p")[:2]
    assert answer.startswith(f"The tightest is {next(iter(utilization))}, at") and "fixed" in terms
    labels = browser.evaluate("""[...document.querySelectorAll("circle ~ text")]
        .map(one => one.getBoundingClientRect().toJSON())""")
    sides = [("left", "right"), ("top", "bottom")]
    assert not [(a, b) for a, b in itertools.combinations(labels, 2)
                if all(a[low] < b[high] and b[low] < a[high] for low, high in sides)]
    assert len(browser.all("circle")) == 2 * len(SOURCES)


@pytest.mark.sweep
def test_the_advanced_handout_agrees_with_its_config(desk):
    folder, readme, skeleton, header = unpacked_handout(desk, EDITIONS / "advanced.ini")
    assert "aligned to 16" in readme and "You may replace it" in readme
    assert "segregated lists" in readme
    assert "mm_free_list_count" not in readme and "you may replace it" in skeleton
    assert "#define MM_ALIGNMENT 16" in header and not list(folder.rglob("segregated*"))


@pytest.mark.sweep
def test_a_handout_without_realloc_or_a_checker_has_its_own_traces(desk):
    desk.write("mine/first.trace", "a 0 100\nf 0\n")
    config = desk.write("c.ini", "realloc = off\nchecker = off\nchecked_traces = short mine")
    folder, *texts = unpacked_handout(desk, config)
    assert not any("mm_check" in text or "*mm_realloc" in text for text in texts)
    assert "realloc" not in texts[0] and "| total | 78 |" in texts[0]
    graded = make("grade", cwd=folder).stdout
    assert "0 of 24 traces pass.  Score: 0/78" in graded and "warning" not in graded
    shutil.copy(REFERENCE, folder)
    assert make("run", "CMD=ls mm.c", cwd=folder).stdout == "mm.c\n"


def test_a_checkpoint_counts_only_correctness(desk):
    source = changed(at_start_of("mm_realloc", "return NULL;"),
                     at_start_of("mm_check", "return 1;"),
                     ("size_t page = mem_pagesize();", "size_t page = 1 << 22;"))
    graded = desk.grade(source, "--config", EDITIONS / "checkpoint.ini")
    assert (graded.verdict, graded.parts) == ("pass", {"correctness": 100})
    assert graded.result["speed"] == 0


@pytest.mark.parametrize("config", [ROOT / "grader/course.ini", EDITIONS / "advanced.ini"])
def test_what_a_file_with_full_marks_is_compared_with_is_true(desk, config):
    stated = re.findall(r"([\d.]+)% [\d.]+", config.read_text().split("compare_with =")[1])
    for name, utilization in zip(["segregated_fits", "champion"], stated, strict=True):
        source = (ROOT / f"solution/designs/{name}.c").read_text()
        graded = desk.grade(source, "--config", config, "--layout", "any")
        assert f"{100 * graded.result['utilization']:.1f}" == utilization


@pytest.mark.parametrize("count, size", [(2000, 24), (4500, 44), (12000, 8)])
def test_the_champions_emptied_heap_serves_one_large_request(desk, count, size):
    trace = "".join([*(f"a {i} {size}\n" for i in range(count)),
                     *(f"f {i}\n" for i in range(count)), f"a 0 {count * size}\n"])
    graded = desk.check((ROOT / "solution/designs/champion.c").read_text(), "--layout", "any",
                        trace=trace)
    assert graded.trace("own")["utilization"] > 0.85
