"""The styles and the slips, judged by a build with ASan and UBSan. make test-all builds it."""
import pytest

from allocators.cross import SLIPS, STYLES, written_in
from allocators.mistakes import MISTAKES
from helpers.kit import ROOT, changed

pytestmark = pytest.mark.sweep

# Each style meets every third slip, and so each slip meets every third style.
PAIRS = [(style, slip) for row, style in enumerate(STYLES) for column, slip in enumerate(SLIPS)
         if (row + column) % 3 == 0]


@pytest.fixture
def grade(desk):
    def with_sanitizers(source, *words, **options):
        # The judge frees nothing that it needs until it exits.
        graded = desk.grade(source, *words, env={"ASAN_OPTIONS": "detect_leaks=0"}, **options)
        is_only_progress = all(line.startswith("[") for line in graded.err.splitlines())
        assert is_only_progress and graded.status in (0, 1), graded.err
        return graded

    desk.command = [ROOT / ".build-sanitized/mdriver"]
    return with_sanitizers


@pytest.mark.parametrize("layout", ["blockinfo", "any"])
@pytest.mark.parametrize("style", STYLES)
def test_a_style(grade, style, layout):
    assert grade(written_in(style), "--layout", layout).verdict == "pass"


@pytest.mark.parametrize("style, slip", PAIRS)
def test_a_slip(grade, style, slip):
    assert grade(written_in(style, slip), "--check").verdict in ("pass", "fail")


@pytest.mark.parametrize("layout", ["blockinfo", "any"])
@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda mistake: mistake.name)
def test_a_mistake(grade, mistake, layout):
    assert grade(mistake.source, "--check", "--layout", layout).verdict in ("pass", "fail")


def test_a_heap_that_grows_by_a_mebibyte(grade):
    source = changed(("size_t page = mem_pagesize();", "size_t page = 1 << 20;"))
    assert grade(source, config="layout = any").verdict == "pass"
