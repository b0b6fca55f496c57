"""Whether a secret seed can fail a file that passes at home."""
import tempfile

from allocators.slips import all_slips
from helpers.kit import ROOT, Desk, in_parallel
from measure import at_most


def bench_a_seed_changes_no_verdict():
    """A slip that passes every trace on the public seed is run under ten others."""
    def passes(slip, seed):
        everything = [word for folder in ["short", "edge", "limits", "workloads"]
                      for word in ["--traces", ROOT / "traces" / folder]]
        with tempfile.TemporaryDirectory() as folder:
            return Desk(folder).check(slip.source, *everything, "--seed", seed).verdict == "pass"

    def failing_seeds(slip):
        return [(slip.name, seed) for seed in range(10) if not passes(slip, f"seed {seed}")]

    def passes_at_home(slip):
        with tempfile.TemporaryDirectory() as folder:
            return Desk(folder).check(slip.source).verdict == "pass" and passes(slip, "public")

    slips = list(all_slips())
    passing = [slip for slip, passed in zip(slips, in_parallel(passes_at_home, slips)) if passed]
    failing = sum(in_parallel(failing_seeds, passing), [])
    print("".join(f"\n{name}, seed {seed}" for name, seed in failing))
    at_most(f"Failures under ten seeds, of {len(passing)} slips that pass at home", len(failing), 0)
