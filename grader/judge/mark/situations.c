/* Lists the situations, and sorts a call into one. */
#include "judge/mark/situations.h"

#include <string.h>

#include "common/base/memory.h"
#include "common/input/trace.h"

const Situation situations[ALL_SITUATION_COUNT] = {
    {"malloc-exact-fit", "a free block fits exactly", REQUEST_MALLOC, .habits = HABIT_REUSE},
    {"malloc-near-fit", "too little is left over to split", REQUEST_MALLOC, .habits = HABIT_REUSE},
    {"malloc-split", "a free block is split", REQUEST_MALLOC, .habits = HABIT_REUSE | HABIT_SPLIT},
    {"malloc-grow-exact", "the heap grows, with nothing to split off", REQUEST_MALLOC, .habits = 0},
    {"malloc-grow-split", "the heap grows after a used block", REQUEST_MALLOC,
     .habits = HABIT_SPLIT},
    {"malloc-grow-merge", "the heap grows after a free block", REQUEST_MALLOC,
     .habits = HABIT_SPLIT},
    {"free-no-merge", "between two used blocks", REQUEST_FREE, .habits = HABIT_REUSE},
    {"free-merge-following", "the following block is free", REQUEST_FREE, .habits = HABIT_MERGE},
    {"free-merge-preceding", "the preceding block is free", REQUEST_FREE, .habits = HABIT_MERGE},
    {"free-merge-both", "both neighbours are free", REQUEST_FREE, .habits = HABIT_MERGE},
    {"free-last", "the last block of the heap", REQUEST_FREE, .habits = HABIT_REUSE},
    {"realloc-smaller", "the block is large enough already", REQUEST_REALLOC,
     .habits = HABIT_REUSE},
    {"realloc-into-free", "the following block has room", REQUEST_REALLOC, .habits = HABIT_REUSE},
    {"realloc-into-hole", "only a block elsewhere has room", REQUEST_REALLOC,
     .habits = HABIT_REUSE},
    {"realloc-grow-heap", "no block has room", REQUEST_REALLOC, .habits = HABIT_REUSE},
    {"free-twice", "the block is free already", REQUEST_FREE, 0, OPTIONAL_BAD_FREES},
    {"free-twice-merged", "it was freed, and has merged since", REQUEST_FREE, 0,
     OPTIONAL_BAD_FREES},
    {"free-misaligned", "the pointer is not aligned", REQUEST_FREE, 0, OPTIONAL_BAD_FREES},
    {"free-inside", "it points into a payload", REQUEST_FREE, 0, OPTIONAL_BAD_FREES},
    {"free-outside", "it lies outside the heap", REQUEST_FREE, 0, OPTIONAL_BAD_FREES},
    {"calloc-zeros", "fresh and reused memory hold zeros", REQUEST_MALLOC, 0, OPTIONAL_CALLOC},
    {"calloc-overflow", "the product does not fit", REQUEST_MALLOC, 0, OPTIONAL_CALLOC},
};

const char *situation_function(const Situation *situation) {
    if (situation->optional_part == OPTIONAL_CALLOC) {
        return "mm_calloc";
    }
    return request_function(&(Request){.kind = situation->function});
}

bool situation_is_on(const Situation *situation, const Config *config) {
    if (situation->optional_part == OPTIONAL_BAD_FREES) {
        return config->bad_frees_points > 0;
    }
    return situation->optional_part != OPTIONAL_CALLOC || config->calloc_points > 0;
}

const Situation *situation_named(const char *name) {
    for (size_t id = 0; id < ALL_SITUATION_COUNT; id++) {
        if (strcmp(situations[id].name, name) == 0) {
            return &situations[id];
        }
    }
    return NULL;
}

static SituationId situation_of_malloc(const Blocks *before, size_t needed, const Choice *choice,
                                       const Profile *profile) {
    size_t smallest = profile_smallest_block(profile);
    const Block *used = choice->block;
    bool was_fit = used != NULL && used->size >= needed;
    const Block *fit = was_fit ? used : tightest_fit(before, needed);
    if (fit != NULL && fit->size == needed) {
        return MALLOC_EXACT_FIT;
    }
    if (fit != NULL) {
        return fit->size - needed < smallest ? MALLOC_NEAR_FIT : MALLOC_SPLIT;
    }
    if (free_size_at(before, before->count - 1) > 0) {
        return MALLOC_GROW_MERGE;
    }
    size_t growth = choice->growth > 0 ? choice->growth : round_up(needed, HEAP_PAGE);
    return growth < needed + smallest ? MALLOC_GROW_EXACT : MALLOC_GROW_SPLIT;
}

static SituationId situation_of_free(const Blocks *before, size_t index) {
    bool preceding_is_free = free_size_at(before, index - 1) > 0;
    if (index + 1 == before->count) {
        return FREE_LAST;
    }
    if (free_size_at(before, index + 1) > 0) {
        return preceding_is_free ? FREE_MERGE_BOTH : FREE_MERGE_FOLLOWING;
    }
    return preceding_is_free ? FREE_MERGE_PRECEDING : FREE_NO_MERGE;
}

static SituationId situation_of_realloc(const Blocks *before, size_t index, size_t needed) {
    size_t own = before->items[index].size;
    if (needed <= own) {
        return REALLOC_SMALLER;
    }
    if (needed <= own + free_size_at(before, index + 1)) {
        return REALLOC_INTO_FREE;
    }
    return tightest_fit(before, needed) != NULL ? REALLOC_INTO_HOLE : REALLOC_GROW_HEAP;
}

SituationId situation_of_call(const Blocks *before, const Request *request, Choice choice,
                              const Profile *profile) {
    size_t needed = profile_block_for(profile, request->size);
    if (request->kind == REQUEST_MALLOC) {
        return situation_of_malloc(before, needed, &choice, profile);
    }
    size_t index = (size_t)(block_of_slot(before, request->slot) - before->items);
    if (request->kind == REQUEST_FREE) {
        return situation_of_free(before, index);
    }
    return situation_of_realloc(before, index, needed);
}
