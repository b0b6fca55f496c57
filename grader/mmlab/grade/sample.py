"""Makes up a class, as Canvas would deliver it, for staff to practise on."""
from mmlab import pack
from mmlab.kit import REFERENCE, SKELETON

# Changes to the reference. Each student gets one of each list, in turn.
VARIATIONS = [
    ("", ""),
    ("if (spare < MIN_BLOCK_SIZE)", "if (spare < 160)"),
    ("size_t page = mem_pagesize();", "size_t page = 32 * mem_pagesize();"),
    ("return rounded < MIN_BLOCK_SIZE ? MIN_BLOCK_SIZE : rounded;",
     "return rounded > SIZE_MAX / 2 ? 0 : rounded + 48;"),
    (">= block_size) {", ">= block_size && (!block->next || block->next->size_and_tags "
                         "< block_size || block->next->size_and_tags >= block->size_and_tags)) {"),
]
BUGS = [
    ("", ""),
    ("sound && free_blocks_are_listed() ? 0 : -1", "0"),
    ("void *mm_realloc(", "void *unfinished_realloc("),
    ("", ""),
    ("following_block(block)->size_and_tags |= TAG_PRECEDING_USED;", ""),
    ("", ""),
    ("payload_size > SIZE_MAX - WORD_SIZE - ALIGNMENT", "payload_size == 0"),
    ("", ""),
    ("old_size - WORD_SIZE);", "old_size - 2 * WORD_SIZE);"),
    ("", ""),
    ("release_block(block_of(ptr));", "release_block(block_of(ptr))"),
]


def allocator(number: int) -> bytes:
    source = REFERENCE.read_text(encoding="utf-8")
    for old, new in (VARIATIONS[number % len(VARIATIONS)], BUGS[number % len(BUGS)]):
        source = source.replace(old, new)
    return f"/* Student {number} */\n{source}".encode()


def handed_in(number: int) -> tuple[str, bytes]:
    source = allocator(number)
    return {
        3: ("mm-1.c", source),
        5: ("lab.zip", pack.as_zip({"lab/mm.c": source, "__MACOSX/lab/._mm.c": b"\0"})),
        12: ("report.pdf", b"%PDF-1.7\n"),
        16: ("mm.c", SKELETON.read_bytes()),
        19: ("lab.zip", pack.as_zip({"mm.c": source, "mm (2).c": source + b"/* newer */\n"})),
    }.get(number % 24, ("mm.c", source))


def sample_class(count: int) -> pack.Tree:
    """The gradebook has one more student, who handed in nothing."""
    tree = {}
    gradebook = ["Student,ID,Section,Malloc lab (77)", "    Points Possible,,,100"]
    for number in range(1, count + 2):
        gradebook.append(f'"{number:03}, Student",{1000 + number},Section {1 + number % 2},')
        name, contents = handed_in(number)
        late = "LATE_" if number % 24 == 7 else ""
        if number <= count:
            tree[f"student{number:03}_{late}{1000 + number}_{50000 + number}_{name}"] = contents
    return {"submissions.zip": pack.as_zip(tree),
            "gradebook.csv": "".join(line + "\n" for line in gradebook).encode()}
