"""The site that make test-all has built, and ways to run its judge."""
import fcntl
import functools
import json
import shutil
import sys
import tempfile
from pathlib import Path

from allocators.mistakes import SET_FOLLOWING
from allocators.students import EIGHT_BYTES_OFF
from helpers.kit import REFERENCE, ROOT, Graded, at_start_of, changed, run
from mmlab.ship.webtools import Tools, workshop

SITE = ROOT / ".build-web/site"
SCRIPTS = ROOT / "grader/tests/platforms/browser"


@functools.cache
def node_settings():
    """The environment for our scripts. This installs their packages, if they are missing.
    Playwright stays at 1.64: later ones ask Debian's Firefox for what it cannot do."""
    tools = Tools()
    with open(__file__) as lock:  # Two pytest processes must not install at once.
        fcntl.flock(lock, fcntl.LOCK_EX)
        packages = tools.packages()
    return {"SITE": SITE, "PACKAGES": packages, "CHROMIUM": shutil.which("chromium"),
            "PATH": tools.environment["PATH"]}


def node(*words, env=None, **options):
    return run("node", *words, env={**node_settings(), **(env or {})}, **options)


def outcomes_in_chromium(cases):
    """Each case is a source, and mdriver's words."""
    jobs = [{"words": [*words, "--json", "result.json"], "files": {"mm.c": source},
             "wanted": ["result.json"]} for source, *words in cases]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "jobs").write_text(json.dumps(jobs))
        done = node(SCRIPTS / "run_jobs.mjs", "jobs", "outcomes", cwd=folder, timeout=3000)
        assert done.returncode == 0, done.stderr
        return json.loads(Path(folder, "outcomes").read_text())


def grade_in_chromium(cases):
    return [Graded(one["status"], one["printed"], "",
                   json.loads(one["files"].get("result.json", '{"verdict": "none"}')))
            for one in outcomes_in_chromium(cases)]


def use_the_page(folder, script, *options, **settings):
    """Runs one of the files of tests in platforms/browser/."""
    sources = {"skeleton": (ROOT / "handout/mm.c").read_text(), "reference": REFERENCE.read_text(),
               "slip": changed((SET_FOLLOWING, "")),
               "eight_off": EIGHT_BYTES_OFF,
               "late": changed(at_start_of("mm_malloc", "if (size == 777) size = 8;")),
               "crashing": changed(at_start_of("mm_free",
                                               'puts("<b>hi"); *(volatile int *)8 = 1;')),
               "hanging": changed(at_start_of("mm_free", "while (ptr != NULL) {}"))}
    (folder / "sources").write_text(json.dumps(sources))
    return node("--test", *options, SCRIPTS / f"{script}.test.mjs", timeout=1200, env={
        "SOURCES": folder / "sources", **settings,
        "STORED_WORK": ROOT / "grader/tests/released/1.2.0/page-storage.json"})


def lint():
    with tempfile.TemporaryDirectory() as folder:
        source = workshop(Tools().packages(), Path(folder))
        shutil.copytree(SCRIPTS, source / "tests")
        checks = [node(f"node_modules/{program}", cwd=source)
                  for program in ["typescript/bin/tsc", "eslint/bin/eslint.js"]]
    print("".join(done.stdout + done.stderr for done in checks), end="")
    return max(done.returncode for done in checks)


if __name__ == "__main__":
    sys.exit(lint())
