/* Lists what the failing call wrote, in words. */
#include "judge/explain/diagnosis.h"

#include <string.h>

/* What this block is to the call, as the start of a field's name. */
static const char *role_of(const Evidence *evidence, size_t block) {
    size_t own = evidence->argument != NOWHERE ? evidence->argument : evidence->result;
    const Block *was = block_at_or_before(&evidence->before, own - evidence->tag_size);
    const Block *other = block_starting(&evidence->before, block);
    if (block + evidence->tag_size == evidence->argument) {
        return evidence->request.kind == REQUEST_FREE ? "the freed block's" : "the old block's";
    }
    if (block + evidence->tag_size == evidence->result) {
        return "the returned block's";
    }
    if (other == NULL || block + evidence->tag_size == evidence->before.heap_size) {
        return "a new block's";
    }
    bool is_payload = own != NOWHERE && is_header(evidence, own - evidence->tag_size);
    if (is_payload && was != NULL && (other == was + 1 || other + 1 == was)) {
        return other > was ? "the following block's" : "the preceding block's";
    }
    return other->is_used ? "a used block's" : "a free block's";
}

/* For a word that is no field. */
static const char *place_in_words(const Evidence *evidence, const Event *store) {
    size_t offset = offset_of(evidence, store);
    if (evidence->has_blocks && !evidence->has_lists && !is_copy(store)) {
        return offset < evidence->heap.format->first_block ? "before the first block"
                                                           : "inside a block";
    }
    if (offset == evidence->result || offset == evidence->argument) {
        return offset == evidence->result ? "the returned payload" : "the payload passed in";
    }
    return evidence->has_blocks ? "no field of any block" : "outside every payload";
}

static const char *field_in_words(const Evidence *evidence, const Event *store, Field field) {
    if (field.kind == FIELD_NONE) {
        return place_in_words(evidence, store);
    }
    if (field.kind == FIELD_OUTSIDE) {
        return store->address < evidence->heap.base ? "before the heap" : "past the break";
    }
    bool is_marker = field.kind == FIELD_HEADER && hits_end_marker(evidence, store);
    if (is_marker || field.kind == FIELD_LIST_HEAD) {
        return is_marker ? "the end marker" : "the list head";
    }
    size_t block = field.block - (field.kind == FIELD_PAYLOAD ? evidence->tag_size : 0);
    return format("%s %s", evidence->has_blocks ? role_of(evidence, block) : "a used block's",
                  field_name(evidence, field.kind));
}

static const char *used_or_free(size_t word, size_t bit) {
    return (word & bit) != 0 ? "used" : "free";
}

/* For a store of a word that can be a header. */
static const char *header_change(const Evidence *evidence, const Event *store) {
    size_t old = store->old_value;
    if (bits_changed(store) == PRECEDING_USED_BIT) {
        return format("preceding %s -> %s", used_or_free(old, PRECEDING_USED_BIT),
                      used_or_free(store->value, PRECEDING_USED_BIT));
    }
    bool was_a_header = old < evidence->heap.size && (old & SIZE_BITS) != 0;
    const char *before = format("%s %zu -> ", used_or_free(old, USED_BIT), old & SIZE_BITS);
    return format("%s%s %zu", was_a_header ? before : "", used_or_free(store->value, USED_BIT),
                  size_written(evidence, store));
}

/* Shows the word as what it looks like: a header, a link, a footer, a number or only bits. */
static const char *change_in_words(const Evidence *evidence, const Event *store, FieldKind field) {
    size_t word = store->value;
    bool is_small = word < evidence->heap.size;
    if (store->size != WORD && (store->size != sizeof(uint32_t) || evidence->has_lists)) {
        return format("%zu byte%s%s", store->size, plural(store->size),
                      is_copy(store) ? " copied" : "");
    }
    if (field == FIELD_OUTSIDE || bits_changed(store) == 0) {
        return field == FIELD_OUTSIDE ? "" : "no change";
    }
    if (field == FIELD_HEADER && (is_small || bits_changed(store) == PRECEDING_USED_BIT)) {
        return header_change(evidence, store);
    }
    if (field == FIELD_FOOTER && is_small && word > 0) {
        return format("%s %zu", evidence->has_lists ? "size" : used_or_free(word, USED_BIT),
                      size_written(evidence, store));
    }
    return could_be_link(evidence, word) ? heap_name(&evidence->heap, word)
                                         : format(is_small ? "%zu" : "0x%zx", word);
}

Write describe_write(const Evidence *evidence, const Event *store) {
    Field field = field_hit(evidence, store);
    return (Write){.has_offset = true,
                   .offset = offset_of(evidence, store),
                   .field = field_in_words(evidence, store, field),
                   .change = change_in_words(evidence, store, field.kind)};
}

/* Returns how many rows there are. The writes of one call of a given helper share a row, and so
 * does a write that a loop repeats. */
static size_t make_rows(const Evidence *evidence, const Event *wrong, Write rows[]) {
    size_t count = 0;
    size_t writes_in_row = 0;
    const Event *last_seen = NULL;
    FOR_EACH_STORE(store, evidence) {
        const Event *seen = as_student_sees(evidence, store);
        bool is_in_helper = seen != store && store != wrong && is_in_given_helper(evidence, store);
        Write row = describe_write(evidence, store);
        bool is_repeat =
            count > 0 && last_seen->site == seen->site && !rows[count - 1].is_wrong &&
            (is_in_helper ? !rows[count - 1].has_offset
                          : rows[count - 1].offset == row.offset && bits_changed(store) == 0);
        writes_in_row = is_repeat ? writes_in_row + 1 : 1;
        last_seen = seen;
        row.line = place_at(evidence->code, seen->site).line;
        row.is_wrong = store == wrong;
        if (is_in_helper) {
            row.has_offset = false;
            row.field = format("in %s", place_at(evidence->code, seen->value).function);
            row.change = format("%zu write%s", writes_in_row, plural(writes_in_row));
        } else if (is_repeat) {
            row.change = "the same again and again";
        }
        count += is_repeat ? 0 : 1;
        rows[count - 1] = row;
    }
    return count;
}

static void add_row_for_left_out(Explanation *out, size_t count) {
    if (count > 0) {
        out->writes[out->write_count++] =
            (Write){.field = format("(%zu more)", count), .change = ""};
    }
}

void list_writes(const Evidence *evidence, const Event *wrong, Explanation *out) {
    Write rows[MAX_STORES];
    size_t count = make_rows(evidence, wrong, rows);
    size_t end = smaller(count, MAX_WRITES_LISTED);
    for (size_t i = 0; i < count; i++) {
        bool is_blamed =
            wrong != NULL ? rows[i].is_wrong : rows[i].line == out->calls.places[0].line;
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
