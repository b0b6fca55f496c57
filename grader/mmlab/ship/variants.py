"""Changes the reference to follow a course's policy and its optional parts. The skeleton is then
derived from that. solution/variants/KEY-VALUE.inc has the changes, each under one of these:

    // IN PLACE OF function            with the comment above it
    // BEFORE function
    // AT THE START OF function
    // IN PLACE OF THE LINE text       the first line that has just this text
"""
import re

from mmlab.errors import Problem
from mmlab.kit import REFERENCE, Json

VARIANTS = REFERENCE.with_name("variants")
POLICY_KEYS = ["fit", "list_order", "split"]
HEADING = re.compile(r"^// (IN PLACE OF THE LINE|IN PLACE OF|BEFORE|AT THE START OF) (.*)\n", re.M)


def has_part(description: Json, name: str) -> bool:
    return any(part["name"] == name for part in description["parts"])


def variant_names(description: Json) -> list[str]:
    names = [f"{key}-{description[key]}" for key in POLICY_KEYS]
    if has_part(description, "bad_frees"):
        names.append(f"bad_frees-{description['bad_frees']}")
    if has_part(description, "calloc"):
        names.append("calloc")
    return names


def changed(source: str, how: str, target: str, text: str) -> str:
    if how == "IN PLACE OF THE LINE":
        pattern = rf"^ *{re.escape(target)}\n"
    else:
        comment = r"(?:/\*(?:(?!\*/).)*\*/\n)?"
        pattern = rf"^({comment}\w[^\n]*\b{target}\([^\n]*\{{\n).*?^\}}\n"
    found = re.search(pattern, source, re.M | re.S)
    if not found:
        raise Problem(f"solution/variants/ changes '{target}', which solution/mm.c no longer has")
    if how == "BEFORE":
        return f"{source[:found.start()]}{text}\n{source[found.start():]}"
    if how == "AT THE START OF":
        return source[:found.end(1)] + text + source[found.end(1):]
    return source[:found.start()] + text + source[found.end():]


def varied_reference(description: Json) -> str:
    source = REFERENCE.read_text(encoding="utf-8")
    for name in variant_names(description):
        path = VARIANTS / f"{name}.inc"
        _, *pieces = HEADING.split(path.read_text(encoding="utf-8") if path.exists() else "")
        for how, target, text in zip(pieces[::3], pieces[1::3], pieces[2::3]):
            source = changed(source, how, target, text.rstrip("\n") + "\n")
    return source
