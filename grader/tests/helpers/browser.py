"""A real Chromium, for the pages that the kit writes.

Playwright drives it from Node.js, in platforms/browser/remote.mjs. Each call here is one line of
JSON to that script, and one line back. Nothing is started or installed until a test needs it.
"""
import base64
import contextlib
import json
import subprocess
from dataclasses import dataclass

from helpers.kit import environment
from helpers.website import SCRIPTS, node_settings


class Browser:
    def __init__(self, process):
        self.process = process

    def ask(self, command, *arguments):
        print(json.dumps([command, *arguments]), file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        assert line, "Node.js has ended. Its error is under 'Captured stderr'."
        reply = json.loads(line)
        assert "error" not in reply, reply["error"]
        return reply.get("value")

    def open_tab(self):
        self.ask("openTab")

    def close_tab(self):
        """Returns what its pages logged, and what they fetched."""
        return self.ask("closeTab")

    def visit(self, path):
        self.ask("visit", path.as_uri())

    def one(self, selector):
        """The first that matches."""
        found = self.all(selector)
        assert found, f"nothing matches {selector}"
        return found[0]

    def all(self, selector):
        return [Element(self, selector, index) for index in range(self.ask("count", selector))]

    def texts(self, selector):
        return [" ".join(text.split()) for text in self.ask("texts", selector)]

    def press(self, *keys):
        for key in keys:
            self.ask("press", key)

    def evaluate(self, expression):
        return self.ask("evaluate", expression)

    def reload_on_a_phone(self, width, height):
        self.ask("reloadOnPhone", width, height)

    def as_pdf(self):
        return base64.b64decode(self.ask("pdf"))

    def save_screenshot(self, path):
        self.ask("screenshot", str(path))


@dataclass
class Element:
    browser: Browser
    selector: str
    index: int

    @property
    def text(self):
        """What a reader sees, which is nothing if the element is hidden."""
        return self.browser.ask("texts", self.selector)[self.index]

    def is_visible(self):
        return self.browser.ask("isVisible", self.selector, self.index)

    def click(self):
        self.browser.ask("click", self.selector, self.index)

    def hover(self):
        self.browser.ask("hover", self.selector, self.index)

    def press(self, key):
        self.browser.ask("focus", self.selector, self.index)
        self.browser.press(key)


@contextlib.contextmanager
def start_browser():
    """The script ends, and Chromium with it, when its input is closed."""
    with subprocess.Popen(["node", SCRIPTS / "remote.mjs"], env=environment(**node_settings()),
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          encoding="utf-8") as process:
        yield Browser(process)
