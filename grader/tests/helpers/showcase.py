"""The mistake that README.md shows. Run as a program, this remakes the pictures in the docs."""
import tempfile

from allocators.students import textbook
from helpers.browser import start_browser
from helpers.kit import ROOT, Desk
from helpers.website import SCRIPTS, node

FIND_AFTER = "(block, whole);\n    size_t *tag"
SOURCE = textbook((FIND_AFTER, FIND_AFTER.replace("block", "ptr")))

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, start_browser() as browser:
        desk = Desk(folder)
        desk.write("mm.c", SOURCE)
        desk.mdriver("--view", "--trace", "free-no-merge").check_returncode()
        browser.open_tab()
        browser.visit(desk.folder / "free-no-merge.html")
        browser.save_screenshot(ROOT / "grader/docs/view.png")
        node(SCRIPTS / "screenshot.mjs", desk.folder / "mm.c",
             ROOT / "grader/docs/page.png").check_returncode()
