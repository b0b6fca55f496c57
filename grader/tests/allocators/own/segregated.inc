/* Lists by size, with their heads in the heap. Tags have 4 bytes, and used blocks have no footer. */
#include <stdint.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

#define TAG 4
#define BINS 12
#define LEAST 24
#define TAKEN 1
#define LOWER_TAKEN 2
#define HEAD(b) (*(uint32_t *)((char *)(b) - TAG))
#define SPAN(b) (HEAD(b) & ~7u)
#define TAIL(b) (*(uint32_t *)((char *)(b) + SPAN(b) - 2 * TAG))
#define NEXT(b) (((char **)(b))[0])
#define PREV(b) (((char **)(b))[1])

static char **bins;

static int bin_for(size_t len) {
    int bin = 0;
    while (bin < BINS - 1 && len > (size_t)32 << bin) {
        bin++;
    }
    return bin;
}

static void enter(char *b) {
    int bin = bin_for(SPAN(b));
    NEXT(b) = bins[bin];
    PREV(b) = NULL;
    if (bins[bin] != NULL) {
        PREV(bins[bin]) = b;
    }
    bins[bin] = b;
}

static void leave(char *b) {
    if (PREV(b) == NULL) {
        bins[bin_for(SPAN(b))] = NEXT(b);
    } else {
        NEXT(PREV(b)) = NEXT(b);
    }
    if (NEXT(b) != NULL) {
        PREV(NEXT(b)) = PREV(b);
    }
}

static char *give_back(char *b) {
    size_t len = SPAN(b);
    char *after = b + len;
    if (!(HEAD(after) & TAKEN)) {
        leave(after);
        len += SPAN(after);
    }
    if (!(HEAD(b) & LOWER_TAKEN)) {
        b -= *(uint32_t *)(b - 2 * TAG) & ~7u;
        leave(b);
        len += SPAN(b);
    }
    HEAD(b) = len | LOWER_TAKEN;
    TAIL(b) = len;
    HEAD(b + len) &= ~LOWER_TAKEN;
    enter(b);
    return b;
}

static char *more(size_t want) {
    size_t len = (want + 1023) & ~1023u;
    char *b = mem_sbrk(len);
    if (b == (char *)-1) {
        return NULL;
    }
    HEAD(b) = len | (HEAD(b) & LOWER_TAKEN);
    HEAD(b + len) = TAKEN;
    return give_back(b);
}

static char *look_up(size_t want) {
    for (int bin = bin_for(want); bin < BINS; bin++) {
        for (char *b = bins[bin]; b != NULL; b = NEXT(b)) {
            if (SPAN(b) >= want) {
                return b;
            }
        }
    }
    return more(want);
}

int mm_init(void) {
    bins = mem_sbrk(BINS * sizeof(char *) + 2 * TAG);
    memset(bins, 0, BINS * sizeof(char *));
    HEAD((char *)mem_heap_hi() + 1) = TAKEN | LOWER_TAKEN;
    return 0;
}

void *mm_malloc(size_t size) {
    if (size == 0 || size > 1 << 30) {
        return NULL;
    }
    size_t want = size + TAG < LEAST ? LEAST : (size + TAG + 7) & ~7u;
    char *b = look_up(want);
    if (b == NULL) {
        return NULL;
    }
    leave(b);
    size_t len = SPAN(b);
    if (len - want >= LEAST) {
        char *after = b + want;
        HEAD(b) = want | TAKEN | LOWER_TAKEN;
        HEAD(after) = (len - want) | LOWER_TAKEN;
        TAIL(after) = len - want;
        enter(after);
    } else {
        HEAD(b) |= TAKEN;
        HEAD(b + len) |= LOWER_TAKEN;
    }
    return b;
}

void mm_free(void *ptr) {
    if (ptr != NULL) {
        give_back(ptr);
    }
}

void *mm_realloc(void *ptr, size_t size) {
    size_t len = ptr != NULL ? SPAN(ptr) - TAG : 0;
    if (size != 0 && size <= len) {
        return ptr;
    }
    void *fresh = mm_malloc(size);
    if (fresh != NULL && ptr != NULL) {
        memcpy(fresh, ptr, len);
    }
    if (fresh != NULL || size == 0) {
        mm_free(ptr);
    }
    return fresh;
}
