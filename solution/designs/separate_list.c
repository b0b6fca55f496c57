/*
 * Separate list: the nodes that describe free memory live apart from it.
 *
 *     holes -> [start, size] -> [start, size] -> NULL        in address order
 *                 |                |
 *                 v                v
 *     +------+---------+---+------+---------+--------+-----------------+
 *     | size | payload |   | size | payload |        | a batch of nodes |
 *     +------+---------+---+------+---------+--------+-----------------+
 *
 * Nothing is stored in a hole, so a hole can be as small as the alignment, and every split is
 * exact. The price is a node for each hole, and a walk along the list for each free.
 */
#include <stdint.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

typedef struct Node {
    char *start;
    size_t size;
    struct Node *next;
} Node;

#define HEADER sizeof(size_t)
#define NODES_IN_BATCH 32

static Node *holes, *spare_nodes;

static void retire(Node *node) {
    node->next = spare_nodes;
    spare_nodes = node;
}

static Node *new_node(void) {
    Node *batch = spare_nodes == NULL ? mem_sbrk(NODES_IN_BATCH * sizeof(Node)) : (void *)-1;
    for (size_t i = 0; batch != (void *)-1 && i < NODES_IN_BATCH; i++) {
        retire(&batch[i]);
    }
    Node *node = spare_nodes;
    spare_nodes = node != NULL ? node->next : NULL;
    return node;
}

static void merge_with_next(Node *hole) {
    Node *next = hole->next;
    if (next != NULL && hole->start + hole->size == next->start) {
        hole->size += next->size;
        hole->next = next->next;
        retire(next);
    }
}

int mm_init(void) {
    holes = spare_nodes = NULL;
    return mem_sbrk(MM_ALIGNMENT - HEADER) == (void *)-1 ? -1 : 0;
}

static size_t *take(size_t size) {
    for (Node **link = &holes; *link != NULL; link = &(*link)->next) {
        Node *hole = *link;
        if (hole->size >= size) {
            size_t *block = (size_t *)hole->start;
            hole->start += size;
            hole->size -= size;
            if (hole->size == 0) {
                *link = hole->next;
                retire(hole);
            }
            return block;
        }
    }
    return mem_sbrk(size);
}

void *mm_malloc(size_t size) {
    if (size == 0 || size > SIZE_MAX / 2) {
        return NULL;
    }
    size = (size + HEADER + MM_ALIGNMENT - 1) / MM_ALIGNMENT * MM_ALIGNMENT;
    size_t *block = take(size);
    if (block == (void *)-1) {
        return NULL;
    }
    *block = size;
    return block + 1;
}

/* Here even free needs memory. With none for a node, the block is lost. */
void mm_free(void *ptr) {
    Node *hole = ptr != NULL ? new_node() : NULL;
    if (hole == NULL) {
        return;
    }
    hole->start = (char *)ptr - HEADER;
    hole->size = *(size_t *)hole->start;
    Node *before = NULL;
    Node **link = &holes;
    for (; *link != NULL && (*link)->start < hole->start; link = &before->next) {
        before = *link;
    }
    hole->next = *link;
    *link = hole;
    merge_with_next(hole);
    if (before != NULL) {
        merge_with_next(before);
    }
}

void *mm_realloc(void *ptr, size_t size) {
    size_t capacity = ptr != NULL ? ((size_t *)ptr)[-1] - HEADER : 0;
    if (size <= capacity && size > capacity / 2) {
        return ptr;
    }
    void *moved = mm_malloc(size);
    if (moved != NULL && ptr != NULL) {
        memcpy(moved, ptr, size < capacity ? size : capacity);
    }
    if (moved != NULL || size == 0) {
        mm_free(ptr);
    }
    return moved;
}
