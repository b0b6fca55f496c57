"""Says in words what a student has got wrong, so that a class's mistakes can be counted."""
import re

from mmlab.kit import ROOT, Json

# Of each kind of failure: its first sentence on the page that students read.
PAGE = (ROOT / "grader/docs/failures.md").read_text(encoding="utf-8")
MEANINGS = {kind: words.replace("`", "")
            for kinds, words in re.findall(r"(?m)^\| (`.*?`) \| (.*?)(?:\. .*)? \|$", PAGE)
            for kind in re.findall(r"[a-z-]+", kinds)}


def mistakes_in(result: Json) -> dict[str, str]:
    """Each has an example. One slip fails many tests, so only the explained failure counts."""
    situations = result.get("situations", [])
    found = {f"Has not written {one['function']}": "" for one in situations
             if one["label"] == "to do"}
    found |= {"Breaks the policy": one["name"] for one in situations if one["label"] == "policy"}
    found |= {f"Never {habit} blocks": "" for habit in result.get("never", [])}
    for test in situations + result["traces"]:
        failure = test["failure"]
        if failure and test["name"] == result.get("explained") and test.get("label") != "to do":
            function = failure["call"].partition("(")[0]
            line = f"line {failure['source']['line']}: " if failure["source"] else ""
            found[f"In {function}: {MEANINGS.get(failure['kind'], failure['kind'])}"] = \
                line + (failure["hint"] or failure["message"])
    if result["verdict"] == "rejected" and result["failure"]["kind"] in MEANINGS:
        found[MEANINGS[result["failure"]["kind"]]] = result["failure"]["message"][:200]
    return found
