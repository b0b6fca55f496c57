/* Draws the blocks around a failure as a table, before the call and after it. */
#include "judge/explain/diagnosis.h"

#define ROWS_ABOVE 2
#define LINKS_SHOWN 5
#define LARGEST_SIZE_SHOWN (10 * MIB * MIB) /* A larger one is shown as the bits that it is. */

/* There is a row for each offset at which a block starts, before the call or after it. This gives
 * the last row up to `offset`, or with `step` 1 the one after it. NOWHERE if there is none. */
static size_t row_at(const Evidence *evidence, size_t offset, size_t step) {
    const Blocks *sides[] = {&evidence->before, &evidence->after};
    size_t row = NOWHERE;
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        const Block *last = block_at_or_before(sides[i], offset);
        size_t index = (last != NULL ? (size_t)(last - sides[i]->items) : NOWHERE) + step;
        size_t start = index < sides[i]->count ? sides[i]->items[index].offset : NOWHERE;
        row = step > 0 || row == NOWHERE || start == NOWHERE ? smaller(row, start)
                                                             : larger(row, start);
    }
    return row;
}

/* What the following block goes by: a bit in its own header, or else this block's footer. */
static const char *third_column(const Evidence *evidence, const Block *block) {
    if (evidence->heap.format->tags.has_preceding_bit) {
        return block->says_preceding_used ? "used" : "free";
    }
    return block->footer == block_header(block) ? "agrees" : block->footer != 0 ? "differs" : "";
}

static const char *column_titles(const Evidence *evidence) {
    if (!evidence->has_blocks) {
        return "payload  from request";
    }
    return evidence->heap.format->tags.has_preceding_bit ? "   size  is    preceding"
                                                         : "   size  is    footer";
}

/* One half of a row: the block before the call, or after it. */
static const char *cell_in_words(const Evidence *evidence, const Blocks *side, size_t offset) {
    const Block *block = block_starting(side, offset);
    if (block == NULL) {
        bool is_out_of_reach = evidence->has_blocks && side->count > 0 &&
                               offset < side->heap_size &&
                               offset > side->items[side->count - 1].offset;
        return is_out_of_reach ? "   (cannot be reached)" : "";
    }
    if (!evidence->has_blocks) {
        return format("%7zu  %u", block->size, block->request);
    }
    if (is_junk_tag(block_header(block))) {
        return "   (junk)";
    }
    if (block->size >= LARGEST_SIZE_SHOWN) {
        return format(" 0x%zx", block_header(block));
    }
    bool is_marker = block->size == 0 && offset + evidence->tag_size == side->heap_size;
    return format("%7s  %s  %s", is_marker ? "end" : format("%zu", block->size),
                  block->is_used ? "used" : "free", third_column(evidence, block));
}

static bool failure_names_a_block(const Evidence *evidence) {
    return evidence->failure.has_block && !evidence->died;
}

static void draw_row(const Evidence *evidence, size_t offset, bool is_focus, Text *out) {
    size_t payload = offset + (evidence->has_blocks ? evidence->tag_size : 0);
    text_add(out, "0x%-8zx%-25s%-25s", offset, cell_in_words(evidence, &evidence->before, offset),
             cell_in_words(evidence, &evidence->after, offset));
    if (is_focus && failure_names_a_block(evidence)) {
        text_add(out, "<- here");
    } else if (payload == evidence->result) {
        text_add(out, "returned");
    } else if (payload == evidence->argument) {
        text_add(out, "passed in");
    }
    while (out->bytes[out->length - 1] == ' ') {
        out->length--;
    }
    text_add(out, "\n");
}

static void draw_list(const Evidence *evidence, const char *when, const Event *time, Text *out) {
    uintptr_t link = word_at(evidence, 0, time);
    text_add(out, "free list %-7s ", when);
    for (size_t i = 0; i < LINKS_SHOWN && points_into_heap(evidence, link); i++) {
        text_add(out, "0x%zx > ", link - evidence->heap.base);
        link = word_at(evidence, link - evidence->heap.base + NEXT_FIELD, time);
    }
    bool goes_on = points_into_heap(evidence, link);
    text_add(out, "%s\n", goes_on ? "..." : heap_name(&evidence->heap, link));
}

/* The offset that the drawing is about, or NOWHERE. */
static size_t choose_focus(const Evidence *evidence) {
    size_t focus = evidence->argument;
    if (evidence->earlier.kind > EARLIER_TAGS) {
        focus = evidence->earlier.block;
    } else if (failure_names_a_block(evidence)) {
        focus = evidence->failure.block;
    }
    if (focus != NOWHERE || !evidence->has_blocks) {
        return focus;
    }
    FOR_EACH_STORE(store, evidence) {
        focus = offset_of(evidence, store);
    }
    return focus;
}

static void draw_blocks_around(const Evidence *evidence, size_t at, Text *out) {
    size_t row = at;
    for (size_t i = 0; i < ROWS_ABOVE && row > 0; i++) {
        row = smaller(row, row_at(evidence, row - 1, 0));
    }
    const char *columns = column_titles(evidence);
    text_add(out, "%-13s%-25s%s\n%-10s%-25s%s\n", "", "before the call",
             evidence->died ? "when it stopped" : "after it", "offset", columns, columns);
    for (; row != NOWHERE && row <= row_at(evidence, at, 1); row = row_at(evidence, row, 1)) {
        draw_row(evidence, row, row == at, out);
    }
}

void draw_failure(const Evidence *evidence, Text *out) {
    const Failure *failure = &evidence->failure;
    size_t focus = choose_focus(evidence);
    size_t row = smaller(row_at(evidence, focus, 0), row_at(evidence, focus, 1));
    if (focus != NOWHERE && row != NOWHERE) {
        draw_blocks_around(evidence, row, out);
    }
    bool is_about_list = starts_with(failure_kind(failure), "list") || failure->fault == FAULT_HANG;
    bool has_one_list = evidence->has_lists && evidence->judge->submission->list_count == 1;
    if (is_about_list && has_one_list) {
        draw_list(evidence, "before:", evidence->start, out);
        draw_list(evidence, "after:", evidence->end, out);
    }
}
