"""make view, in a real browser."""
from allocators.mistakes import named
from helpers.kit import REFERENCE, ROOT, line_of, make


def view(desk, browser, source, *variables):
    page = desk.folder / "page.html"
    done = make("view", f"MM={desk.write('mm.c', source)}", f"OUT={page}", *variables)
    assert done.returncode == 0, done.stderr
    browser.visit(page)
    return page


def test_stepping_shows_the_real_heap(desk, browser):
    view(desk, browser, REFERENCE.read_text(), "TRACE=merge-both")
    browser.press("End", "ArrowLeft", "ArrowLeft")
    assert "Request 7 of 9 (line 8): mm_free(heap+0xe8)" in browser.one("#request").text
    assert browser.texts(".box .main") == [
        "list head", "used 72", "free 72", "used 72", "free 72", "used 72", "free 3768",
        "end marker"]
    assert browser.one("#lists").text == "free list: 0xe0 → 0x50 → 0x170 → NULL"
    assert len(browser.all("#arrows path")) == 3

    browser.one('[data-offset="80"]').hover()
    assert "next 0x170 prev 0xe0" in browser.texts("#details")[0]
    browser.press("ArrowRight")
    assert browser.texts(".box.changed .main")[0] == "free 216"
    browser.one("#slider").press("Home")
    assert browser.texts(".box .main") == ["list head", "free 32", "end marker"]


def test_it_jumps_to_the_failure(desk, browser):
    mistake = named("on an exact fit")
    view(desk, browser, mistake.source, "TRACE=exact-fit", "AT=1")
    assert not browser.one("#failure").is_visible()
    browser.one("#jump").click()
    assert browser.texts(".box.wrong") == ["0x88 ✗ used 64 preceding free"]
    assert f"mm.c:{line_of(mistake.source, mistake.blamed)}:" in browser.one("#failure").text


def test_a_wrecked_heap_and_hostile_names_stay_text(desk, browser):
    trace = desk.write("<img src=x onerror=alert(1)>{{page.js}}.trace",
                       "a 0 600\na 1 40\nr 0 592\n")
    view(desk, browser, named("copies too much").source.replace(
        "WORD_SIZE);\n        mm_free", "WORD_SIZE); // </script><b>\n        mm_free"),
        f"TRACE={trace}")
    assert "<img src=x" in browser.one("h1").text and "</script><b>" in browser.one("#story").text
    assert browser.texts(".box.wrong .main") == ["bad header"]


def test_a_heap_with_no_known_format_shows_payloads_and_gaps(desk, browser):
    headless = (ROOT / "solution/designs/simple_segregated.c").read_text()
    view(desk, browser, headless, "TRACE=free-alone", "LAYOUT=any", "AT=4")
    assert {text.split()[0] for text in browser.texts(".box .main")} == {"gap", "payload"}


def test_the_longest_workload_makes_a_small_page(desk, browser):
    page = view(desk, browser, REFERENCE.read_text(), "TRACE=graph")
    assert page.stat().st_size < 10_000_000
    at_peak = desk.check(None, "--trace", "graph").trace("graph")["at_peak"]
    browser.press("Home", "End", "j")
    assert f"Request {at_peak['op']} of" in browser.one("#request").text
    assert browser.evaluate("heap.step.live") == at_peak["payload"]
    assert str(at_peak["padding"]) in browser.one("#usage").text


def test_it_shows_the_calls_writes_and_fits_a_phone(desk, browser):
    view(desk, browser, named("placed with the old size").source, "TRACE=free-merge-both")
    assert "boundary tag" in browser.one("#failure").text and "✗" in browser.one("#failure ol").text
    browser.reload_on_a_phone(width=360, height=700)
    assert browser.evaluate("document.documentElement.scrollWidth") <= 360
