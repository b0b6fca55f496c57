"""Allocators in the manner of other kits, made from our own designs."""
import re

from helpers.kit import REFERENCE, ROOT, changed

IMPLICIT = (ROOT / "solution/designs/implicit_list.c").read_text()
SEGREGATED = (ROOT / "solution/designs/segregated_fits.c").read_text()


def camel_case(source):
    ours = r"\b(?!mm_|mem_|\w+_t\b)[a-z]+(?:_[a-z]+)+\b"
    return re.sub(ours, lambda name: re.sub("_(.)", lambda part: part[1].upper(), name[0]), source)


def uw(checker="int mm_check() { return 0; }"):
    """No realloc, and it ends the program when the heap runs out."""
    source = changed(("int mm_init(void)", "int mm_init()"), ("#include <stdio.h>\n", ""),
                     ("void *mm_realloc(", "void *unused_realloc("),
                     ("int mm_check(void)", "int unused_check(void)"),
                     ("#define WORD_SIZE", "#include <stdlib.h>\n#define mem_sbrk(n) ({ "
                      "void *p = mem_sbrk(n); "
                      'if ((ssize_t)p == -1) { puts("full"); exit(0); } p; })'
                      "\n#define WORD_SIZE"), source=REFERENCE.read_text())
    return source + checker


TEAM = 'team_t team = {"the team", "A Student", "a1", "", ""};\n'
CLASSIC = IMPLICIT + TEAM

# One stack of freed blocks, linked through 4-byte pointers.
SHORT_POINTERS = '#include <string.h>\n#include "mm.h"\n#include "memlib.h"\n' + TEAM + r"""
static unsigned first;
inline unsigned *words(unsigned address) { return (unsigned *)(size_t)address; }
int mm_init(void) { first = 0; return 0; }
void mm_free(void *ptr) {
    if (ptr) { ((unsigned *)ptr)[-1] = first; first = (unsigned)(size_t)ptr; }
}
void *mm_malloc(size_t size) {
    if (size == 0 || size > 1 << 30) return NULL;
    for (unsigned *link = &first; *link; link = words(*link) - 1) {
        unsigned *block = words(*link);
        if (block[-2] >= size) { *link = block[-1]; return block; }
    }
    int padded = (size + 7) / 8 * 8;
    unsigned *block = mem_sbrk(padded + 8);
    if ((long)block == -1) return NULL;
    block[0] = padded;
    return block + 2;
}
"""

ALIASES = """
#ifdef DRIVER
#define malloc mm_malloc
#define free mm_free
#define realloc mm_realloc
#define calloc mm_calloc
%s
#endif
"""


def cmu(checkheap, verdict, aliases=""):
    source = re.sub(r"\bmm_(malloc|free|realloc)\b", r"\1", SEGREGATED)
    source = changed(('#include "mm.h"\n', '#include "mm.h"\n' + ALIASES % aliases),
                     ("int mm_check(void)", "static int walk(void)"),
                     ("void free(void *ptr) {", "void free(void *ptr) { mm_checkheap(0);"),
                     source=source)
    return source + f"""
        void *calloc(size_t count, size_t size) {{
            void *payload = malloc(count * size);
            return payload ? memset(payload, 0, count * size) : NULL;
        }}
        {checkheap} mm_checkheap(int line) {{
            if (line && walk()) fprintf(stderr, "broken at %d\\n", line);
            return {verdict};
        }}"""


def cmu_current(succeeds="true"):
    source = cmu("bool", "true", "#define memset mem_memset\n#define memcpy mem_memcpy")
    return changed(("int mm_init(void)", "static int start(void)"), source=source) + \
        f"\nbool mm_init(void) {{ return start() == 0 && {succeeds}; }}"
