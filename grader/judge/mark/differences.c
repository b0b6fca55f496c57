#include "judge/mark/nearest.h"

#include "common/base/memory.h"

static size_t read_like(const Heap *heap, const Difference *difference, size_t offset) {
    return difference->is_tag ? heap_read_tag(heap, offset) : heap_read(heap, offset);
}

void differences_add(Differences *found, const Heap *heap, Difference difference) {
    if (read_like(heap, &difference, difference.offset) == difference.wanted) {
        return;
    }
    found->items = reserve(found->items, &found->capacity, found->count + 1, sizeof difference);
    found->items[found->count++] = difference;
    found->steps |= difference.step;
}

/* `preceding` is NULL for the first block. */
static void compare_header(Differences *found, const Heap *heap, const Span *span,
                           const Span *preceding) {
    size_t header = span->size | (span->is_used ? USED_BIT : 0);
    if (heap->format->tags.has_preceding_bit && (preceding == NULL || preceding->is_used)) {
        header |= PRECEDING_USED_BIT;
    }
    Step step = span->made_by;
    if (step == 0) {
        bool follows_a_new_block = preceding != NULL && preceding->made_by != 0;
        step = follows_a_new_block ? STEP_TELL : STEP_LEAVE_ALONE;
    }
    differences_add(found, heap, (Difference){step, span->offset, header, .is_tag = true});
}

static void compare_boundary_tag(Differences *found, const Heap *heap, const Span *span) {
    size_t offset = span_end(span) - heap_tag_size(heap);
    size_t bits = format_footer_bits(heap->format, span->size, span->is_used);
    size_t footer = span->size | (span->is_used ? USED_BIT : 0);
    if (((heap_read_tag(heap, offset) ^ footer) & bits) != 0) {
        Step step = span->made_by != 0 ? STEP_TAG : STEP_LEAVE_ALONE;
        differences_add(found, heap, (Difference){step, offset, footer, .is_tag = true});
    }
}

void differences_find(Differences *found, const Heap *heap, const Outline *wanted, const Call *call,
                      const Lessons *lessons) {
    found->count = 0;
    found->steps = 0;
    const Span *preceding = NULL;
    for (size_t i = 0; i < wanted->count; i++) {
        const Span *span = &wanted->spans[i];
        compare_header(found, heap, span, preceding);
        compare_boundary_tag(found, heap, span);
        preceding = span;
    }
    compare_header(found, heap, &(Span){wanted->heap_size - heap_tag_size(heap), .is_used = true},
                   preceding);
    if (heap->format->kind == FORMAT_BLOCKINFO) {
        links_compare(found, heap, wanted, call, lessons);
    }
}

/* Whether the word at `offset` had the change that was due at the difference. */
static bool took_the_write(const Difference *difference, const Call *call, size_t offset) {
    size_t old_word = read_like(&call->before->heap, difference, offset);
    size_t new_word = read_like(&call->after, difference, offset);
    size_t bits_due =
        read_like(&call->before->heap, difference, difference->offset) ^ difference->wanted;
    if (new_word == old_word) {
        return false;
    }
    return new_word == difference->wanted || (new_word ^ old_word) == bits_due;
}

bool is_one_word_off(const Difference *difference, const Call *call) {
    if (difference->is_link) {
        return false; /* The other link is beside it, and is often NULL too. */
    }
    return took_the_write(difference, call, difference->offset + heap_tag_size(&call->after)) ||
           took_the_write(difference, call, difference->offset - heap_tag_size(&call->after));
}
