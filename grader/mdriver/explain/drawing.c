#include "mdriver/explain/internal.h"

#include <stdio.h>
#include <stdlib.h>

#define ROWS_AROUND 1
#define LINKS_SHOWN 5

/* One offset, with the block that starts there before the call and after it, if any. */
typedef struct {
    size_t offset;
    const Block *before, *after;
} Row;

static size_t pair_up(const Snapshot *before, const Snapshot *after, Row rows[]) {
    size_t count = 0;
    for (size_t b = 0, a = 0; b < before->count || a < after->count;) {
        size_t old = b < before->count ? before->blocks[b].offset : SIZE_MAX;
        size_t new = a < after->count ? after->blocks[a].offset : SIZE_MAX;
        rows[count++] = (Row){smaller(old, new), old <= new ? &before->blocks[b++] : NULL,
                              new <= old ? &after->blocks[a++] : NULL};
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
        snprintf(column.text, sizeof column.text,
                 block_says_preceding_used(block) ? "used" : "free");
    } else if (block->footer == block->header) {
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

static void draw_cell(const Inquiry *inquiry, const Snapshot *side, const Block *block,
                      size_t offset, Text *out) {
    char cell[64] = "";
    if (inquiry->has_blocks && side->count > 0 && offset < side->heap_size &&
        offset > side->blocks[side->count - 1].offset) {
        snprintf(cell, sizeof cell, "   (cannot be reached)");
    } else if (block != NULL && !inquiry->has_blocks) {
        snprintf(cell, sizeof cell, "%7zu  %u", block->header, block->list);
    } else if (block != NULL &&
               (block_size(block) >= 10 * MIB * MIB || is_junk_tag(block->header))) {
        snprintf(cell, sizeof cell, is_junk_tag(block->header) ? "   (junk)" : " 0x%zx",
                 block->header);
    } else if (block != NULL) {
        char size[24] = "end";
        if (block->offset + inquiry->tag_size != side->heap_size || block_size(block) != 0) {
            snprintf(size, sizeof size, "%zu", block_size(block));
        }
        snprintf(cell, sizeof cell, "%7s  %s  %s", size, block_is_used(block) ? "used" : "free",
                 third_column(inquiry, block).text);
    }
    text_add(out, "%-25s", cell);
}

static void draw_row(const Inquiry *inquiry, const Row *row, bool is_focus, Text *out) {
    size_t payload = row->offset + (inquiry->has_blocks ? inquiry->tag_size : 0);
    text_add(out, "0x%-8zx", row->offset);
    draw_cell(inquiry, &inquiry->before, row->before, row->offset, out);
    draw_cell(inquiry, &inquiry->after, row->after, row->offset, out);
    if (is_focus && inquiry->failure.has_block && !inquiry->died) {
        text_add(out, "<- here");
    } else if (payload == inquiry->result || payload == inquiry->argument) {
        text_add(out, payload == inquiry->result ? "returned" : "passed in");
    }
    while (out->bytes[out->length - 1] == ' ') {
        out->length--;
    }
    text_add(out, "\n");
}

static void draw_list(const Inquiry *inquiry, const char *when, size_t time, Text *out) {
    uintptr_t link = word_at(inquiry, 0, time);
    text_add(out, "free list %-7s ", when);
    for (size_t i = 0; i < LINKS_SHOWN && link - inquiry->heap.base < inquiry->heap.size; i++) {
        text_add(out, "0x%zx > ", link - inquiry->heap.base);
        link = word_at(inquiry, link - inquiry->heap.base + NEXT_FIELD, time);
    }
    bool goes_on = link - inquiry->heap.base < inquiry->heap.size;
    text_add(out, "%s\n", goes_on ? "..." : heap_name(&inquiry->heap, link).text);
}

void draw_failure(const Inquiry *inquiry, Text *out) {
    const Failure *failure = &inquiry->failure;
    size_t focus = failure->has_block && !inquiry->died ? failure->block : inquiry->argument;
    if (inquiry->lead.kind > LEAD_BROKEN_TAGS) {
        focus = inquiry->lead.block;
    }
    if (focus == NOWHERE && inquiry->has_blocks && inquiry->trail.store_count > 0) {
        focus = offset_of(inquiry, &inquiry->trail.stores[inquiry->trail.store_count - 1]);
    }
    Row *rows = allocate(inquiry->before.count + inquiry->after.count, sizeof *rows);
    size_t count = focus == NOWHERE ? 0 : pair_up(&inquiry->before, &inquiry->after, rows);
    size_t at = 0;
    while (at + 1 < count && rows[at + 1].offset <= focus) {
        at++;
    }
    if (count > 0) {
        const char *columns = column_titles(inquiry);
        text_add(out, "%-13s%-25s%s\n%-10s%-25s%s\n", "", "before the call",
                 inquiry->died ? "when it stopped" : "after it", "offset", columns, columns);
    }
    for (size_t i = at - smaller(at, ROWS_AROUND + 1); i < smaller(at + ROWS_AROUND + 1, count);
         i++) {
        draw_row(inquiry, &rows[i], i == at, out);
    }
    bool is_about_list = starts_with(failure_kind(failure), "list") || failure->fault == FAULT_HANG;
    if (is_about_list && inquiry->is_blockinfo && inquiry->judge->submission->list_count == 1) {
        draw_list(inquiry, "before:", 0, out);
        draw_list(inquiry, "after:", AT_THE_END, out);
    }
    free(rows);
}
