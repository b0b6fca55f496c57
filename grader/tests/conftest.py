"""The fixtures that tests in every folder share."""
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import pytest

from helpers.browser import start_browser
from helpers.kit import BUILD, ROOT, SETTINGS, Desk, as_another_user, run
from mmlab.lms.zone import use_zone


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.name.startswith("bench_"):
            item.add_marker("bench")


@pytest.fixture
def desk():
    """Not under tmp_path, which another user could not enter."""
    with tempfile.TemporaryDirectory(prefix="lab test ") as folder:
        Path(folder).chmod(0o777)
        yield Desk(folder)


@pytest.fixture
def clone(desk):
    """A copy of the kit to change, with its programs already built."""
    copy = desk.folder / "kit"
    shutil.copytree(ROOT, copy, symlinks=True,
                    ignore=shutil.ignore_patterns(".git", ".build-*", "__pycache__", "*_cache"))
    return copy


@pytest.fixture(scope="session")
def open_kit():
    """A built kit that any user can run, wherever the checkout is."""
    with tempfile.TemporaryDirectory() as folder:
        kit = Path(folder)
        for part in [BUILD, ROOT / "traces", ROOT / "grader"]:
            shutil.copytree(part, kit / part.name, ignore=shutil.ignore_patterns("folders"))
        built = run("gcc", ROOT / "grader/tests/helpers/without_guard.c", "-o", kit / "without")
        assert built.returncode == 0, built.stderr
        run("chmod", "-R", "a+rX", kit)
        yield kit


@pytest.fixture(params=["root", "another user"])
def staff(request, desk, open_kit):
    """A desk whose mdriver runs as each kind of user in turn."""
    if request.param == "root" and os.geteuid() != 0:
        pytest.skip("the tests are not run as root")
    desk.command = [open_kit / ".build/mdriver"]
    desk.user = {} if request.param == "root" else as_another_user()
    return desk


@pytest.fixture(scope="session")
def chromium():
    with start_browser() as started:
        yield started


@pytest.fixture
def browser(chromium):
    """Fails the test if a page logs an error or fetches anything."""
    chromium.open_tab()
    yield chromium
    logged, fetched = chromium.close_tab()
    assert (logged, fetched) == ([], [])


@pytest.fixture
def remembering_judge(monkeypatch, tmp_path_factory):
    """For tests of paperwork. helpers/remembering_judge.py says what it does, and for whom."""
    memory = tmp_path_factory.getbasetemp() / "judge's memory"
    memory.mkdir(exist_ok=True)
    monkeypatch.setitem(SETTINGS, "JUDGE_MEMORY", memory)
    monkeypatch.setitem(SETTINGS, "PYTHONPATH", f"{ROOT}/grader:{ROOT}/grader/tests")
    monkeypatch.setitem(SETTINGS, "PYTHON", f"{sys.executable} -Bm helpers.remembering_judge")


@pytest.fixture
def own_zone():
    """For a test that puts this process into a course's time zone."""
    before = os.environ.get("TZ")
    yield
    use_zone("")
    os.environ.pop("TZ", None)
    os.environ.update({"TZ": before} if before else {})
    time.tzset()
