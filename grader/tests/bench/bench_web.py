"""What the lab in a browser costs a student."""
import gzip
import time
from statistics import median

from helpers.kit import REFERENCE
from helpers.website import SITE, outcomes_in_chromium
from measure import at_most

WARM_UP, ROUNDS = 5, 11


def bench_the_download():
    sizes = [path.stat().st_size if path.suffix == ".gz" else len(gzip.compress(path.read_bytes()))
             for path in SITE.iterdir()]
    at_most("The site, gzipped (MB)", sum(sizes) / 1e6, 25)


def bench_a_warm_check(desk):
    def natively():
        start = time.perf_counter()
        assert desk.check(env={"CC": "clang"}).verdict == "pass"
        return time.perf_counter() - start

    before = [natively() for _ in range(ROUNDS)]
    outcomes = outcomes_in_chromium([(REFERENCE.read_text(), "--check")] * (WARM_UP + ROUNDS))
    linux = median(before + [natively() for _ in range(ROUNDS)])
    assert {one["status"] for one in outcomes} == {0}
    print("\nThe first checks (s):", [round(one["seconds"], 1) for one in outcomes[:3]])
    warm = median(one["seconds"] for one in outcomes[WARM_UP:])
    at_most(f"A warm check, against {linux:.2f} s with clang on Linux (ratio)", warm / linux,
            1.5, 2)


def bench_opening_a_situations_steps():
    source = REFERENCE.read_text()
    view = (source, "--view", "--trace", "free-merge-both")
    outcomes = outcomes_in_chromium([(source, "--check"), view] * (WARM_UP + ROUNDS))
    assert {one["status"] for one in outcomes} == {0}
    checks, views = ([one["seconds"] for one in outcomes[2 * WARM_UP + i::2]] for i in range(2))
    at_most(f"Opening a situation's steps, against a warm check of {median(checks):.2f} s (ratio)",
            median(views) / median(checks), 2)


def bench_the_view_of_a_short_trace(desk):
    sizes = []
    for trace in desk.check().result["traces"]:
        desk.mdriver("--view", "--trace", trace["name"], "--out", "t.html").check_returncode()
        sizes.append((desk.folder / "t.html").stat().st_size)
    at_most(f"The largest view of {len(sizes)} short traces (MB)", max(sizes) / 1e6, 1)
