/* One list whose links are 4-byte offsets. Best fit, a prologue block, and a realloc in place. */
#include <stdint.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

#define TAG 4
#define LEAST 16

static char *origin;
static uint32_t root;

static uint32_t peek(char *p) {
    return *(uint32_t *)p;
}

static void poke(char *p, uint32_t value) {
    *(uint32_t *)p = value;
}

static uint32_t extent(char *b) {
    return peek(b - TAG) & ~7u;
}

static void stamp(char *b, uint32_t len, uint32_t used) {
    poke(b - TAG, len | used);
    poke(b + len - 2 * TAG, len | used);
}

static void chain(char *b) {
    poke(b, root);
    poke(b + TAG, 0);
    if (root != 0) {
        poke(origin + root + TAG, b - origin);
    }
    root = b - origin;
}

static void unchain(char *b) {
    uint32_t next = peek(b);
    uint32_t prev = peek(b + TAG);
    if (prev != 0) {
        poke(origin + prev, next);
    } else {
        root = next;
    }
    if (next != 0) {
        poke(origin + next + TAG, prev);
    }
}

static char *loosen(char *b, uint32_t len) {
    char *after = b + len;
    if (!(peek(after - TAG) & 1)) {
        unchain(after);
        len += extent(after);
    }
    uint32_t below = peek(b - 2 * TAG);
    if (!(below & 1)) {
        b -= below;
        unchain(b);
        len += below;
    }
    stamp(b, len, 0);
    chain(b);
    return b;
}

static char *stretch(uint32_t len) {
    char *b = mem_sbrk(len);
    if (b == (char *)-1) {
        return NULL;
    }
    poke(b + len - TAG, 1);
    return loosen(b, len);
}

static void trim(char *b, uint32_t len, uint32_t want) {
    if (len - want < LEAST) {
        stamp(b, len, 1);
        return;
    }
    stamp(b, want, 1);
    loosen(b + want, len - want);
}

static uint32_t rounded(size_t size) {
    return (size + 2 * TAG + 7) & ~7u;
}

int mm_init(void) {
    origin = mem_sbrk(4 * TAG);
    root = 0;
    stamp(origin + 2 * TAG, 2 * TAG, 1);
    poke(origin + 3 * TAG, 1);
    return stretch(512) != NULL ? 0 : -1;
}

void *mm_malloc(size_t size) {
    if (size == 0 || size > 1 << 30) {
        return NULL;
    }
    uint32_t want = rounded(size);
    char *b = NULL;
    for (uint32_t at = root; at != 0; at = peek(origin + at)) {
        uint32_t len = extent(origin + at);
        if (len >= want && (b == NULL || len < extent(b))) {
            b = origin + at;
        }
    }
    if (b == NULL) {
        b = stretch(want < 4096 ? 4096 : want);
    }
    if (b != NULL) {
        unchain(b);
        trim(b, extent(b), want);
    }
    return b;
}

void mm_free(void *ptr) {
    if (ptr != NULL) {
        loosen(ptr, extent(ptr));
    }
}

void *mm_realloc(void *ptr, size_t size) {
    if (ptr == NULL || size == 0 || size > 1 << 30) {
        mm_free(size == 0 ? ptr : NULL);
        return mm_malloc(size);
    }
    char *b = ptr;
    uint32_t len = extent(b);
    uint32_t want = rounded(size);
    char *after = b + len;
    if (len < want && !(peek(after - TAG) & 1) && len + extent(after) >= want) {
        unchain(after);
        len += extent(after);
    }
    if (len >= want) {
        trim(b, len, want);
        return b;
    }
    void *fresh = mm_malloc(size);
    if (fresh != NULL) {
        memcpy(fresh, b, len - 2 * TAG);
        mm_free(b);
    }
    return fresh;
}
