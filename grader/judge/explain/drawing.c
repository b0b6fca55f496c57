#include "judge/explain/internal.h"

#include <stdio.h>
#include <stdlib.h>

#define ROWS_ABOVE 2
#define ROWS_BELOW 1
#define LINKS_SHOWN 5
#define LARGEST_SIZE_SHOWN (10 * MIB * MIB) /* A larger one is shown as the bits that it is. */

/* One offset, with the block that starts there before the call and after it, if any. */
typedef struct {
    size_t offset;
    const Block *before, *after;
} Row;

static size_t offset_at(const Blocks *blocks, size_t index) {
    return index < blocks->count ? blocks->items[index].offset : NOWHERE;
}

/* Merges the two lists of blocks by offset. Returns how many rows that makes. */
static size_t pair_up(const Blocks *before, const Blocks *after, Row rows[]) {
    size_t count = 0;
    size_t next_before = 0;
    size_t next_after = 0;
    while (next_before < before->count || next_after < after->count) {
        Row row = {.offset = smaller(offset_at(before, next_before), offset_at(after, next_after))};
        if (offset_at(before, next_before) == row.offset) {
            row.before = &before->items[next_before++];
        }
        if (offset_at(after, next_after) == row.offset) {
            row.after = &after->items[next_after++];
        }
        rows[count++] = row;
    }
    return count;
}

typedef struct {
    char text[16];
} Column;

/* What the following block goes by: a bit in its own header, or else this block's footer. */
static Column third_column(const Inquiry *inquiry, const Block *block) {
    Column column = {""};
    if (inquiry->heap.format->tags.has_preceding_bit) {
        snprintf(column.text, sizeof column.text, block->says_preceding_used ? "used" : "free");
    } else if (block->footer == block_header(block)) {
        snprintf(column.text, sizeof column.text, "agrees");
    } else if (block->footer != 0) {
        snprintf(column.text, sizeof column.text, "differs");
    }
    return column;
}

static const char *column_titles(const Inquiry *inquiry) {
    if (!inquiry->has_blocks) {
        return "payload  from request";
    }
    return inquiry->heap.format->tags.has_preceding_bit ? "   size  is    preceding"
                                                        : "   size  is    footer";
}

/* Whether a walk through the blocks broke off before it got to this offset. */
static bool is_out_of_reach(const Blocks *side, size_t offset) {
    if (side->count == 0 || offset >= side->heap_size) {
        return false;
    }
    return offset > side->items[side->count - 1].offset;
}

static void describe_block(const Inquiry *inquiry, const Blocks *side, const Block *block,
                           Text *cell) {
    if (!inquiry->has_blocks) {
        text_add(cell, "%7zu  %u", block->size, block->request);
        return;
    }
    if (is_junk_tag(block_header(block))) {
        text_add(cell, "   (junk)");
        return;
    }
    if (block->size >= LARGEST_SIZE_SHOWN) {
        text_add(cell, " 0x%zx", block_header(block));
        return;
    }
    bool is_last = block->offset + inquiry->tag_size == side->heap_size;
    if (is_last && block->size == 0) {
        text_add(cell, "%7s", "end");
    } else {
        text_add(cell, "%7zu", block->size);
    }
    text_add(cell, "  %s  %s", block->is_used ? "used" : "free", third_column(inquiry, block).text);
}

/* One half of a row: the block before the call, or after it. `block` may be NULL. */
static void draw_cell(const Inquiry *inquiry, const Blocks *side, const Block *block, size_t offset,
                      Text *out) {
    Text cell = {0};
    if (inquiry->has_blocks && is_out_of_reach(side, offset)) {
        text_add(&cell, "   (cannot be reached)");
    } else if (block != NULL) {
        describe_block(inquiry, side, block, &cell);
    }
    text_add(out, "%-25s", text_string(&cell));
    text_free(&cell);
}

static bool failure_names_a_block(const Inquiry *inquiry) {
    return inquiry->failure.has_block && !inquiry->died;
}

static void draw_row(const Inquiry *inquiry, const Row *row, bool is_focus, Text *out) {
    size_t payload = row->offset + (inquiry->has_blocks ? inquiry->tag_size : 0);
    text_add(out, "0x%-8zx", row->offset);
    draw_cell(inquiry, &inquiry->before, row->before, row->offset, out);
    draw_cell(inquiry, &inquiry->after, row->after, row->offset, out);
    if (is_focus && failure_names_a_block(inquiry)) {
        text_add(out, "<- here");
    } else if (payload == inquiry->result) {
        text_add(out, "returned");
    } else if (payload == inquiry->argument) {
        text_add(out, "passed in");
    }
    while (out->bytes[out->length - 1] == ' ') {
        out->length--;
    }
    text_add(out, "\n");
}

static void draw_list(const Inquiry *inquiry, const char *when, size_t time, Text *out) {
    uintptr_t link = word_at(inquiry, 0, time);
    text_add(out, "free list %-7s ", when);
    for (size_t i = 0; i < LINKS_SHOWN && points_into_heap(inquiry, link); i++) {
        text_add(out, "0x%zx > ", link - inquiry->heap.base);
        link = word_at(inquiry, link - inquiry->heap.base + NEXT_FIELD, time);
    }
    bool goes_on = points_into_heap(inquiry, link);
    text_add(out, "%s\n", goes_on ? "..." : heap_name(&inquiry->heap, link).text);
}

/* The offset that the drawing is about, or NOWHERE. */
static size_t choose_focus(const Inquiry *inquiry) {
    size_t focus = inquiry->argument;
    if (inquiry->lead.kind > LEAD_BROKEN_TAGS) {
        focus = inquiry->lead.block;
    } else if (failure_names_a_block(inquiry)) {
        focus = inquiry->failure.block;
    }
    if (focus != NOWHERE || !inquiry->has_blocks) {
        return focus;
    }
    const Recording *recording = &inquiry->recording;
    return recording->store_count > 0
               ? offset_of(inquiry, &recording->stores[recording->store_count - 1])
               : NOWHERE;
}

static void draw_blocks_around(const Inquiry *inquiry, size_t focus, Text *out) {
    Row *rows = allocate(inquiry->before.count + inquiry->after.count, sizeof *rows);
    size_t count = pair_up(&inquiry->before, &inquiry->after, rows);
    size_t at = 0;
    while (at + 1 < count && rows[at + 1].offset <= focus) {
        at++;
    }
    if (count > 0) {
        const char *columns = column_titles(inquiry);
        text_add(out, "%-13s%-25s%s\n%-10s%-25s%s\n", "", "before the call",
                 inquiry->died ? "when it stopped" : "after it", "offset", columns, columns);
    }
    size_t end = smaller(at + 1 + ROWS_BELOW, count);
    for (size_t i = at - smaller(at, ROWS_ABOVE); i < end; i++) {
        draw_row(inquiry, &rows[i], i == at, out);
    }
    free(rows);
}

void draw_failure(const Inquiry *inquiry, Text *out) {
    const Failure *failure = &inquiry->failure;
    size_t focus = choose_focus(inquiry);
    if (focus != NOWHERE) {
        draw_blocks_around(inquiry, focus, out);
    }
    bool is_about_list = starts_with(failure_kind(failure), "list") || failure->fault == FAULT_HANG;
    bool has_one_list = inquiry->is_blockinfo && inquiry->judge->submission->list_count == 1;
    if (is_about_list && has_one_list) {
        draw_list(inquiry, "before:", 0, out);
        draw_list(inquiry, "after:", AT_THE_END, out);
    }
}
