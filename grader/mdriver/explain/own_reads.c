/* Finds a read that goes wrong in an own layout before any write does. */
#include "mdriver/explain/internal.h"

#include <string.h>

/* Whether the failing function made the access itself, and not through another of the three. */
static bool is_direct(const Inquiry *inquiry, const Access *access) {
    Calls calls = symbols_calls(inquiry->symbols, &access->chain);
    for (size_t i = 0; i + 1 < calls.count; i++) {
        const char *function = calls.places[i].function;
        if (strcmp(function, "mm_malloc") == 0 || strcmp(function, "mm_free") == 0) {
            return false;
        }
    }
    return true;
}

/* The first word that was read near the argument is not its header. */
static bool find_misread_size(const Inquiry *inquiry, Finding *finding) {
    if (inquiry->argument == NOWHERE || inquiry->trail.load_count > LOADS_KEPT) {
        return false;
    }
    size_t header = inquiry->argument - inquiry->tag_size;
    const Access *first = NULL;
    for (size_t i = 0; load_at(inquiry, i) != NULL; i++) {
        const Access *load = load_at(inquiry, i);
        size_t offset = offset_of(inquiry, load);
        bool is_near = offset - header + 2 * WORD <= 4 * WORD;
        if (!is_near || load->is_copy || !is_direct(inquiry, load)) {
            continue;
        }
        if (header - offset < load->size &&
            (first == NULL || offset_of(inquiry, first) != inquiry->argument)) {
            return false;
        }
        first = first != NULL ? first : load;
    }
    if (first == NULL || first->time > 0) {
        return false;
    }
    size_t offset = offset_of(inquiry, first);
    Message cause = offset == inquiry->argument ? CAUSE(PAYLOAD_READ_AS_RECORD)
                                                : CAUSE(READ_BESIDE_HEADER, {offset, header});
    return found_place(finding, &first->chain, CAUSE(FIRST_WRONG_READ), cause);
}

/* A tag that this request should have written is read while it still holds junk. */
static bool find_unwritten_tag(const Inquiry *inquiry, Finding *finding) {
    for (size_t i = 0; load_at(inquiry, i) != NULL; i++) {
        const Access *load = load_at(inquiry, i);
        size_t offset = offset_of(inquiry, load);
        if (!is_junk_tag(load->old_word) || offset + inquiry->tag_size != load->heap_size) {
            continue;
        }
        size_t time = smaller(load->time, inquiry->trail.store_count);
        const Access *last = time > 0 ? &inquiry->trail.stores[time - 1] : NULL;
        found_missing(inquiry, finding, DID_NOT_END_HEAP, last, READ_JUNK);
        finding->missing.numbers[0] = offset;
        return true;
    }
    return false;
}

bool find_own_misread(const Inquiry *inquiry, Finding *finding) {
    return inquiry->has_blocks && (find_misread_size(inquiry, finding) ||
                                   (inquiry->died && find_unwritten_tag(inquiry, finding)));
}
