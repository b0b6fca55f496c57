/* Lists what the failing call wrote, in words. */
#include "judge/explain/internal.h"

#include <stdio.h>
#include <string.h>

/* What this block is to the call, as the start of a field's name. */
static const char *role_of(const Inquiry *inquiry, size_t block) {
    size_t own = inquiry->argument != NOWHERE ? inquiry->argument : inquiry->result;
    const Block *was = block_at_or_before(&inquiry->before, own - inquiry->tag_size);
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
    if (is_payload && was != NULL) {
        if (other == was + 1) {
            return "the following block's";
        }
        if (other + 1 == was) {
            return "the preceding block's";
        }
    }
    return other->is_used ? "a used block's" : "a free block's";
}

/* For a word that is no field. NULL if it is only known to lie outside every payload. */
static const char *place_in_words(const Inquiry *inquiry, const Access *store) {
    size_t offset = offset_of(inquiry, store);
    bool has_own_format = inquiry->has_blocks && !inquiry->is_blockinfo;
    if (has_own_format && !store->is_copy) {
        return offset < inquiry->heap.format->first_block ? "before the first block"
                                                          : "inside a block";
    }
    if (offset == inquiry->result) {
        return "the returned payload";
    }
    if (offset == inquiry->argument) {
        return "the payload passed in";
    }
    bool is_unaligned = store->size == WORD && offset % WORD != 0;
    if (inquiry->is_blockinfo && is_unaligned) {
        return "no field: it is unaligned";
    }
    return inquiry->has_blocks ? "no field of any block" : NULL;
}

static void name_place(const Inquiry *inquiry, const Access *store, Text *name) {
    size_t offset = offset_of(inquiry, store);
    const char *words = place_in_words(inquiry, store);
    const Block *next = block_at_or_before(&inquiry->after, offset + 2 * WORD);
    if (words != NULL) {
        text_add(name, "%s", words);
    } else if (next != NULL && next->offset > offset) {
        text_add(name, "%zu bytes before a payload", next->offset - offset);
    } else {
        text_add(name, "outside every payload");
    }
}

static void name_field(const Inquiry *inquiry, const Access *store, Field field, Text *name) {
    switch (field.kind) {
    case FIELD_NONE:
        name_place(inquiry, store, name);
        break;
    case FIELD_OUTSIDE:
        text_add(name, store->address < inquiry->heap.base ? "before the heap" : "past the break");
        break;
    case FIELD_LIST_HEAD:
        text_add(name, "the list head");
        break;
    case FIELD_PAYLOAD:
        if (inquiry->has_blocks) {
            text_add(name, "%s payload", role_of(inquiry, field.block - inquiry->tag_size));
        } else {
            text_add(name, "a payload that is in use");
        }
        break;
    case FIELD_HEADER:
        if (hits_end_marker(inquiry, store)) {
            text_add(name, "the end marker");
        } else {
            text_add(name, "%s header", role_of(inquiry, field.block));
        }
        break;
    case FIELD_BOUNDARY_TAG:
        text_add(name, "%s %s", role_of(inquiry, field.block),
                 inquiry->is_blockinfo ? "boundary tag" : "footer");
        break;
    case FIELD_NEXT:
        text_add(name, "%s next", role_of(inquiry, field.block));
        break;
    case FIELD_PREV:
        text_add(name, "%s prev", role_of(inquiry, field.block));
        break;
    }
}

static const char *used_or_free(size_t word, size_t bit) {
    return (word & bit) != 0 ? "used" : "free";
}

/* Adds nothing if the new word cannot be a header. */
static void describe_header_change(const Access *store, size_t heap_size, Text *change) {
    size_t old = store->old_word;
    if (bits_changed(store) == PRECEDING_USED_BIT) {
        text_add(change, "preceding %s -> %s", used_or_free(old, PRECEDING_USED_BIT),
                 used_or_free(store->new_word, PRECEDING_USED_BIT));
        return;
    }
    if (store->new_word >= heap_size) {
        return;
    }
    bool was_a_header = old < heap_size && (old & SIZE_BITS) != 0;
    if (was_a_header) {
        text_add(change, "%s %zu -> ", used_or_free(old, USED_BIT), old & SIZE_BITS);
    }
    text_add(change, "%s %zu", used_or_free(store->new_word, USED_BIT), size_written(store));
}

/* Shows the word as what it looks like: a link, a boundary tag, a number or only bits. */
static void describe_value(const Inquiry *inquiry, const Access *store, Field field, Text *change) {
    size_t word = store->new_word;
    bool is_small = word > 0 && word < inquiry->heap.size;
    if (is_small && field.kind == FIELD_BOUNDARY_TAG) {
        text_add(change, "%s %zu", inquiry->is_blockinfo ? "size" : used_or_free(word, USED_BIT),
                 size_written(store));
    } else if (could_be_link(inquiry, word)) {
        text_add(change, "%s", heap_name(&inquiry->heap, word).text);
    } else {
        text_add(change, is_small ? "%zu" : "0x%zx", word);
    }
}

static void describe_change(const Inquiry *inquiry, const Access *store, Field field,
                            Text *change) {
    bool is_short_word = store->size == sizeof(uint32_t) && !inquiry->is_blockinfo;
    if (store->size != WORD && !is_short_word) {
        text_add(change, "%zu byte%s%s", store->size, plural(store->size),
                 store->is_copy ? " copied" : "");
        return;
    }
    if (field.kind == FIELD_OUTSIDE) {
        return; /* What it wrote there is not known. */
    }
    if (bits_changed(store) == 0) {
        text_add(change, "no change");
    } else if (field.kind == FIELD_HEADER) {
        describe_header_change(store, inquiry->heap.size, change);
    }
    if (change->length == 0) {
        describe_value(inquiry, store, field, change);
    }
}

void describe_write(const Inquiry *inquiry, const Access *store, Write *row) {
    Field field = field_hit(inquiry, store);
    Text name = {0};
    Text change = {0};
    name_field(inquiry, store, field, &name);
    describe_change(inquiry, store, field, &change);
    snprintf(row->field, sizeof row->field, "%s", text_string(&name));
    snprintf(row->change, sizeof row->change, "%s", text_string(&change));
    text_free(&name);
    text_free(&change);
}

/* How many of the innermost calls are of given helpers. */
static size_t depth_in_helpers(const Calls *calls) {
    size_t depth = 0;
    while (depth + 1 < calls->count && is_given_helper(calls->places[depth].function)) {
        depth++;
    }
    return depth;
}

/* Returns how many rows there are. The writes of one call of a given helper share a row. */
static size_t make_rows(const Inquiry *inquiry, const Access *wrong, Write rows[]) {
    size_t count = 0;
    size_t writes_in_row = 0;
    FOR_EACH_STORE(store, inquiry) {
        Calls calls = telling_calls(inquiry, &store->chain);
        bool may_share = inquiry->is_blockinfo && store != wrong;
        size_t depth = may_share ? depth_in_helpers(&calls) : 0;
        Write row = {.line = calls.count > 0 ? calls.places[depth].line : 0,
                     .has_offset = depth == 0,
                     .is_wrong = store == wrong,
                     .offset = offset_of(inquiry, store)};
        if (depth == 0) {
            describe_write(inquiry, store, &row);
            rows[count++] = row;
            continue;
        }
        bool follows_a_helper = count > 0 && !rows[count - 1].has_offset;
        if (follows_a_helper && rows[count - 1].line == row.line) {
            writes_in_row++;
        } else {
            writes_in_row = 1;
            count++;
        }
        snprintf(row.field, sizeof row.field, "in %.50s", calls.places[depth - 1].function);
        snprintf(row.change, sizeof row.change, "%zu write%s", writes_in_row,
                 plural(writes_in_row));
        rows[count - 1] = row;
    }
    return count;
}

static void add_row_for_left_out(Explanation *out, size_t count) {
    if (count > 0) {
        snprintf(out->writes[out->write_count++].field, sizeof out->writes->field, "(%zu more)",
                 count);
    }
}

static bool is_on_blamed_line(const Write *row, const Explanation *explanation) {
    return explanation->calls.count > 0 && row->line == explanation->calls.places[0].line;
}

void list_writes(const Inquiry *inquiry, const Access *wrong, Explanation *out) {
    Write rows[MAX_STORES];
    size_t count = make_rows(inquiry, wrong, rows);
    size_t end = smaller(count, MAX_WRITES_LISTED);
    for (size_t i = 0; i < count; i++) {
        bool is_blamed = wrong != NULL ? rows[i].is_wrong : is_on_blamed_line(&rows[i], out);
        if (is_blamed) {
            /* It is always shown, with one row after it. */
            end = larger(end, smaller(count, i + 2));
        }
    }
    size_t first = end - smaller(end, MAX_WRITES_LISTED);
    add_row_for_left_out(out, first);
    memcpy(out->writes + out->write_count, rows + first, (end - first) * sizeof *rows);
    out->write_count += end - first;
    add_row_for_left_out(out, count - end);
}
