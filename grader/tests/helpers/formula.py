"""The arithmetic of scoring.md, written a second time, so that the grader can be held to it."""
import math
import re
from statistics import geometric_mean, mean

from helpers.kit import ROOT


def read_config(path):
    """The keys whose values are numbers, with percentages as shares."""
    text = (ROOT / "grader/course.ini").read_text() + path.read_text()
    return {key: float(number) / (100 if percent else 1) for key, number, percent
            in re.findall(r"^(\w+) = ([\d.]+)(%?)$", text, re.M)}


def between(value, zero, full):
    return min(1, max(0, (value - zero) / (full - zero)))


def passing(config, result, traces, functions):
    credits = [mean(one["credit"] for one in result["situations"] if one["function"] == function)
               for function in functions]
    flawless = min(credits) == 1 and all(trace["verdict"] == "pass" for trace in traces)
    return config["situation_share"] * mean(credits) + (1 - config["situation_share"]) * flawless


def measured(config, result, traces, prefix, speed):
    """The shares for utilization and for speed. `speed` is None for the one that was measured."""
    scored = [trace for trace in traces if trace["scored"]]
    utilization = mean(trace["utilization"] for trace in scored)
    share = between(utilization, *(config[f"{prefix}utilization_{end}"]
                                   for end in ["zero", "full"]))
    if any(trace["verdict"] != "pass" for trace in scored):
        return share, 0
    speed = speed or geometric_mean(trace["speed"] for trace in scored)
    reuse = min(1, utilization / config["speed_needs_utilization"], 1 - len(result["never"]) / 3)
    scale = (math.log(config[f"{prefix}speed_{end}"]) for end in ["zero", "full"])
    return share, reuse * between(math.log(speed), *scale)


def parts_by_the_formula(config_path, result, speeds=(None, None)):
    """`speeds` stand in for the measured means: without mm_realloc, and with it."""
    config = read_config(config_path)
    apart = config["realloc_points"] > 0
    plain = [trace for trace in result["traces"] if not (apart and trace["uses_realloc"])]
    others = [trace for trace in result["traces"] if trace not in plain]
    functions = ["mm_malloc", "mm_free"] + ["mm_realloc"] * (not apart)
    shares = {"correctness": passing(config, result, plain, functions)}
    shares["utilization"], shares["speed"] = measured(config, result, plain, "", speeds[0])
    if apart:
        shares["realloc"] = mean([passing(config, result, others, ["mm_realloc"]),
                                  *measured(config, result, others, "realloc_", speeds[1])])
    parts = {name: math.floor(config[f"{name}_points"] * share * 10 + 1e-6) / 10
             for name, share in shares.items()}
    return {**parts, **{part["name"]: part["score"] for part in result["parts"]
                        if part["name"] == "checker"}}
