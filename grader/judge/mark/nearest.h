/* The nearest sound heap: what a call that went wrong should have left, and how its heap differs.
 *
 * The judge knows the live payloads. Given those, and the block that was just handed out, the gaps
 * are the free blocks, and every header, tag and link follows. */
#pragma once

#include "judge/check/check.h"

/* The things that a call may have to do, as bits. */
typedef enum {
    STEP_MARK_USED = 1 << 0,
    STEP_MARK_FREE = 1 << 1,
    STEP_TAG = 1 << 2,  /* write a boundary tag */
    STEP_TELL = 1 << 3, /* tell the following block */
    STEP_LIST = 1 << 4,
    STEP_UNLIST = 1 << 5,
    STEP_SPLIT = 1 << 6,
    STEP_MERGE = 1 << 7,
    STEP_COPY = 1 << 8,
    STEP_UNSEEN = 1 << 9, /* all of them, where the layout is unknown */

    /* These earn nothing, but a call can fail by them. */
    STEP_FINISH = 1 << 10,     /* come back at all */
    STEP_RETURN = 1 << 11,     /* give the right address */
    STEP_LEAVE_ALONE = 1 << 12 /* write to nothing else */
} Step;

/* ---- outline.c ----
 * Where the blocks of a sound heap lie. */

typedef struct {
    size_t offset, size;
    bool is_used;
    size_t payload_size;
    uint32_t slot;
    Step made_by; /* the step that writes its header, or 0 if the call leaves it as it was */
} Span;

typedef struct {
    Span *spans; /* in address order. The end marker is not among them */
    size_t count, capacity;
    size_t heap_size;
} Outline;

static inline size_t span_end(const Span *span) {
    return span->offset + span->size;
}

void outline_add(Outline *outline, Span span);

/* Each returns NULL if there is no such span. */
const Span *span_holding(const Outline *outline, size_t offset);
const Span *span_starting(const Outline *outline, size_t offset);
const Span *span_of_slot(const Outline *outline, uint32_t slot);

/* The size of span `index` if it is free, and otherwise 0. Any index will do. */
size_t free_size_at(const Outline *outline, size_t index);

/* The smallest free span of at least this size, or NULL. */
const Span *tightest_fit(const Outline *outline, size_t size);

/* The judge's own copy of a heap that has passed every check. */
typedef struct {
    Heap heap;
    Outline outline;
    bool has_blocks; /* If not, no format fits it, and the outline goes by the payloads. */
} SoundHeap;

/* The heap before mm_init. */
static inline SoundHeap sound_heap_empty(const Format *format) {
    return (SoundHeap){.heap.format = format};
}

/* Copies the replay's heap, with its last payload filled. */
void sound_heap_take(SoundHeap *copy, Replay *replay);
void sound_heap_free(SoundHeap *copy);

/* One call, and the heap on each side of it. */
typedef struct {
    const SoundHeap *before;
    Request request;
    Heap after;
    bool returned;
    uintptr_t result;
} Call;

/* The block that mm_free or mm_realloc was given, or NULL. */
const Span *call_argument(const Call *call);

bool call_changed_nothing(const Call *call);

/* ---- lessons.c ----
 * What the allocator's sound heaps have shown of its ways, so that the judge can follow them. */

typedef enum {
    SORTED_BY_ADDRESS = 1,
    SORTED_BY_SIZE = 2
} Sorting;

typedef struct {
    size_t least, most; /* both 0 if the list has not been seen in use */
} SizeRange;

typedef struct {
    const Format *format;
    size_t list_count, alignment;
    Coalescing coalescing;

    size_t least_overhead, least_block; /* of the blocks that mm_malloc has handed out */
    bool tags_used_blocks;
    size_t tag_bits;   /* the low bits that it copies into boundary tags */
    unsigned sortings; /* those that it has not been seen to break */
    SizeRange *lists;
} Lessons;

Lessons lessons_start(const Judge *judge);
void lessons_free(Lessons *lessons);

/* From a call that passed. `after` is the walk of its heap, and `kept` is sortings_kept before. */
void lessons_learn(Lessons *lessons, const Call *call, const Walk *after, unsigned kept);

unsigned sortings_kept(const Walk *walk, const Heap *heap);

/* Whether every free block is where this allocator might have listed it. */
bool lessons_vouch_for(const Lessons *lessons, const Walk *walk, const Heap *heap);

size_t lessons_overhead(const Lessons *lessons);
size_t lessons_smallest_block(const Lessons *lessons);
size_t lessons_block_for(const Lessons *lessons, size_t payload_size);
size_t lessons_list_for(const Lessons *lessons, size_t block_size);

/* ---- differences.c ----
 * The words in which a heap differs from a sound one. */

typedef struct {
    Step step;
    size_t offset, wanted;
    bool is_link;
    bool is_tag; /* so it has the size of one */
} Difference;

typedef struct {
    Difference *items;
    size_t count, capacity;
    unsigned steps; /* of all the items */
} Differences;

/* Compares `heap`, from either side of the call, with the sound heap of this outline. */
void differences_find(Differences *found, const Heap *heap, const Outline *wanted, const Call *call,
                      const Lessons *lessons);

/* Adds it, unless `heap` already has the word that is wanted. */
void differences_add(Differences *found, const Heap *heap, Difference difference);

/* Whether the write that was due went to the word beside it. */
bool is_one_word_off(const Difference *difference, const Call *call);

/* ---- links.c ---- */

/* The part of differences_find that is about the free lists. */
void links_compare(Differences *found, const Heap *heap, const Outline *wanted, const Call *call,
                   const Lessons *lessons);

/* ---- nearest.c ---- */

typedef struct {
    Span given; /* the block that is handed out; its size is 0 if there is none */
    Outline outline;
    Differences differences;
    unsigned due;       /* the steps that a call which did nothing would have missed */
    unsigned missed;    /* those that this call got wrong, due or not */
    unsigned misplaced; /* those of them that it wrote one word off */
} Nearest;

/* Returns false if the address or the size that the call gave is of no use. */
bool nearest_find(Nearest *nearest, const Call *call, const Lessons *lessons);

void nearest_free(Nearest *nearest);

/* The share of the steps in `due` that were done. A misplaced one counts half. */
double share_done(unsigned due, unsigned missed, unsigned misplaced);

/* ---- fitting.c ---- */

/* Fits free blocks around `given` and the other used blocks. With `keeps_borders`, free neighbours
 * that the call did not merge stay apart. Returns false if they do not fit. */
bool outline_fit(Outline *outline, const Call *call, Span given, size_t heap_size,
                 const Lessons *lessons, bool keeps_borders);
