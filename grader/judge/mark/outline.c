#include "judge/mark/nearest.h"

#include <stdlib.h>

#include "common/base/memory.h"

void outline_add(Outline *outline, Span span) {
    if (outline->count == outline->capacity) {
        outline->spans =
            reserve(outline->spans, &outline->capacity, outline->count + 1, sizeof span);
    }
    outline->spans[outline->count++] = span;
}

const Span *span_holding(const Outline *outline, size_t offset) {
    size_t low = 0;
    size_t high = outline->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        const Span *span = &outline->spans[middle];
        if (offset < span->offset) {
            high = middle;
        } else if (offset >= span_end(span)) {
            low = middle + 1;
        } else {
            return span;
        }
    }
    return NULL;
}

const Span *span_starting(const Outline *outline, size_t offset) {
    const Span *span = span_holding(outline, offset);
    return span != NULL && span->offset == offset ? span : NULL;
}

const Span *span_of_slot(const Outline *outline, uint32_t slot) {
    for (size_t i = 0; slot != NULL_SLOT && i < outline->count; i++) {
        if (outline->spans[i].slot == slot) {
            return &outline->spans[i];
        }
    }
    return NULL;
}

size_t free_size_at(const Outline *outline, size_t index) {
    if (index >= outline->count || outline->spans[index].is_used) {
        return 0;
    }
    return outline->spans[index].size;
}

const Span *tightest_fit(const Outline *outline, size_t size) {
    const Span *best = NULL;
    for (size_t i = 0; i < outline->count; i++) {
        const Span *span = &outline->spans[i];
        bool fits = !span->is_used && span->size >= size;
        if (fits && (best == NULL || span->size < best->size)) {
            best = span;
        }
    }
    return best;
}

static void outline_blocks(Outline *outline, const Replay *replay) {
    const Walk *walk = &replay->walk;
    for (size_t i = 0; i + 1 < walk->count; i++) {
        const Block *block = &walk->blocks[i];
        outline_add(outline,
                    (Span){block->offset, block_size(block), .is_used = block_is_used(block)});
    }
    for (size_t i = 0; i < replay->payloads.live_count; i++) {
        const Payload *payload = &replay->payloads.live[i];
        const Block *block = walk_find(walk, payload->offset - heap_tag_size(&replay->heap));
        if (block != NULL && block_is_used(block)) {
            Span *span = &outline->spans[block - walk->blocks];
            span->payload_size = payload->size;
            span->slot = payload->slot;
        }
    }
}

static int by_payload_offset(const void *a, const void *b) {
    size_t left = ((const Payload *)a)->offset;
    size_t right = ((const Payload *)b)->offset;
    return (left > right) - (left < right);
}

/* With an unknown layout, each payload stands for a used block, and each wide gap for a free one.
 */
static void outline_payloads(Outline *outline, const Replay *replay) {
    size_t count = replay->payloads.live_count;
    Payload *sorted = allocate(count, sizeof *sorted);
    for (size_t i = 0; i < count; i++) {
        sorted[i] = replay->payloads.live[i];
    }
    qsort(sorted, count, sizeof *sorted, by_payload_offset);
    for (size_t i = 0; i < count; i++) {
        const Payload *payload = &sorted[i];
        size_t next = i + 1 < count ? sorted[i + 1].offset : replay->heap.size;
        size_t room = next - payload->offset;
        size_t size =
            larger(SMALLEST_BLOCK, round_up(payload->size + WORD, replay->heap.alignment));
        if (room < size + SMALLEST_BLOCK) {
            size = room;
        }
        outline_add(outline, (Span){payload->offset, size, true, payload->size, payload->slot, 0});
        if (size < room) {
            outline_add(outline, (Span){payload->offset + size, room - size, .is_used = false});
        }
    }
    free(sorted);
}

static bool read_blocks(Replay *replay) {
    if (format_is_own(replay->heap.format)) {
        return tags_check(&replay->walk, &replay->heap, &replay->payloads, &(Failure){0});
    }
    return replay->heap.format->kind == FORMAT_BLOCKINFO; /* Its check has read them. */
}

void sound_heap_take(SoundHeap *copy, Replay *replay) {
    const Payload *last = &replay->payloads.result;
    heap_duplicate(&copy->heap, &replay->heap);
    if (replay->payloads.has_result) {
        heap_fill(&copy->heap, last->offset, last->size, payloads_pattern(&replay->payloads, last));
    }
    copy->outline.count = 0;
    copy->outline.heap_size = replay->heap.size;
    copy->has_blocks = read_blocks(replay);
    if (copy->has_blocks) {
        outline_blocks(&copy->outline, replay);
    } else {
        outline_payloads(&copy->outline, replay);
    }
}

void sound_heap_free(SoundHeap *copy) {
    heap_free_duplicate(&copy->heap);
    free(copy->outline.spans);
}

const Span *call_argument(const Call *call) {
    if (call->request.kind == REQUEST_MALLOC) {
        return NULL;
    }
    return span_of_slot(&call->before->outline, call->request.slot);
}

bool call_changed_nothing(const Call *call) {
    const Heap *before = &call->before->heap;
    if (call->after.size != before->size) {
        return false;
    }
    return heap_ranges_match(&call->after, 0, before, 0, before->size);
}
