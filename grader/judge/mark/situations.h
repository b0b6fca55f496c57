/* The situations: named groups of calls, such as a free between two used blocks. */
#pragma once

#include "judge/heap/profile.h"

/* The unit in which the skeleton grows the heap. */
#define HEAP_PAGE ((size_t)4096)

typedef enum {
    MALLOC_EXACT_FIT,
    MALLOC_NEAR_FIT,
    MALLOC_SPLIT,
    MALLOC_GROW_EXACT,
    MALLOC_GROW_SPLIT,
    MALLOC_GROW_MERGE,
    FREE_NO_MERGE,
    FREE_MERGE_FOLLOWING,
    FREE_MERGE_PRECEDING,
    FREE_MERGE_BOTH,
    FREE_LAST,
    REALLOC_SMALLER,
    REALLOC_INTO_FREE,
    REALLOC_INTO_HOLE,
    REALLOC_GROW_HEAP,
    SITUATION_COUNT, /* of those that the table has cases for. The rest are for optional parts. */
    FREE_TWICE = SITUATION_COUNT,
    FREE_TWICE_MERGED,
    FREE_MISALIGNED,
    FREE_INSIDE,
    FREE_OUTSIDE,
    CALLOC_ZEROS,
    CALLOC_OVERFLOW,
    ALL_SITUATION_COUNT
} SituationId;

/* The part of the rubric that a situation counts in, if it has one of its own. */
typedef enum {
    OPTIONAL_NONE,
    OPTIONAL_BAD_FREES,
    OPTIONAL_CALLOC
} OptionalPart;

/* What an allocator should do with free memory, though it can be correct without. As bits. */
typedef enum {
    HABIT_REUSE = 1,
    HABIT_SPLIT = 2,
    HABIT_MERGE = 4
} Habit;

typedef struct {
    const char *name, *title;
    RequestKind function;
    unsigned habits; /* those that it is about */
    OptionalPart optional_part;
} Situation;

extern const Situation situations[ALL_SITUATION_COUNT];

/* NULL if there is none of that name. */
const Situation *situation_named(const char *name);

/* "mm_free", and so on. */
const char *situation_function(const Situation *situation);

/* False if it is for an optional part that this course does not have. */
bool situation_is_on(const Situation *situation, const Config *config);

/* Where mm_malloc went for its memory. A zeroed one stands for a plain allocator's choice. */
typedef struct {
    const Block *block; /* the free block that it used, or NULL */
    size_t growth;      /* of the heap */
} Choice;

SituationId situation_of_call(const Blocks *before, const Request *request, Choice choice,
                              const Profile *profile);
