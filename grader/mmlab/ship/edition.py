"""Makes the README, the skeleton and mm.h agree with a course's config.

In handout/README.md.in, a line can depend on a condition such as `realloc` or `not checker`:

    some text <!-- if realloc -->
    <!-- if not blockinfo: some text -->
"""
import re
from dataclasses import replace

from mmlab.errors import Problem
from mmlab.kit import SKELETON, Course, Json
from mmlab.ship.skeleton import split_reference
from mmlab.ship.variants import POLICY_KEYS, varied_reference

CONDITION = re.compile(r"(.*?) ?<!-- if (not )?(\w+)(?:: (.*))? -->\n")
END_OF_OVERVIEW = " * The helpers come first."
POLICY_WORDS = ["first", "next", "best", "worst", "lifo", "address", "low", "high"]
CALLOC = """/* Returns room for `count` items of `size` bytes, filled with zeros. Returns NULL if
 * that is 0 bytes, or more than a size_t can hold, or if there is no memory. */
void *mm_calloc(size_t count, size_t size);

"""


def conditions(description: Json) -> dict[str, bool]:
    parts = [part["name"] for part in description["parts"]]
    policy = [description[key] for key in POLICY_KEYS]
    return {"blockinfo": description["layout"] == "blockinfo", "realloc": description["realloc"],
            "checker": "checker" in parts, "measured": "utilization" in parts or "speed" in parts,
            "policy": any(word != "any" for word in policy), "calloc": "calloc" in parts,
            "bad_frees": "bad_frees" in parts, "zeros": description["fresh_memory"] == "zeros",
            "narrow": description["pointer_size"] == 4,
            "can_check_format": description["layout"] == "any" and description["pointer_size"] == 8,
            "usual": (description["pointer_size"], description["alignment"]) == (8, 8),
            "edges": any("/traces/edge/" in path for path in description["trace_files"]),
            "abort": "bad_frees" in parts and description["bad_frees"] == "abort",
            "ignore": "bad_frees" in parts and description["bad_frees"] == "ignore",
            **{word: word in policy for word in POLICY_WORDS}}


def readme_for(readme: str, description: Json) -> str:
    holds = conditions(description)

    def resolve(line: re.Match[str]) -> str:
        if line[3] not in holds:
            raise Problem(f"the assignment has the condition '{line[3]}', which is not one of "
                          + ", ".join(holds))
        shown, negation, condition, hidden = line.groups()
        keep = not holds[condition] if negation else holds[condition]
        return f"{hidden or shown}\n" if keep else ""

    text = re.sub(r"(?ms)^<!--(?:(?!-->).)*-->\n| ?<!--.*?-->", "", CONDITION.sub(resolve, readme))
    return re.sub(r"\n{3,}", "\n\n", text)


def without_function(source: str, name: str) -> str:
    """Removes the function's definition or declaration, with the comment above it."""
    return re.sub(rf"\n/\*(?:(?!\*/).)*\*/\n\w[^\n]*\b{name}\([^\n]*(?:;|\{{.*?\n\}})\n",
                  "", source, count=1, flags=re.S)


def source_for(source: str, description: Json) -> str:
    """Adapts the text of mm.c or mm.h to the course."""
    holds = conditions(description)
    for condition, function in [("realloc", "mm_realloc"), ("checker", "mm_check")]:
        if not holds[condition]:
            source = without_function(source, function)
    note = ""
    if not holds["blockinfo"]:
        note = "In this course that format is only a place to start, and you may replace it."
    elif description["coalescing"] == "deferred":
        note = "In this course rule 4 is waived: you may put off coalescing."
    elif holds["policy"]:
        note = "This course prescribes a policy, which README.md defines. The helpers follow it."
    if holds["narrow"]:
        source = source.replace(" *      63 ", " *      31 ")
    if holds["calloc"]:
        source = source.replace("/* Gives back a payload", CALLOC + "/* Gives back a payload")
    if note:
        source = source.replace(END_OF_OVERVIEW, f" * {note}\n *\n{END_OF_OVERVIEW}")
    return re.sub(r"(#define MM_ALIGNMENT) \d+", rf"\1 {description['alignment']}", source)


def exercise_options(description: Json) -> str:
    """Those with which mmsim follows the course."""
    chosen = [f" --{key.removeprefix('list_')} {description[key]}" for key in POLICY_KEYS
              if description[key] != "any"]
    return f"{''.join(chosen)} --header {description['pointer_size']} " \
        f"--align {description['alignment']}"


def for_32_bits(dockerfile: str) -> str:
    """Only x86-64 runs 32-bit allocators, so other machines have to emulate it."""
    recipe = re.sub(r"(?m)^#.*\n", "", dockerfile).replace(" gcc ", " gcc gcc-multilib ")
    return recipe.replace("FROM ", "FROM --platform=linux/amd64 ")


def skeleton_of(description: Json) -> str:
    """The mm.c that this course hands out."""
    skeleton, _ = split_reference(varied_reference(description))
    return source_for(skeleton, description)


def handed_out(course: Course) -> str:
    """The skeleton, which is the same for a course's checkpoint."""
    return skeleton_of(replace(course, checkpoint=False).describe(quietly=True))


def skeletons_of(course: Course) -> bytes:
    """For mmchoose. A class is often graded with another config than the handout had."""
    return f"{SKELETON.read_text(encoding='utf-8')}\f{handed_out(course)}".encode()
