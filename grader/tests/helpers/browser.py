"""A real Chromium, for the pages that the kit writes."""
import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service


class Browser(webdriver.Chrome):
    def visit(self, path):
        self.get(path.as_uri())

    def one(self, selector):
        return self.find_element("css selector", selector)

    def all(self, selector):
        return self.find_elements("css selector", selector)

    def texts(self, selector):
        return [" ".join(found.text.split()) for found in self.all(selector)]


def start_browser():
    options = webdriver.ChromeOptions()
    for flag in ["--headless", "--no-sandbox", "--disable-gpu", "--window-size=1280,1000",
                 "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]:
        options.add_argument(flag)
    return Browser(service=Service("/usr/bin/chromedriver"), options=options)


@pytest.fixture(scope="session")
def chromium():
    with start_browser() as started:
        yield started


@pytest.fixture
def browser(chromium):
    """Fails the test if a page logs an error or fetches anything."""
    with_no_page = chromium.current_window_handle
    chromium.switch_to.new_window("tab")
    yield chromium
    logged = chromium.get_log("browser")
    fetched = chromium.execute_script("return performance.getEntriesByType('resource')")
    chromium.close()
    chromium.switch_to.window(with_no_page)
    assert (logged, fetched) == ([], [])
