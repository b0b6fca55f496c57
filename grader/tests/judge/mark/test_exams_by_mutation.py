"""Tests the exams themselves. Each condition of two right answers is dropped or weakened in turn,
and must then cost points. A mutant that survives is listed, with the reason why it does no harm."""
import itertools
import tempfile

import pytest

from allocators.students import TEXTBOOK, textbook
from allocators.variants import QUICK, allocator, keys_of
from helpers.kit import REFERENCE, Desk, at_start_of, at_top, before, changed, in_parallel
from helpers.kit import quick_to_compile

pytestmark = pytest.mark.sweep


def points(source, config, part):
    with tempfile.TemporaryDirectory() as folder:
        graded = Desk(folder).grade(quick_to_compile(source), config=config)
    assert graded.verdict in ("pass", "fail"), graded.out
    return graded.parts[part]


def survivors(right, mutants, config, part, capsys):
    """`mutants` has a list of edits for each name."""
    full = points(right, config, part)
    assert full == {"checker": 10, "calloc": 5, "bad_frees": 10, "correctness": 40}[part]
    earned = in_parallel(lambda edits: points(changed(*edits, source=right), config, part),
                         mutants.values())
    found = {name for name, score in zip(mutants, earned) if score == full}
    with capsys.disabled():
        print(f"\n{part}: {len(mutants)} mutants, {len(mutants) - len(found)} caught")
    return found


def weakened(conditions, guards):
    """Each condition says that something is wrong. It then holds only where a guard does too."""
    return {f"{name}, {when}": [(condition, f"({guard} && ({condition}))")]
            for (name, condition), (when, guard) in itertools.product(
                conditions.items(), {"dropped": "false", **guards}.items())}


# ---- The checker ----

OF_A_BLOCK = {"if used": "(block->size_and_tags & TAG_USED)",
              "if free": "!(block->size_and_tags & TAG_USED)",
              "but first": "block != first_block()",
              "if early": "(char *)block < (char *)first_block() + 4000"}
OF_A_FREE_BLOCK = {when: OF_A_BLOCK[when] for when in ["but first", "if early"]} | {
    "but last": "following_block(block) != end_marker()"}
OF_A_NODE = {"at the head": "node == FREE_LIST_HEAD", "but the head": "node != FREE_LIST_HEAD"}
FOOTER = "SIZE(*boundary_tag(block)) != size"
TOO_SMALL = "(size < MIN_BLOCK_SIZE ||"
SMALL_SIZES = {f"too small, {when}": [(TOO_SMALL, f"(({guard} && size < MIN_BLOCK_SIZE) ||")]
               for when, guard in {"dropped": "false", **OF_A_BLOCK}.items()}
FOOTERS = {"footer too large only": [(FOOTER, FOOTER.replace("!=", ">"))],
           "footer too small only": [(FOOTER, FOOTER.replace("!=", "<"))],
           "footer in 32 bits": [(FOOTER, f"(unsigned){FOOTER}")],
           "minimum is only 0": [(TOO_SMALL, "(size == 0 ||")],
           "minimum a word less": [(TOO_SMALL, "(size < MIN_BLOCK_SIZE - 8 ||")]}
WRONG_TAG = "((header & TAG_PRECEDING_USED) != 0) != preceding_used"

REFERENCE_MUTANTS = {
    **FOOTERS, **SMALL_SIZES,
    **weakened({"tag": WRONG_TAG, "too large": "size > bytes_left"}, OF_A_BLOCK),
    **weakened({"footer": FOOTER}, OF_A_FREE_BLOCK),
    **weakened({"unlisted": "!is_listed(block)"}, OF_A_FREE_BLOCK),
    **weakened({"link": "!could_be_block(node)", "prev": "node->prev != came_from"}, OF_A_NODE),
    **weakened({"unaligned": "size % ALIGNMENT != 0"}, {}),
    "tag, but in the marker": [(WRONG_TAG, f"block != marker && {WRONG_TAG}")],
    "tag, if set": [(WRONG_TAG, "(header & TAG_PRECEDING_USED) && !preceding_used")],
    "tag, if clear": [(WRONG_TAG, "!(header & TAG_PRECEDING_USED) && preceding_used")],
    "marker is used": [("(header & ~TAG_PRECEDING_USED) == TAG_USED", "(header & TAG_USED)")],
    "marker is empty": [("(header & ~TAG_PRECEDING_USED) == TAG_USED", "SIZE(header) == 0")],
    "too large for the heap": [("size > bytes_left", "size > mem_heapsize()")],
    "size in 32 bits": [("size_t size = header & ~", "unsigned size = header & ~")],
    "neighbours": [("if (!preceding_used) {", "if (false) {")],
    "link below": [("address >= (uintptr_t)first_block()", "true")],
    "link above": [("address <= (uintptr_t)end_marker() - MIN_BLOCK_SIZE", "true")],
    "link unaligned": [("(address + WORD_SIZE) % ALIGNMENT == 0", "true")],
    "prev is not NULL": [("node->prev != came_from", "came_from && !node->prev")],
    "count": [("listed_count == free_count", "true")],
}
NO_ROOM = "a free block that is too small has no room for its links and its tag, and that shows"
REFERENCE_SURVIVORS = {
    "unaligned, dropped": "the spare bits of a header are the student's, so they are no damage",
    "too small, if used": NO_ROOM,
    "link unaligned": "no prev that is read across two words leads back",
}

TEXTBOOK_MUTANTS = {
    **FOOTERS, **SMALL_SIZES,
    **weakened({"too large": "size > (uintptr_t)end_marker() - (uintptr_t)block",
                "tag": "(block->size_and_tags & TAG_PRECEDING_USED) != expected"}, OF_A_BLOCK),
    **weakened({"footer": FOOTER, "neighbours": "expected == 0"}, OF_A_FREE_BLOCK),
    **weakened({"link below": "node < first_block()", "link above": "node >= block",
                "prev": "node->prev != last", "used": "(node->size_and_tags & TAG_USED)"},
               OF_A_NODE),
    **weakened({"too many": "unlisted-- == 0"}, {}),
    "too few": [("return unlisted == 0 &&", "return")],
    "marker": [("block->size_and_tags == (TAG_USED | expected)", "true")],
    "marker's tag": [("block->size_and_tags == (TAG_USED | expected)",
                      "(block->size_and_tags & ~TAG_PRECEDING_USED) == TAG_USED")],
}
TEXTBOOK_SURVIVORS = {
    "too small, if used": NO_ROOM,
    "neighbours, but first": "no block comes before the first",
}


@pytest.mark.parametrize("right, mutants, harmless", [
    (REFERENCE.read_text(), REFERENCE_MUTANTS, REFERENCE_SURVIVORS),
    (TEXTBOOK, TEXTBOOK_MUTANTS, TEXTBOOK_SURVIVORS)], ids=["reference", "textbook"])
def test_a_weakened_checker_loses_points(right, mutants, harmless, capsys):
    config = QUICK.replace("checker = off\n", "")
    in_examine_heap = " size > (size_t)((char *)end_marker()"
    right = changed((TOO_SMALL + in_examine_heap, "(size == 0 ||" + in_examine_heap), source=right)
    assert survivors(right, mutants, config, "checker", capsys) == set(harmless)


# ---- mm_calloc ----

CLEAR = "memset(cleared, 0, count * size)"
BY_DIVISION = allocator(calloc=True), {
    "size 0": [("size == 0 || count > SIZE_MAX / size",
                "count > SIZE_MAX / *(volatile size_t *)&size")],
    "no overflow test": [(" || count > SIZE_MAX / size", "")],
    "only a huge count": [("count > SIZE_MAX / size", "count > UINT32_MAX")],
    "only a huge size": [("count > SIZE_MAX / size", "size > UINT32_MAX")],
    "no test for NULL": [("if (cleared != NULL)", "if (true)")],
    "items of 4 bytes": [("mm_malloc(count * size)", "mm_malloc(count * 4)"),
                         (CLEAR, "memset(cleared, 0, count * 4)")],
    "a product in 32 bits": [("mm_malloc(count * size)", "mm_malloc((unsigned)(count * size))"),
                             (CLEAR, "memset(cleared, 0, (unsigned)(count * size))")],
    **{f"clears {length}": [(CLEAR, f"memset(cleared, 0, {length})")] for length in [
        "size", "count", "count * size - 1", "count * size / 2 * 2", "count * size / 8 * 8",
        "count * size + 8", "(unsigned short)(count * size)", "count * size % 4096"]},
}
BY_A_LOOP = textbook(before("int mm_check(void)", """void *mm_calloc(size_t count, size_t size) {
    size_t total = count * size;
    if (count != 0 && total / count != size) return NULL;
    char *bytes = mm_malloc(total);
    for (size_t i = 0; bytes != NULL && i < total; i++) bytes[i] = 0;
    return bytes;
}
""")), {
    "count 0": [("count != 0 && ", "")],
    "no overflow test": [("total / count != size", "false")],
    "wraps below the count": [("total / count != size", "total < count")],
    "wraps below the size": [("total / count != size", "total < size")],
    "no test for NULL": [("bytes != NULL && ", "")],
    "starts at 1": [("size_t i = 0; bytes", "size_t i = 1; bytes")],
    "goes one too far": [("i < total", "i <= total")],
    "every other byte": [("i++) bytes", "i += 2) bytes")],
    "a sum": [("i < total", "i < total && i < count + size")],
    "only a new heap": [("bytes != NULL && ", "bytes != NULL && total > 4096 && ")],
}


@pytest.mark.parametrize("right, mutants", [BY_DIVISION, BY_A_LOOP], ids=["memset", "loop"])
def test_a_weakened_calloc_loses_points(right, mutants, capsys):
    assert survivors(right, mutants, QUICK + "calloc = on", "calloc", capsys) == set()


# ---- Bad frees ----

BY_THE_HEADER = allocator(bad_frees="ignore"), {
    "below": [("header_at >= (uintptr_t)first_block()", "true")],
    "above": [("header_at < (uintptr_t)end_marker()", "true")],
    "unaligned": [("(uintptr_t)ptr % ALIGNMENT != 0", "false")],
    "odd": [("(uintptr_t)ptr % ALIGNMENT != 0", "(uintptr_t)ptr % 2 != 0")],
    "no multiple of 4": [("(uintptr_t)ptr % ALIGNMENT != 0", "(uintptr_t)ptr % 4 != 0")],
    "used": [("!(header & TAG_USED) || SIZE", "SIZE")],
    "too small": [("SIZE(header) < MIN_BLOCK_SIZE", "false")],
    "only size 0": [("SIZE(header) < MIN_BLOCK_SIZE", "SIZE(header) == 0")],
    "too large": [("SIZE(header) > room", "false")],
    "following": [("following_block(block_of(ptr))->size_and_tags & TAG_PRECEDING_USED", "true")],
}, {
    "following": "it only turns away a payload that imitates a used block, which is never asked",
}
BY_A_WALK = textbook(at_start_of("mm_free", """BlockInfo *seen = first_block();
    while (seen != end_marker() && (char *)seen + WORD_SIZE < (char *)ptr)
        seen = following_block(seen);
    if (seen == end_marker() || (char *)seen + WORD_SIZE != (char *)ptr ||
        !(seen->size_and_tags & TAG_USED)) return;""")), {
    "walks past the end": [("seen != end_marker() && ", "")],
    "the marker": [("seen == end_marker() || ", "")],
    "any place": [("(char *)seen + WORD_SIZE != (char *)ptr", "false")],
    "rounds down": [("< (char *)ptr)", "< (char *)((uintptr_t)ptr & ~7ul))"),
                    ("!= (char *)ptr", "!= (char *)((uintptr_t)ptr & ~7ul)")],
    "used": [("!(seen->size_and_tags & TAG_USED)", "false")],
}, {}


@pytest.mark.parametrize("right, mutants, harmless", [BY_THE_HEADER, BY_A_WALK],
                         ids=["header", "walk"])
def test_a_weakened_test_of_the_pointer_loses_points(right, mutants, harmless, capsys):
    config = QUICK + "bad_frees = ignore"
    assert survivors(right, mutants, config, "bad_frees", capsys) == set(harmless)


# ---- Policies ----

SEARCH = "for (BlockInfo *block = FREE_LIST_HEAD; block != NULL; block = block->next) {\n"
FITS = "SIZE(block->size_and_tags) >= block_size"
MERGES = "    BlockInfo *merged = block;\n"


def gives_up(loop):
    return {f"gives up after {most}": [(loop, f"int seen = 0; {loop} if (++seen > {most}) break;")]
            for most in [8, 50, 200]}


def by_size(better):
    chooses = "            chosen = block;\n"
    return {**gives_up(SEARCH),
            "passes over an exact fit": [("size >= block_size", "size > block_size")],
            "takes the first": [(better, "false")],
            "only for small requests": [(chooses, chooses + "if (block_size > 1024) break;")],
            "only for large requests": [(chooses, chooses + "if (block_size < 64) break;")],
            "in steps of 64": [(better, better.replace(" <", " + 64 <").replace(" >", " > 64 +"))]}


POLICY_MUTANTS = {
    ("first", "lifo", "low"): {
        **gives_up(SEARCH),
        "passes over an exact fit": [(FITS, FITS.replace(">=", ">"))],
        "spares large blocks": [(FITS, FITS + " && (block_size > 64 || !block->next || "
                                 "SIZE(block->size_and_tags) < 8192)")],
        "lists a large block second": [before("    BlockInfo *old_head = FREE_LIST_HEAD;\n", """\
            BlockInfo *head = FREE_LIST_HEAD;
            if (head && head->next && SIZE(block->size_and_tags) > 8192) {
                *block = (BlockInfo){block->size_and_tags, head->next, head};
                head->next->prev = block;
                head->next = block;
                return;
            }""")]},
    ("best", "address", "high"): {
        **by_size("size < SIZE(chosen->size_and_tags)"),
        "sorts only the front": [("while (higher != NULL &&",
                                  "for (int n = 0; n < 100 && higher != NULL &&"),
                                 ("higher < block) {", "higher < block; n++) {")],
        "splits a large request low": [("    block = keep_high_end(block, needed);", """
            if (needed > 5000) trim_block(block, needed);
            else block = keep_high_end(block, needed);""")]},
    ("worst", "lifo", "low"): by_size("size > SIZE(chosen->size_and_tags)"),
    **{("next", order, "low"): {
        **gives_up("for (BlockInfo *block = from; block != end; block = block->next) {\n"),
        "never wraps": [("search_between(FREE_LIST_HEAD, rover, block_size)",
                         "rover ? NULL : search_between(FREE_LIST_HEAD, NULL, block_size)")],
        "stays where it was": [("        rover = found;", "")],
        "goes to the front after a take": [("rover = block->next;", "rover = NULL;")],
        "goes back": [("rover = block->next;", "rover = block->prev;")],
        "skips a block": [("rover = block->next;", "rover = block->next ? block->next->next : 0;")],
        "goes to the front at a merge": [before(MERGES, "rover = NULL;")],
        "goes to the front at a free": [at_start_of("mm_free", "rover = NULL;")],
    } for order in ["lifo", "address"]},
}


@pytest.mark.parametrize("policy", POLICY_MUTANTS, ids=" ".join)
def test_a_weakened_policy_loses_points(policy, capsys):
    """The reference's own way to grow fails if a block did fit, and that would be caught anyway."""
    right = changed(("= grow_heap_to_fit(needed)", "= request_more_space(needed)"),
                    source=allocator(policy))
    assert survivors(right, POLICY_MUTANTS[policy], QUICK + keys_of(policy), "correctness",
                     capsys) == set()


LISTS = "static void insert_free_block(BlockInfo *block) {\n"
GROWS = "        block = grow_heap_to_fit(needed);\n"
READINGS = {
    "the front is a block": [(LISTS, LISTS + "if (!rover && !FREE_LIST_HEAD) rover = block;")],
    "it wraps at once": [("rover = block->next;", "rover = block->next ? block->next : "
                          "block == FREE_LIST_HEAD ? NULL : FREE_LIST_HEAD;")],
    "a search starts it": [before("    BlockInfo *found = search", "if (!rover) rover = "
                                  "FREE_LIST_HEAD;")],
    "it searches after growing": [(GROWS, "block = grow_heap_to_fit(needed) ? "
                                   "search_free_list(needed) : NULL;")],
    "it grows a little": [("size_t page = mem_pagesize();", "size_t page = 256;")],
    "it moves to the new block": [(GROWS, GROWS + "if (block) rover = block;")],
    "it moves to the merged block": [
        at_top("static int was_merged;"),
        before(MERGES, "was_merged = rover == block || (following_is_free && rover == following) ||"
               "(preceding_is_free && rover == preceding_free_block(block));"),
        ("    insert_free_block(merged);", "insert_free_block(merged); if (was_merged) rover = "
         "merged;")],
    "blocks of 48": [("(sizeof(BlockInfo) + WORD_SIZE)", "((size_t)48)")],
}


@pytest.mark.parametrize("order, split", itertools.product(["lifo", "address"], ["low", "high"]))
def test_every_reading_of_next_fit_keeps_its_points(order, split):
    policy = ("next", order, split)
    mixes = [mix for count in (1, 2) for mix in itertools.combinations(READINGS, count)
             if not {"it searches after growing", "it moves to the new block"} <= set(mix)]
    earned = in_parallel(lambda mix: points(
        changed(*(edit for name in mix for edit in READINGS[name]), source=allocator(policy)),
        QUICK + keys_of(policy), "correctness"), mixes)
    assert [mix for mix, score in zip(mixes, earned) if score != 40] == []
