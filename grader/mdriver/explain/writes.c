/* Lists what the failing call wrote, in words. */
#include "mdriver/explain/internal.h"

#include <stdio.h>
#include <string.h>

static const char *role_of(const Inquiry *inquiry, size_t block) {
    size_t own = inquiry->argument != NOWHERE ? inquiry->argument : inquiry->result;
    const Block *was = block_holding(&inquiry->before, own - inquiry->tag_size);
    const Block *other = block_starting(&inquiry->before, block);
    if (block + inquiry->tag_size == inquiry->argument) {
        return inquiry->request.kind == REQUEST_FREE ? "the freed block's" : "the old block's";
    }
    if (block + inquiry->tag_size == inquiry->result) {
        return "the returned block's";
    }
    if (other == NULL || block + inquiry->tag_size == inquiry->before.heap_size) {
        return "a new block's";
    }
    bool is_payload = own != NOWHERE && is_header(inquiry, own - inquiry->tag_size);
    if (is_payload && was != NULL && (other == was + 1 || other + 1 == was)) {
        return other > was ? "the following block's" : "the preceding block's";
    }
    return block_is_used(other) ? "a used block's" : "a free block's";
}

/* For a word that is no field: its distance from the nearest header, or else payload. */
static void name_place(const Inquiry *inquiry, const Access *store, Write *row) {
    const Snapshot *near = inquiry->has_blocks ? &inquiry->before : &inquiry->after;
    const Block *next = block_holding(near, row->offset + 2 * WORD);
    const char *words = inquiry->has_blocks ? "no field of any block" : "outside every payload";
    bool is_own = inquiry->has_blocks && !inquiry->is_blockinfo;
    if (is_own && !store->is_copy) {
        words = row->offset < inquiry->heap.format->first_block ? "before the first block"
                                                                : "inside a block";
    } else if (row->offset == inquiry->result || row->offset == inquiry->argument) {
        words = row->offset == inquiry->result ? "the returned payload" : "the payload passed in";
    } else if (inquiry->is_blockinfo && row->offset % WORD != 0 && store->size == WORD) {
        words = "no field: it is unaligned";
    } else if (!inquiry->has_blocks && next != NULL && next->offset > row->offset) {
        snprintf(row->field, sizeof row->field, "%zu bytes before a payload",
                 next->offset - row->offset);
        return;
    }
    snprintf(row->field, sizeof row->field, "%s", words);
}

static void describe_header_change(const Access *store, size_t heap_size, Write *row) {
    static const char *const states[] = {"free", "used"};
    size_t old = store->old_word;
    size_t new = store->new_word;
    if ((old ^ new) == PRECEDING_USED_BIT) {
        snprintf(row->change, sizeof row->change, "preceding %s -> %s", states[old >> 1 & 1],
                 states[new >> 1 & 1]);
    } else if (new < heap_size && old < heap_size && (old & SIZE_BITS) != 0) {
        snprintf(row->change, sizeof row->change, "%s %zu -> %s %zu", states[old & 1],
                 old & SIZE_BITS, states[new & 1], new &SIZE_BITS);
    } else if (new < heap_size) {
        snprintf(row->change, sizeof row->change, "%s %zu", states[new & 1], new &SIZE_BITS);
    }
}

void describe_write(const Inquiry *inquiry, const Access *store, Write *row) {
    static const char *const names[] = {"",     "payload", "", "header", "boundary tag",
                                        "next", "prev"};
    Field field = field_hit(inquiry, store);
    bool is_footer = field.kind == FIELD_BOUNDARY_TAG && !inquiry->is_blockinfo;
    bool is_word =
        store->size == WORD || (store->size == sizeof(uint32_t) && !inquiry->is_blockinfo);
    bool is_small = store->new_word < inquiry->heap.size && store->new_word > 0;
    snprintf(row->change, sizeof row->change, is_small ? "%zu" : "0x%zx", store->new_word);
    if (store->new_word == 0 || store->new_word - inquiry->heap.base < inquiry->heap.size) {
        snprintf(row->change, sizeof row->change, "%s",
                 heap_name(&inquiry->heap, store->new_word).text);
    }
    if (field.kind == FIELD_NONE) {
        name_place(inquiry, store, row);
    } else if (field.kind == FIELD_OUTSIDE) {
        snprintf(row->field, sizeof row->field, "%s",
                 store->address < inquiry->heap.base ? "before the heap" : "past the break");
        row->change[0] = '\0';
    } else if (field.kind == FIELD_LIST_HEAD ||
               (field.kind == FIELD_PAYLOAD && !inquiry->has_blocks)) {
        snprintf(row->field, sizeof row->field, "%s",
                 field.kind == FIELD_PAYLOAD ? "a payload that is in use" : "the list head");
    } else if (field.kind == FIELD_HEADER && field.block + inquiry->tag_size == store->heap_size) {
        snprintf(row->field, sizeof row->field, "the end marker");
    } else {
        snprintf(
            row->field, sizeof row->field, "%s %s",
            role_of(inquiry, field.block - (field.kind == FIELD_PAYLOAD ? inquiry->tag_size : 0)),
            is_footer ? "footer" : names[field.kind]);
    }
    if (!is_word) {
        snprintf(row->change, sizeof row->change, "%zu byte%s%s", store->size, plural(store->size),
                 store->is_copy ? " copied" : "");
    } else if (store->old_word == store->new_word && field.kind != FIELD_OUTSIDE) {
        snprintf(row->change, sizeof row->change, "no change");
    } else if (field.kind == FIELD_HEADER) {
        describe_header_change(store, inquiry->heap.size, row);
    } else if (is_footer && is_small) {
        snprintf(row->change, sizeof row->change, "%s %zu",
                 (store->new_word & USED_BIT) != 0 ? "used" : "free", store->new_word & SIZE_BITS);
    } else if (field.kind == FIELD_BOUNDARY_TAG && is_small) {
        snprintf(row->change, sizeof row->change, "size %zu", store->new_word & SIZE_BITS);
    }
}

/* Returns how many rows there are. The writes of one call of a given helper share a row. */
static size_t make_rows(const Inquiry *inquiry, const Access *wrong, Write rows[]) {
    size_t count = 0;
    size_t run = 0;
    FOR_EACH_STORE(store, inquiry) {
        Calls calls = telling_calls(inquiry, &store->chain);
        size_t own = 0;
        while (inquiry->is_blockinfo && store != wrong && own + 1 < calls.count &&
               is_given_helper(calls.places[own].function)) {
            own++;
        }
        Write row = {calls.count > 0 ? calls.places[own].line : 0, own == 0, store == wrong,
                     .offset = offset_of(inquiry, store)};
        if (own == 0) {
            describe_write(inquiry, store, &row);
        } else {
            bool goes_on =
                count > 0 && !rows[count - 1].has_offset && rows[count - 1].line == row.line;
            run = goes_on ? run + 1 : 1;
            count -= goes_on;
            snprintf(row.field, sizeof row.field, "in %.50s", calls.places[own - 1].function);
            snprintf(row.change, sizeof row.change, "%zu write%s", run, plural(run));
        }
        rows[count++] = row;
    }
    return count;
}

static void add_row_for_left_out(Explanation *out, size_t count) {
    if (count > 0) {
        snprintf(out->writes[out->write_count++].field, sizeof out->writes->field, "(%zu more)",
                 count);
    }
}

void list_writes(const Inquiry *inquiry, const Access *wrong, Explanation *out) {
    Write rows[MAX_STORES];
    size_t count = make_rows(inquiry, wrong, rows);
    size_t end = smaller(count, MAX_WRITES_LISTED);
    for (size_t i = 0; i < count; i++) {
        end = rows[i].is_wrong ? larger(end, smaller(count, i + 2)) : end;
    }
    size_t first = end - smaller(end, MAX_WRITES_LISTED);
    add_row_for_left_out(out, first);
    memcpy(out->writes + out->write_count, rows + first, (end - first) * sizeof *rows);
    out->write_count += end - first;
    add_row_for_left_out(out, count - end);
}
