/* No list. A 4-byte tag at each end of every block, reached through macros. */
#include <string.h>

#include "memlib.h"
#include "mm.h"

#define TAG 4
#define STEP 2048
#define AT(p) (*(unsigned *)(p))
#define LEN(p) (AT(p) & ~7u)
#define BUSY(p) (AT(p) & 1)
#define TOP(b) ((char *)(b) - TAG)
#define END(b) ((char *)(b) + LEN(TOP(b)) - 2 * TAG)
#define RIGHT(b) ((char *)(b) + LEN(TOP(b)))
#define LEFT(b) ((char *)(b) - LEN((char *)(b) - 2 * TAG))

static char *start;

static char *join(char *b) {
    size_t len = LEN(TOP(b));
    if (!BUSY(TOP(RIGHT(b)))) {
        len += LEN(TOP(RIGHT(b)));
    }
    if (!BUSY(b - 2 * TAG)) {
        b = LEFT(b);
        len += LEN(TOP(b));
    }
    AT(TOP(b)) = len | 0;
    AT(END(b)) = len | 0;
    return b;
}

static char *widen(size_t len) {
    char *b = mem_sbrk(len);
    if (b == (char *)-1) {
        return NULL;
    }
    AT(TOP(b)) = len | 0;
    AT(END(b)) = len | 0;
    AT(TOP(RIGHT(b))) = 0 | 1;
    return join(b);
}

static char *scan(size_t want) {
    for (char *b = start; LEN(TOP(b)) != 0; b = RIGHT(b)) {
        if (!BUSY(TOP(b)) && LEN(TOP(b)) >= want) {
            return b;
        }
    }
    return NULL;
}

static void carve(char *b, size_t want) {
    size_t len = LEN(TOP(b));
    if (len - want >= 16) {
        AT(TOP(b)) = want | 1;
        AT(END(b)) = want | 1;
        AT(TOP(RIGHT(b))) = (len - want) | 0;
        AT(END(RIGHT(b))) = (len - want) | 0;
    } else {
        AT(TOP(b)) = len | 1;
        AT(END(b)) = len | 1;
    }
}

int mm_init(void) {
    char *words = mem_sbrk(2 * TAG);
    AT(words) = 0 | 1;
    AT(words + TAG) = 0 | 1;
    start = words + 2 * TAG;
    return 0;
}

void *mm_malloc(size_t size) {
    if (size == 0 || size > 1 << 30) {
        return NULL;
    }
    size_t want = (size + 2 * TAG + 7) & ~7u;
    char *b = scan(want);
    if (b == NULL) {
        b = widen(want > STEP ? want : STEP);
    }
    if (b != NULL) {
        carve(b, want);
    }
    return b;
}

void mm_free(void *ptr) {
    if (ptr != NULL) {
        join(ptr);
    }
}

void *mm_realloc(void *ptr, size_t size) {
    char *b = mm_malloc(size);
    if (b != NULL && ptr != NULL) {
        size_t len = LEN(TOP(ptr)) - 2 * TAG;
        memcpy(b, ptr, len < size ? len : size);
    }
    if (b != NULL || size == 0) {
        mm_free(ptr);
    }
    return b;
}
