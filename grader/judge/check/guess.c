/* Works out a heap's format from mm_init and a few calls of mm_malloc. The file may be broken, so
 * each fact is taken from the first heap that shows it. */
#include "judge/check/check.h"

#include "common/base/memory.h"
#include "judge/check/replay.h"

#define GUESS_PATIENCE (20 * MILLISECOND)

/* The lists' heads and the like lie within this many bytes of the heap's start. */
#define LONGEST_PROLOGUE (16 * KIB)

/* Some leave room for one 4-byte or 8-byte tag exactly, and so show if a block needs two. */
static const size_t sample_sizes[] = {108, 104, 44, 72, 300};

typedef struct {
    size_t tag_size;
    size_t odd_headers; /* payloads that were returned without what could be a header */
    bool saw_marker, saw_footer, saw_preceding_bit, saw_no_room_for_footer;
    bool starts_without_bit; /* in the free block that mm_init makes */
    size_t first_block;      /* SIZE_MAX until it is known */
} Clues;

static size_t size_in_tag(size_t tag) {
    return tag & ~(WORD - 1);
}

static bool ends_in_marker(const Heap *heap, size_t tag_size) {
    size_t tag = heap_read_bytes(heap, heap->size - tag_size, tag_size);
    return size_in_tag(tag) == 0 && (tag & USED_BIT) != 0;
}

static bool could_be_header(const Heap *heap, const Payload *payload, size_t tag_size) {
    size_t size = size_in_tag(heap_read_bytes(heap, payload->offset - tag_size, tag_size));
    return size >= payload->size && size <= heap->size;
}

static void note_tag_size(Clues *clues, const Replay *replay) {
    const Payloads *payloads = &replay->payloads;
    for (size_t size = 4; clues->tag_size == 0 && size <= WORD; size *= 2) {
        bool has_header =
            payloads->has_result && could_be_header(&replay->heap, &payloads->result, size);
        if (has_header || ends_in_marker(&replay->heap, size)) {
            clues->tag_size = size;
        }
    }
}

/* Returns whether the payload has what could be a header. */
static bool note_block(Clues *clues, const Heap *heap, const Payload *payload) {
    size_t tag_size = clues->tag_size;
    if (!could_be_header(heap, payload, tag_size)) {
        clues->odd_headers++;
        return false;
    }
    size_t block = payload->offset - tag_size;
    size_t header = heap_read_bytes(heap, block, tag_size);
    size_t size = size_in_tag(header);
    clues->saw_no_room_for_footer |= size < payload->size + 2 * tag_size;
    size_t footer = heap_read_bytes(heap, block + size - tag_size, tag_size);
    clues->saw_footer |= size_in_tag(footer) == size && (footer & USED_BIT) != 0;
    /* In a footer too, the bit may only be part of a size that was not rounded up. */
    clues->saw_preceding_bit |= (header & PRECEDING_USED_BIT) != 0 && footer != header;
    return true;
}

static bool starts_free_block(const Heap *heap, size_t offset, size_t tag_size) {
    size_t header = heap_read_bytes(heap, offset, tag_size);
    size_t size = size_in_tag(header);
    if (size == 0 || (header & USED_BIT) != 0 || size > heap->size - offset) {
        return false;
    }
    bool is_last = offset + size + tag_size == heap->size;
    return is_last ||
           size_in_tag(heap_read_bytes(heap, offset + size - tag_size, tag_size)) == size;
}

/* It is the first free block. If there is none before `end`, the blocks start there. */
static size_t find_first_block(const Heap *heap, size_t end, size_t tag_size) {
    size_t offset = heap->alignment - tag_size;
    while (offset < smaller(end, LONGEST_PROLOGUE) && !starts_free_block(heap, offset, tag_size)) {
        offset += heap->alignment;
    }
    return offset < smaller(end, LONGEST_PROLOGUE) ? offset : end;
}

static void note_heap(Clues *clues, const Replay *replay) {
    const Heap *heap = &replay->heap;
    const Payloads *payloads = &replay->payloads;
    note_tag_size(clues, replay);
    size_t tag_size = clues->tag_size;
    if (tag_size == 0 || heap->size < tag_size) {
        return;
    }
    size_t end = heap->size - tag_size;
    if (payloads->has_result && note_block(clues, heap, &payloads->result)) {
        end = payloads->result.offset - tag_size;
    }
    if (ends_in_marker(heap, tag_size)) {
        size_t marker = heap_read_bytes(heap, heap->size - tag_size, tag_size);
        clues->saw_marker = true;
        clues->saw_preceding_bit |= (marker & PRECEDING_USED_BIT) != 0;
    }
    size_t first = find_first_block(heap, end, tag_size);
    if (payloads->last == 0 && first < end) {
        bool has_bit = (heap_read_bytes(heap, first, tag_size) & PRECEDING_USED_BIT) != 0;
        clues->saw_preceding_bit |= has_bit;
        clues->starts_without_bit = !has_bit;
    }
    if (payloads->last <= 1 && (first + tag_size) % heap->alignment == 0) {
        clues->first_block = smaller(clues->first_block, first);
    }
}

static void gather_clues(Clues *clues, Judge *judge) {
    Trace trace = trace_start();
    for (size_t i = 0; i < COUNT_OF(sample_sizes); i++) {
        trace_add_malloc(&trace, sample_sizes[i]);
    }
    Job job = judge_job(judge, &trace);
    job.patience = GUESS_PATIENCE;
    Replay replay;
    replay_start(&replay, judge, &job);
    bool passed = true;
    while (passed && replay.done < trace.length) {
        passed = replay_advance(&replay, replay.done + 1, DEPTH_ADDRESSES, &(Failure){0});
        if (passed || replay.payloads.last == 0) {
            note_heap(clues, &replay);
        }
    }
    replay_stop(&replay, NULL);
    trace_free(&trace);
}

static Tags tags_from(const Clues *clues) {
    bool has_bit = clues->saw_preceding_bit && !clues->starts_without_bit;
    /* A heap that has neither could not merge with a preceding block. */
    bool needs_footers = !has_bit && !clues->saw_no_room_for_footer;
    bool has_footers = clues->saw_footer || needs_footers;
    return (Tags){clues->tag_size, has_footers, has_bit || !has_footers};
}

Format format_find(Judge *judge) {
    const Config *config = judge->config;
    const Submission *submission = judge->submission;
    if (config->layout == LAYOUT_BLOCKINFO) {
        return format_blockinfo(submission->list_count, config->alignment);
    }
    StatedTags given =
        submission->heap_format.is_stated ? submission->heap_format : config->heap_format;
    if (given.is_stated && given.tags.size == 0) {
        return (Format){0};
    }
    Clues clues = {.tag_size = given.is_stated ? given.tags.size : 0, .first_block = SIZE_MAX};
    gather_clues(&clues, judge);
    if (clues.first_block == SIZE_MAX) {
        return (Format){0};
    }
    if (given.is_stated) {
        return format_own(FORMAT_STATED, given.tags, clues.first_block, config->alignment);
    }
    bool has_other_headers = clues.odd_headers == COUNT_OF(sample_sizes);
    if (has_other_headers || !(clues.saw_marker || clues.saw_footer)) {
        return (Format){0};
    }
    return format_own(FORMAT_GUESSED, tags_from(&clues), clues.first_block, config->alignment);
}
