/* Finds a read that goes wrong in an own layout before any write does. */
#include "judge/explain/internal.h"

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
    if (inquiry->argument == NOWHERE) {
        return false;
    }
    size_t header = inquiry->argument - inquiry->tag_size;
    const Access *first = NULL;
    FOR_EACH_LOAD(load, inquiry) {
        size_t offset = offset_of(inquiry, load);
        bool is_near = is_within(offset, header - 2 * WORD, 4 * WORD + 1);
        if (!is_near || load->is_copy || !is_direct(inquiry, load)) {
            continue;
        }
        bool reads_the_header = is_within(header, offset, load->size);
        bool began_with_payload = first != NULL && offset_of(inquiry, first) == inquiry->argument;
        if (reads_the_header && !began_with_payload) {
            return false;
        }
        if (first == NULL) {
            first = load;
        }
    }
    /* mm_realloc may get its new block first. Otherwise the header is read before all else. */
    bool may_read_late = inquiry->request.kind == REQUEST_REALLOC;
    bool is_first_read =
        first == load_at(inquiry, 0) && inquiry->recording.load_count <= LOADS_KEPT;
    bool is_meant_as_header = may_read_late || is_first_read;
    if (first == NULL || !is_meant_as_header) {
        return false;
    }
    size_t offset = offset_of(inquiry, first);
    Message cause = offset == inquiry->argument ? CAUSE(PAYLOAD_READ_AS_RECORD)
                                                : CAUSE(READ_BESIDE_HEADER, {offset, header});
    return found_place(finding, &first->chain, CAUSE(FIRST_WRONG_READ), cause);
}

bool find_own_misread(const Inquiry *inquiry, Finding *finding) {
    return inquiry->has_blocks && find_misread_size(inquiry, finding);
}

/* The footer that this store writes would belong to a header at `offset`. */
static bool is_footer_for(const Inquiry *inquiry, const Access *store, size_t offset) {
    return offset_of(inquiry, store) + inquiry->tag_size - size_written(store) == offset;
}

/* An earlier store that comes with a write to that word: the footer of a header, or the other link.
 * For the heap's last word it is the latest store. */
static const Access *partner_store(const Inquiry *inquiry, const Access *load) {
    size_t offset = offset_of(inquiry, load);
    bool is_marker = hits_end_marker(inquiry, load);
    const Access *partner = NULL;
    FOR_EACH_STORE(store, inquiry) {
        size_t at = offset_of(inquiry, store);
        bool is_beside = distance_between(at, offset) == load->size;
        bool is_other_link = is_beside && field_hit(inquiry, store).kind == FIELD_NONE &&
                             !is_header(inquiry, offset);
        bool is_partner = is_marker || is_other_link || is_footer_for(inquiry, store, offset);
        if (is_partner && store->time < load->time) {
            partner = store;
        }
    }
    return partner;
}

/* Keeping one bit of a fresh word does no harm if the word is then written whole. */
static bool is_written_whole(const Inquiry *inquiry, const Access *load) {
    const Access *store = last_store(inquiry, offset_of(inquiry, load), 0);
    return store != NULL && store->time == load->time && store->new_word < inquiry->heap.size;
}

/* The request reads memory that it has just got from mem_sbrk, before it has written there. */
bool find_unwritten_word(const Inquiry *inquiry, Finding *finding) {
    FOR_EACH_LOAD(load, inquiry) {
        size_t offset = offset_of(inquiry, load);
        bool is_fresh =
            is_junk_tag(load->old_word) && offset >= inquiry->before.heap_size && !load->is_copy;
        if (!is_fresh || is_written_whole(inquiry, load)) {
            continue;
        }
        const Access *partner = partner_store(inquiry, load);
        if (partner == NULL) {
            found_place(finding, &load->chain, CAUSE(FIRST_WRONG_READ), CAUSE(READ_JUNK));
            finding->time = load->time;
            return true;
        }
        unsigned line = line_shown(inquiry, telling_calls(inquiry, &load->chain).places[0]);
        found_place(finding, &partner->chain, CAUSE(WROTE_BESIDE_IT),
                    CAUSE(READ_BEFORE_WRITTEN, {line}));
        finding->time = load->time;
        bool is_marker = hits_end_marker(inquiry, load);
        finding->missing = CAUSE(is_marker ? DID_NOT_END_HEAP : DID_NOT_WRITE_WORD, {offset});
        return true;
    }
    return false;
}
