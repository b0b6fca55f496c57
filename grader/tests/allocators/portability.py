"""Files on which clang for WebAssembly and gcc for Linux are free to differ."""
from helpers.kit import at_start_of, at_top, changed


def in_malloc(statement, top=""):
    return changed(at_top(top), at_start_of("mm_malloc", f"if (size == 24) {{ {statement} }}"))


COUNT = "const size_t count = 2;\n"
SEARCH = """
static BlockInfo *pick(size_t size) {
    %s
    for (BlockInfo *one = FREE_LIST_HEAD; one != NULL; one = one->next) {
        if (SIZE(one->size_and_tags) >= size) { %s }
    }
    %s
}
"""


def with_search(before_loop, on_a_fit, after_loop):
    return changed(("/* Returns an aligned payload", SEARCH % (before_loop, on_a_fit, after_loop)
                    + "/* Returns an aligned payload"),
                   ("block = find_good_fit(needed);", "block = pick(needed);"))


def without_header(name, code):
    """The reference needs SIZE_MAX and bool from its headers."""
    return changed((f"#include <{name}>\n", "#define SIZE_MAX (~0UL)\n" * (name == "stdint.h")),
                   at_top(code))


REFUSED_BY_GCC = {
    "a const as an array's size": changed(at_top(COUNT + "static size_t limits[count];")),
    "a const in a struct's array": changed(at_top(COUNT + "struct s { int all[count]; } one;")),
    "a const in an enum": changed(at_top(COUNT + "enum { LAST = count - 1 };")),
    "a const as a case": in_malloc("switch (size) { case count: return NULL; }", COUNT),
    "a const as a field's width": changed(at_top(COUNT + "struct s { int bits : count; };")),
    "a const in a static assertion": changed(at_top(COUNT + '_Static_assert(count == 2, "");')),
    "a local const that is initialised": in_malloc("const int n = 1; int all[n] = {0}; (void)all;"),
    "no memlib.h": changed(('#include "memlib.h"\n', "")),
    "uint64_t with no header": without_header("stdint.h", "uint64_t total;"),
    "uintptr_t with no header": without_header("stdint.h", "uintptr_t total;"),
    "a pointer that is _Nonnull": changed(at_top("void *_Nonnull anything;")),
}

UNSET = {
    "unset best": with_search("BlockInfo *best;", "best = one; break;", "return best;"),
    "unset found": with_search("BlockInfo *best = FREE_LIST_HEAD; int found;",
                               "best = one; found = 1; break;", "return found ? best : NULL;"),
    "unset bool": with_search("BlockInfo *best = FREE_LIST_HEAD; bool found;",
                              "best = one; found = true; break;", "return found ? best : NULL;"),
    "unset smallest": with_search("BlockInfo *best = NULL; size_t least;",
                                  "if (one->size_and_tags < least) { best = one; "
                                  "least = one->size_and_tags; }", "return best;"),
    "unset sum": in_malloc("size_t extra; extra += 8; size += extra;"),
    "unset pointer": in_malloc("BlockInfo *spare; spare->next = NULL;"),
    "no return after the loop": with_search("", "return one;", ""),
    "no return NULL": changed(("    }\n    return NULL;\n}", "    }\n}")),
    "a return with no value": with_search("", "return one;", "return;"),
    "no return in mm_init": changed(("    insert_free_block(block);\n    return 0;",
                                     "    insert_free_block(block);")),
}

DEAD_CODE = {
    "a loop that walks off the list": changed(at_start_of(
        "mm_free", "for (BlockInfo *n = FREE_LIST_HEAD; n->size_and_tags != 7; n = n->next) {}")),
    "a loop that never ends": in_malloc("for (size_t left = size; left != 1; left -= 2) {}"),
    "a loop that changes nothing": in_malloc("while (FREE_LIST_HEAD != NULL) {}"),
    "a store through NULL": in_malloc("BlockInfo *none = NULL; none->next = NULL;"),
    "a read before the test for NULL": with_search(
        "size_t first = FREE_LIST_HEAD->size_and_tags; if (!FREE_LIST_HEAD || first == 1) "
        "return NULL;", "return one;", "return NULL;"),
    "a recursion that never ends": in_malloc("again(size);", "static void again(size_t n) "
                                             "{ if (n > 0) again(n); }"),
    "an unused division by zero": in_malloc("size_t none = size - 24; (void)(size / none);"),
    "a shift by too much": in_malloc("size += 1 << (size + 8);"),
}
