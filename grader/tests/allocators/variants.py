"""The reference as it is for a policy or an optional part, and a config that is quick to grade."""
from mmlab.ship.variants import varied_reference

KEYS = ["fit", "list_order", "split"]
QUICK = "checked_traces = short/02-split.trace\nscored_traces =\nchecker = off\nrealloc = off\n" \
        "utilization_points = 0\nspeed_points = 0\ncorrectness_points = 40\n"


def keys_of(policy):
    return "".join(f"{key} = {word}\n" for key, word in zip(KEYS, policy))


def allocator(policy=("any",) * 3, bad_frees="off", calloc=False):
    parts = ["bad_frees"] * (bad_frees != "off") + ["calloc"] * calloc
    return varied_reference({**dict(zip(KEYS, policy)), "bad_frees": bad_frees,
                             "parts": [{"name": name} for name in parts]})
