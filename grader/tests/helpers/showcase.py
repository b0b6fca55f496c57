"""Remakes the pictures in the docs."""
import tempfile

from allocators.students import EIGHT_BYTES_OFF, TEXTBOOK
from helpers.browser import start_browser
from helpers.kit import ROOT, Desk
from helpers.website import SCRIPTS, node

with tempfile.TemporaryDirectory() as folder, start_browser() as browser:
    desk = Desk(folder)
    desk.write("mm.c", TEXTBOOK)
    desk.mdriver("--view", "--trace", "free-merge-both").check_returncode()
    browser.open_tab()
    browser.visit(desk.folder / "free-merge-both.html")
    while "merged->size_and_tags =" not in browser.one(".line.current").text:
        browser.press("ArrowRight")
    browser.save_screenshot(ROOT / "grader/docs/view.png")
    node(SCRIPTS / "screenshot.mjs", desk.write("mm.c", EIGHT_BYTES_OFF),
         ROOT / "grader/docs/page.png").check_returncode()
