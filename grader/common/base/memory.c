/* Allocates memory, and ends the program if there is none. */
#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/error.h"

static void *require_memory(void *memory) {
    if (memory == NULL) {
        fatal("the grader ran out of memory");
    }
    return memory;
}

void *allocate(size_t count, size_t item_size) {
    return require_memory(calloc(larger(count, 1), item_size));
}

char *allocate_string(const char *string, size_t longest) {
    return require_memory(strndup(string, longest));
}

void *reserve(void *items, size_t *capacity, size_t needed, size_t item_size) {
    if (items != NULL && needed <= *capacity) {
        return items;
    }
    *capacity = larger(larger(needed, 16), *capacity + *capacity / 2);
    return require_memory(realloc(items, *capacity * item_size));
}
