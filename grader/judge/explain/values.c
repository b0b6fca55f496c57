/* Says what a variable or a word holds, in the heap's terms. */
#include "judge/explain/evidence.h"

/* A name is said once for each event, so a very long one is cut short. */
#define LONGEST_NAME 119

const char *field_name(const Evidence *evidence, FieldKind kind) {
    static const char *const names[] = {"word",   "payload",   "list head", "header",
                                        "footer", "next link", "prev link", "word"};
    return kind == FIELD_FOOTER && evidence->has_lists ? "boundary tag" : names[kind];
}

const char *name_in_words(const Evidence *evidence, const Event *event) {
    if (event->kind == EVENT_GROW) {
        return "mem_sbrk()";
    }
    const Event *variable = variable_of(evidence, event);
    if (variable == NULL) {
        FieldKind kind = field_hit(evidence, event).kind;
        return format("the %s at %s", kind == FIELD_PAYLOAD ? "word" : field_name(evidence, kind),
                      heap_name(&evidence->heap, event->address));
    }
    if ((variable->flags & IS_RESULT) != 0) {
        return format("%s()", place_at(evidence->code, variable->site).function);
    }
    Token name = token_at_site(evidence->code, variable->site);
    int length = (int)smaller(name.length, LONGEST_NAME);
    if ((variable->flags & IS_ARRAY) != 0 && event != variable && event->size > 0) {
        return format("%.*s[%zu]", length, name.start,
                      (size_t)((event->address - variable->address) / event->size));
    }
    return format("%s%.*s", event->size < variable->size ? "a field of " : "", length, name.start);
}

bool holds_pointer(const Evidence *evidence, const Event *event) {
    const Event *variable = variable_of(evidence, event);
    if (heap_is_near(&evidence->heap, event->value)) {
        return true;
    }
    if (variable != NULL) {
        return (variable->flags & IS_POINTER) != 0;
    }
    FieldKind kind = field_hit(evidence, event).kind;
    return kind == FIELD_LIST_HEAD || kind == FIELD_NEXT || kind == FIELD_PREV;
}

/* ---- Addresses ---- */

/* Of the headers that the heap had before the call, or should have after it, the last up to here.
 */
static size_t header_before(const Evidence *evidence, size_t offset) {
    const Blocks *later = evidence->nearest.blocks.count > 0 && !evidence->died
                              ? &evidence->nearest.blocks
                              : &evidence->after;
    const Block *old = block_at_or_before(&evidence->before, offset);
    const Block *new = block_at_or_before(later, offset);
    size_t marker = evidence->heap.size - evidence->tag_size;
    if (offset >= marker && evidence->has_blocks) {
        return marker;
    }
    const Block *last = old == NULL || (new != NULL &&new->offset > old->offset) ? new : old;
    return last != NULL ? last->offset : NOWHERE;
}

static bool starts_block(const Evidence *evidence, size_t offset) {
    return offset < evidence->heap.size && header_before(evidence, offset) == offset;
}

/* BlockInfo's pointers are to headers, so there only the request's own payloads count. */
static bool starts_payload(const Evidence *evidence, size_t offset) {
    const Block *block = block_starting(&evidence->before, offset - evidence->tag_size);
    bool is_own = offset == evidence->argument || offset == evidence->result ||
                  (evidence->request.kind == REQUEST_REALLOC && (block == NULL || !block->is_used));
    return (is_own || !evidence->has_lists) && starts_block(evidence, offset - evidence->tag_size);
}

static const char *address_in_words(const Evidence *evidence, uintptr_t address) {
    const char *name = heap_name(&evidence->heap, address);
    size_t offset = address - evidence->heap.base;
    size_t header = header_before(evidence, offset);
    size_t tag = evidence->tag_size;
    if (!points_into_heap(evidence, address)) {
        bool is_past = address > evidence->heap.base && heap_is_near(&evidence->heap, address);
        const char *place = offset == evidence->heap.size ? ", the break" : ", past the break";
        return format("%s%s", name, is_past ? place : "");
    }
    if (header == NOWHERE || !evidence->has_blocks) {
        return format("%s%s", name, header == offset ? ", a payload in use" : "");
    }
    if (header == offset) {
        return format("the %s at %s", offset + tag == evidence->heap.size ? "end marker" : "block",
                      name);
    }
    if (starts_payload(evidence, offset)) {
        return format("the payload of the block at heap+0x%zx", header);
    }
    size_t next = header_before(evidence, offset + WORD);
    bool is_short = next > offset && next - offset < offset - header;
    size_t distance = is_short ? next - offset : offset - header;
    return format("%s, %zu byte%s %s the header at heap+0x%zx", name, distance, plural(distance),
                  is_short ? "short of" : "past", is_short ? next : header);
}

/* ---- Numbers ---- */

/* Whether it is a header, or a variable that holds one whole, with its tags. */
static bool holds_tags(const Evidence *evidence, const Event *event) {
    if (!evidence->has_blocks || event->value >= evidence->heap.size) {
        return false;
    }
    bool has_size_and_tags = event->value > WORD && (event->value & TAG_BITS) != 0 &&
                             event->value != evidence->request.size;
    FOR_EACH_LOAD(load, evidence) {
        if (has_size_and_tags && load < event && load->value == event->value &&
            hits(evidence, load, FIELD_HEADER)) {
            return true;
        }
    }
    FieldKind kind = field_hit(evidence, event).kind;
    return kind == FIELD_HEADER || kind == FIELD_FOOTER;
}

const char *value_in_words(const Evidence *evidence, const Event *event) {
    size_t value = event->value;
    if (reads_unset(evidence, event)) {
        return "not set";
    }
    if (is_junk_tag(value)) {
        return "the junk of fresh memory";
    }
    if (amount_below_zero(value) > 0) {
        return format("-%zu", amount_below_zero(value));
    }
    if (holds_pointer(evidence, event)) {
        return address_in_words(evidence, value);
    }
    if (holds_tags(evidence, event)) {
        return format("0x%zx (%s, %zu)", value, marks_used(event) ? "used" : "free",
                      size_written(evidence, event));
    }
    return format(value < GIB ? "%zu" : "0x%zx", value);
}

/* Whether a block or a row of blocks has that size, with its tags or without. */
static bool is_size_in(const Evidence *evidence, const Blocks *blocks, size_t size) {
    for (size_t i = 0; i < evidence->extents.count; i++) {
        size_t start = evidence->extents.items[i].offset;
        bool ends_at_a_border = block_starting(blocks, start + size) != NULL ||
                                block_starting(blocks, start + size + evidence->overhead) != NULL ||
                                start + size + evidence->tag_size == evidence->heap.size;
        if (block_starting(blocks, start) != NULL && ends_at_a_border && size > WORD) {
            return true;
        }
    }
    return false;
}

static bool is_right_size(const Evidence *evidence, size_t size) {
    bool is_tiny = evidence->earlier.kind == EARLIER_TINY_BLOCK;
    size_t smallest = is_tiny ? SMALLEST_BLOCK : evidence->heap.format->smallest_block;
    if (size % evidence->heap.alignment != 0 || size < smallest) {
        return false;
    }
    bool fits_request =
        evidence->request.kind != REQUEST_FREE && is_within(size, evidence->needed, SMALLEST_BLOCK);
    bool is_growth = size == evidence->heap.size - evidence->before.heap_size;
    return fits_request || is_growth || is_size_in(evidence, &evidence->before, size) ||
           is_size_in(evidence, &evidence->nearest.blocks, size);
}

bool looks_wrong(const Evidence *evidence, const Event *event) {
    size_t value = event->value;
    size_t offset = value - evidence->heap.base;
    Fault fault = evidence->failure.fault;
    if (reads_unset(evidence, event) || event->kind == EVENT_GROW) {
        return event->kind != EVENT_GROW || value > GIB;
    }
    if (value == 0) {
        bool is_size = event->size > 1 && !holds_pointer(evidence, event);
        return fault == FAULT_NULL_RESULT || fault == FAULT_OUT_OF_MEMORY ||
               (fault == FAULT_NULL_POINTER && !is_size);
    }
    if (value <= TAG_BITS || (value == evidence->request.size && fault != FAULT_BLOCK_TOO_SMALL)) {
        return false;
    }
    if (!evidence->has_blocks) {
        return value > evidence->heap.size && offset > evidence->heap.size;
    }
    if (holds_pointer(evidence, event)) {
        bool is_footer = starts_block(evidence, offset + evidence->tag_size);
        return offset >= evidence->heap.format->first_block && !starts_block(evidence, offset) &&
               !starts_payload(evidence, offset) && !is_footer &&
               offset != evidence->before.heap_size;
    }
    bool is_tag = variable_of(evidence, event) == NULL;
    bool gave_too_little =
        fault == FAULT_BLOCK_TOO_SMALL || fault == FAULT_OVERLAP || fault == FAULT_OUTSIDE_HEAP;
    if (gave_too_little && !is_tag && value < evidence->needed) {
        return true;
    }
    return !is_right_size(evidence, is_tag ? size_written(evidence, event) : value) &&
           !(is_tag && value < WORD);
}
