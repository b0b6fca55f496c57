/* One doubly linked list. An 8-byte tag at each end of every block, reached through functions. */
#include <stdbool.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

#define TAG 8
#define LEAST 32

typedef struct node {
    size_t tag;
    struct node *next, *prev;
} node;

static node *first;

static size_t length(node *b) {
    return b->tag & ~(size_t)7;
}

static node *above(node *b) {
    return (node *)((char *)b + length(b));
}

static void put_header(node *b, size_t len, bool used) {
    b->tag = len | used;
}

static void put_footer(node *b, size_t len, bool used) {
    *(size_t *)((char *)b + len - TAG) = len | used;
}

static void push(node *b) {
    b->next = first;
    b->prev = NULL;
    if (first != NULL) {
        first->prev = b;
    }
    first = b;
}

static void pull(node *b) {
    if (b->prev != NULL) {
        b->prev->next = b->next;
    } else {
        first = b->next;
    }
    if (b->next != NULL) {
        b->next->prev = b->prev;
    }
}

static node *merge(node *b) {
    size_t len = length(b);
    size_t below = *(size_t *)((char *)b - TAG);
    node *after = above(b);
    if (!(after->tag & 1)) {
        pull(after);
        len += length(after);
    }
    if (!(below & 1)) {
        b = (node *)((char *)b - below);
        pull(b);
        len += below;
    }
    put_header(b, len, false);
    put_footer(b, len, false);
    push(b);
    return b;
}

static node *expand(size_t want) {
    size_t len = want < 4096 ? 4096 : want;
    char *old_end = mem_sbrk(len);
    if (old_end == (char *)-1) {
        return NULL;
    }
    node *b = (node *)(old_end - TAG);
    put_header(b, len, false);
    put_header(above(b), 0, true);
    return merge(b);
}

static void occupy(node *b, size_t want) {
    size_t len = length(b);
    pull(b);
    if (len - want < LEAST) {
        put_header(b, len, true);
        put_footer(b, len, true);
        return;
    }
    put_header(b, want, true);
    put_footer(b, want, true);
    node *after = above(b);
    put_header(after, len - want, false);
    put_footer(after, len - want, false);
    push(after);
}

static size_t padded(size_t size) {
    size_t want = (size + 2 * TAG + 15) / 16 * 16;
    return want < LEAST ? LEAST : want;
}

int mm_init(void) {
    size_t *words = mem_sbrk(2 * TAG);
    words[0] = 0 | 1;
    words[1] = 0 | 1;
    first = NULL;
    return 0;
}

void *mm_malloc(size_t size) {
    if (size == 0 || size > 1 << 30) {
        return NULL;
    }
    size_t want = padded(size);
    node *b = first;
    while (b != NULL && length(b) < want) {
        b = b->next;
    }
    if (b == NULL) {
        b = expand(want);
    }
    if (b == NULL) {
        return NULL;
    }
    occupy(b, want);
    return (char *)b + TAG;
}

void mm_free(void *ptr) {
    if (ptr != NULL) {
        merge((node *)((char *)ptr - TAG));
    }
}

void *mm_realloc(void *ptr, size_t size) {
    void *fresh = mm_malloc(size);
    if (fresh != NULL && ptr != NULL) {
        size_t len = length((node *)((char *)ptr - TAG)) - 2 * TAG;
        memcpy(fresh, ptr, len < size ? len : size);
    }
    if (fresh != NULL || size == 0) {
        mm_free(ptr);
    }
    return fresh;
}
