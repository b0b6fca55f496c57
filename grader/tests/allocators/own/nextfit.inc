/* No list. Each search goes on from a rover, and wraps round. An 8-byte tag at each end. */
#include <stdbool.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

#define TAG 8
#define LEAST 24
#define STEP 4096

static char *lowest;
static char *rover;

static size_t *word(char *p) {
    return (size_t *)p;
}

static size_t len_of(char *b) {
    return *word(b) & ~7u;
}

static bool is_used(char *b) {
    return *word(b) & 1;
}

static char *above(char *b) {
    return b + len_of(b);
}

static char *fuse(char *b) {
    size_t len = len_of(b);
    char *after = above(b);
    if (!is_used(after)) {
        len += len_of(after);
        if (rover == after) {
            rover = b;
        }
    }
    if (!is_used(b - TAG)) {
        char *before = b - len_of(b - TAG);
        len += len_of(before);
        if (rover == b) {
            rover = before;
        }
        b = before;
    }
    *word(b) = len | 0;
    *word(b + len - TAG) = len | 0;
    return b;
}

static char *lengthen(size_t want) {
    size_t len = want > STEP ? want : STEP;
    char *old_end = mem_sbrk(len);
    if (old_end == (char *)-1) {
        return NULL;
    }
    char *b = old_end - TAG;
    *word(b) = len | 0;
    *word(b + len) = 0 | 1;
    return fuse(b);
}

static char *go_round(size_t want) {
    char *b = rover;
    do {
        if (!is_used(b) && len_of(b) >= want) {
            return b;
        }
        b = len_of(b) == 0 ? lowest : above(b);
    } while (b != rover);
    return NULL;
}

static void use(char *b, size_t want) {
    size_t len = len_of(b);
    if (len - want >= LEAST) {
        char *after = b + want;
        *word(after) = (len - want) | 0;
        *word(b + len - TAG) = (len - want) | 0;
        len = want;
    }
    *word(b) = len | 1;
    *word(b + len - TAG) = len | 1;
    rover = above(b);
}

int mm_init(void) {
    char *words = mem_sbrk(2 * TAG);
    lowest = words + TAG;
    *word(words) = 0 | 1;
    *word(lowest) = 0 | 1;
    rover = lowest;
    return 0;
}

void *mm_malloc(size_t size) {
    if (size == 0 || size > 1 << 30) {
        return NULL;
    }
    size_t want = (size + 2 * TAG + 7) & ~7u;
    char *b = go_round(want);
    if (b == NULL) {
        b = lengthen(want);
    }
    if (b == NULL) {
        return NULL;
    }
    use(b, want);
    return b + TAG;
}

void mm_free(void *ptr) {
    if (ptr != NULL) {
        fuse((char *)ptr - TAG);
    }
}

void *mm_realloc(void *ptr, size_t size) {
    void *fresh = mm_malloc(size);
    if (fresh != NULL && ptr != NULL) {
        size_t len = len_of((char *)ptr - TAG) - 2 * TAG;
        memcpy(fresh, ptr, len < size ? len : size);
    }
    if (fresh != NULL || size == 0) {
        mm_free(ptr);
    }
    return fresh;
}
