"""make view, in a real browser."""
import json
import random
import re

import pytest

from allocators.mistakes import named
from allocators.own_slips import OWN_ALLOCATORS, QUIRKED
from allocators.students import EIGHT_BYTES_OFF, TEXTBOOK, textbook
from helpers.kit import REFERENCE, ROOT, at_start_of, changed, line_of, make

IMPLICIT, EXPLICIT = OWN_ALLOCATORS["implicit"], OWN_ALLOCATORS["explicit"]
HEADERS = ".cell[data-role=header] > span:first-of-type"


def view(desk, browser, source, *variables):
    page = desk.folder / "page.html"
    done = make("view", f"MM={desk.write('mm.c', source)}", f"OUT={page}", *variables)
    assert done.returncode == 0, done.stderr
    browser.visit(page)
    return page


def current_line(browser):
    return " ".join(browser.texts(".line.current"))


def press_until(browser, key, code):
    for _ in range(200):
        if code in current_line(browser):
            return
        browser.press(key)
    pytest.fail(f"no step is at {code}")


def offsets(browser, selector):
    return browser.evaluate(
        f"[...document.querySelectorAll({selector!r})].map((one) => Number(one.dataset.offset))")


def pointers(browser):
    """Where each variable's arrow is."""
    arrows = zip(browser.texts(".pointer"), offsets(browser, ".cell:has(.pointer)"))
    return {name: offset for names, offset in arrows for name in names.split(", ")}


def test_going_from_request_to_request_shows_the_real_heap(desk, browser):
    view(desk, browser, REFERENCE.read_text(), "TRACE=merge-both")
    browser.press("End", "Shift+ArrowLeft", "Shift+ArrowLeft")
    assert browser.one(".request").text == "Request 7 of 9 (trace line 8): mm_free(heap+0xe8)"
    assert browser.texts(HEADERS) == [
        "used 72", "free 72", "used 72", "free 72", "used 72", "free 3768"]
    assert browser.texts(".lists") == ["free list: 0xe0 → 0x50 → 0x170 → NULL"]
    assert browser.evaluate("document.querySelector('.link').getAttribute('d')").count("C") == 3
    assert browser.texts(".cell.free")[:5] == [
        "0x50 0x4a free 72 preceding used", "0x58 →0x170 next", "0x60 →0xe0 prev", "40 bytes",
        "0x90 0x4a boundary tag size 72"]
    browser.press("Shift+ArrowRight")
    assert browser.texts(".cell.write[data-role=header]")[0].startswith("0x50 0xda free 216")
    browser.one(".chart input").press("Home")
    assert browser.texts(HEADERS) == ["free 32"]


def test_a_passing_call_is_stepped_through_into_and_over_its_helpers(desk, browser):
    view(desk, browser, TEXTBOOK, "TRACE=free-merge-both")
    assert "void mm_free(" in current_line(browser)
    before = browser.texts(HEADERS)
    press_until(browser, "ArrowDown", "&= ~TAG_USED")
    block = pointers(browser)["block"]
    assert pointers(browser)["ptr"] == block + 8 and offsets(browser, ".cell.write") == [block]
    assert [text.split()[0] for text in browser.texts(HEADERS)[1:4]] == ["free"] * 3
    press_until(browser, "ArrowRight", "*coalesce_free_block(")
    assert browser.texts(".frame h3") == ["coalesce_free_block", "mm_free"]
    browser.press("ArrowLeft", "ArrowDown")
    assert "coalesce_free_block(block);" in current_line(browser)
    assert len(browser.texts(HEADERS)) == len(before) - 2
    browser.press("ArrowUp")
    assert "insert_free_block(block);" in current_line(browser)
    browser.one("text=Step over").click()
    browser.one("text=← Back").click()
    assert browser.texts(".frame h3")[0] == "coalesce_free_block"
    press_until(browser, "ArrowLeft", "void mm_free(")
    assert browser.texts(HEADERS) == before


def test_a_passing_call_in_an_own_layout_shows_its_links_and_statics(desk, browser):
    trace = desk.write("t.trace", "a 0 40\na 1 40\na 2 40\nf 0\n")
    view(desk, browser, EXPLICIT, f"TRACE={trace}", "LAYOUT=any", "AT=4")
    assert pointers(browser)["first"] == 200 and "8-byte headers" in browser.one(".lists").text
    press_until(browser, "ArrowRight", "b->next = first;")
    assert browser.texts(".cell.write") == ["0x10 →0xc8"]
    press_until(browser, "ArrowRight", "first = b;")
    assert pointers(browser)["first"] == 8


def test_a_wrong_write_opens_at_its_step_and_its_origin_is_one_click_away(desk, browser):
    view(desk, browser, EIGHT_BYTES_OFF, "TRACE=free-no-merge")
    assert "after->size_and_tags &=" in current_line(browser)
    [written] = offsets(browser, ".cell.write")
    assert pointers(browser)["after"] == written
    assert written - 8 in offsets(browser, "[data-role=header]")
    assert "8 bytes past the header" in browser.one(".variables").text
    browser.one("button.origin").click()
    assert "UNSCALED_POINTER_ADD(ptr, whole)" in current_line(browser)
    assert offsets(browser, ".cell.write") == []
    browser.press("Home", "j")
    assert offsets(browser, ".cell.write") == [written]


def test_a_wrong_write_in_an_own_layout_opens_at_the_earlier_request(desk, browser):
    wrong = "AT(END(RIGHT(b))) = len | 0;"
    source = changed(("AT(END(RIGHT(b))) = (len - want) | 0;", wrong), source=IMPLICIT)
    trace = desk.write("t.trace", "a 0 100\na 1 4088\n")
    view(desk, browser, source, f"TRACE={trace}", "LAYOUT=any")
    assert wrong in current_line(browser) and "Request 1 of" in browser.one(".request").text
    assert browser.texts(".cell.write") == ["0x800 0x800 footer free 2048"]
    browser.one("button.failure").click()
    assert "Request 2 of" in browser.one(".request").text


@pytest.mark.parametrize("source, layout", [(TEXTBOOK, "blockinfo"), (EXPLICIT, "any")],
                         ids=["BlockInfo", "own"])
class TestCallsThatDoNotReturn:
    def test_a_crash_stops_at_its_access_with_what_was_printed(self, desk, browser, source, layout):
        steps = ('\n    int unset;\n    printf("<b>%d</b>\\n", 7);\n    size_t *nothing = NULL;'
                 '\n    if (ptr != NULL) {\n        *nothing = 1;\n    }')
        source = "#include <stdio.h>\n" + changed(at_start_of("mm_free", steps), source=source)
        view(desk, browser, source, "TRACE=one-block", f"LAYOUT={layout}")
        assert "*nothing = 1;" in current_line(browser)
        assert "Writes 8 bytes at NULL, and gets no further" in browser.one(".deeds").text
        assert {"nothing = NULL", "unset = not set"} <= set(browser.texts(".frame div"))
        browser.one("button.failure").click()
        assert "*nothing = 1;" in current_line(browser)
        press_until(browser, "ArrowLeft", "printf(")
        assert browser.texts(".printed") == ["<b>7</b>"]
        browser.press("ArrowLeft")
        assert browser.texts(".printed") == []

    def test_an_endless_loop_is_folded(self, desk, browser, source, layout):
        loop = "\n    size_t turns = 0;\n    while (ptr != NULL) {\n        turns++;\n    }"
        view(desk, browser, changed(at_start_of("mm_free", loop), source=source),
             "TRACE=one-block", f"LAYOUT={layout}")
        assert "while (ptr != NULL)" in current_line(browser)
        assert int(browser.one(".step").text.split()[-1]) < 25
        press_until(browser, "ArrowLeft", "void mm_free(")
        while browser.one(".step").text != "After the request" and not browser.all(".folded"):
            browser.press("ArrowRight")
        folded = int(browser.one(".folded").text.split()[0])
        assert folded > 500 and f"turns = {folded + 2}" in browser.texts(".frame div")


def test_after_a_bad_header_the_later_blocks_and_the_list_are_still_there(desk, browser):
    trace = desk.write("t.trace", "a 0 40\na 1 40\na 2 40\na 3 40\nf 2\nf 0\n")
    spoil = "if (ptr == (char *)mem_heap_lo() + 16) { ((size_t *)ptr)[-1] = 9; return; }"
    view(desk, browser, textbook(at_start_of("mm_free", spoil)), f"TRACE={trace}")
    for where in ["button.wrong", "button.failure"]:
        browser.one(where).click()
        assert browser.texts(HEADERS) == ["used 48", "free 48", "used 48", "free 3936"]
        assert browser.texts(".lists") == ["No sound header is at 0x8, so 48 bytes are in no "
                                           "block. free list: 0x68 → 0xc8 → NULL"]


def test_nothing_moves_from_step_to_step(desk, browser):
    view(desk, browser, REFERENCE.read_text(), "TRACE=free-merge-both")
    places = ("[...document.querySelectorAll('.cell, .map, .variables, .listing')].map((one) => "
              "JSON.stringify(one.getBoundingClientRect()))")
    first = browser.evaluate(places)
    while browser.one(".step").text != "After the request":
        browser.press("ArrowRight")
        assert browser.evaluate(places) == first


def test_a_wrecked_heap_and_hostile_names_stay_text(desk, browser):
    trace = desk.write("<img src=x onerror=alert(1)>{{viewer.js}}.trace",
                       "a 0 600\na 1 40\nr 0 592\n")
    view(desk, browser, named("copies too much").source.replace(
        "WORD_SIZE);\n        mm_free", "WORD_SIZE); // </script><b>\n        mm_free"),
        f"TRACE={trace}")
    assert "<img src=x" in browser.one("h1").text and "</script><b>" in current_line(browser)
    browser.one("button.failure").click()
    assert "no block" in browser.texts(".cell:has(.pointer)")[0]


def test_a_heap_with_no_known_format_shows_payloads_and_gaps(desk, browser):
    headless = (ROOT / "solution/designs/simple_segregated.c").read_text()
    view(desk, browser, headless, "TRACE=free-alone", "LAYOUT=any", "AT=4")
    assert {text.split()[0] for text in browser.texts(".cell.first span")} == {"gap", "payload"}


@pytest.mark.parametrize("name", ["explicit+room", "explicit+end-zero", "implicit+spare-word"])
def test_a_harmless_quirk_is_drawn_as_a_sound_heap(desk, browser, name):
    view(desk, browser, QUIRKED[name], "TRACE=merge-both", "LAYOUT=any")
    browser.press("End", "Shift+ArrowLeft", "Shift+ArrowLeft")
    assert len(browser.texts(HEADERS)) == 6 and browser.all(".cell.unread") == []


def test_the_longest_workload_makes_a_small_page_with_the_call_that_is_asked_for(desk, browser):
    page = view(desk, browser, REFERENCE.read_text(), "TRACE=graph", "AT=9000")
    assert page.stat().st_size < 10_000_000
    assert "Request 9000 of" in browser.one(".request").text
    assert "step 1 of" in browser.one(".step").text
    at_peak = desk.check(None, "--trace", "graph").trace("graph")["at_peak"]
    browser.press("Home", "End", "j")
    assert f"Request {at_peak['op']} of" in browser.one(".request").text
    assert f"{at_peak['payload']} are live payload" in browser.one(".deeds").text
    assert f"AT={at_peak['op']}" in browser.one(".step").text
    browser.one("summary").click()
    assert str(at_peak["padding"]) in browser.one("details").text


def test_it_has_the_whole_report_and_fits_a_phone(desk, browser):
    mistake = named("placed with the old size")
    view(desk, browser, mistake.source, "TRACE=free-merge-both")
    browser.one("summary").click()
    report = browser.one("details").text
    assert "<- wrong" in report and "before the call" in report
    assert f"mm.c:{line_of(mistake.source, mistake.blamed)}" in report
    browser.reload_on_a_phone(width=360, height=700)
    assert browser.evaluate("document.documentElement.scrollWidth") <= 360


def random_trace(dice):
    lines, live = [], []
    for slot in range(30):
        size = dice.choice([1, 24, 40, 100, 500, 5000]) + dice.randrange(16)
        if live and dice.random() < 0.4:
            lines.append(f"f {live.pop(dice.randrange(len(live)))}")
        elif live and dice.random() < 0.3:
            lines.append(f"r {dice.choice(live)} {size}")
        else:
            lines.append(f"a {slot} {size}")
            live.append(slot)
    return "\n".join(lines) + "\n"


def as_words(changes):
    return {offset: int(word, 0) if isinstance(word, str) else word
            for offset, word in zip(changes[::2], changes[1::2])}


@pytest.mark.parametrize("name", ["reference", "textbook", *OWN_ALLOCATORS])
def test_replaying_a_recordings_writes_gives_the_heap_after_the_call(desk, name):
    """The heap after the call is read from the graded build, and the writes from the traced one."""
    sources = {"reference": REFERENCE.read_text(), "textbook": TEXTBOOK, **OWN_ALLOCATORS}
    desk.write("mm.c", sources[name])
    desk.write("t.trace", random_trace(random.Random(name)))
    desk.mdriver("--view", "--trace", "t.trace", "--out", "t.html",
                 "--layout", "any" if name in OWN_ALLOCATORS else "blockinfo").check_returncode()
    page = (desk.folder / "t.html").read_text()
    data = json.loads(re.search(r'type="application/json">(.*?)</script>', page, re.S)[1])
    assert len(data["calls"]) == len(data["requests"]) == 31
    heap, compared = {}, 0
    for op, request in enumerate(data["requests"]):
        replayed = dict(heap)
        for note in (note for step in data["calls"][str(op)] for note in step["notes"]):
            if note["kind"] == "write":
                replayed = {offset: word for offset, word in replayed.items()
                            if not 0 <= offset - note["offset"] < note["size"]}
                replayed.update(as_words(note["words"]))
        changes = as_words(request[-1])
        heap = {offset: word for offset, word in {**heap, **changes}.items() if word is not None}
        # What an own layout's call does not write may be anything, such as an old payload.
        known = heap.keys() & replayed.keys() if name in OWN_ALLOCATORS else heap.keys()
        assert {offset: replayed.get(offset) for offset in known} == {
            offset: heap[offset] for offset in known}, request[0]
        compared += len(changes.keys() & known)
    assert compared > 60
