/* Finds a bad link that a request in an own layout ran into. This needs no format for the lists:
 * whatever they are like, a link must lead to a free block, and no link lies in a payload that is
 * in use. A static variable that points at a block is a link too. */
#include "judge/explain/earlier.h"

/* The furthest that a field lies from the address in a link. */
#define LINK_REACH 32

/* A heap of this size after mm_init holds only records. */
#define SMALL_START 256

/* Whether the request went on to use this address, after it had loaded it. */
static bool was_followed(const Evidence *evidence, const Event *load, uintptr_t address) {
    for (const Event *later = load + 1; later < evidence->end; later++) {
        if (is_access(later) && is_within(later->address, address - WORD, LINK_REACH + WORD)) {
            return true;
        }
    }
    return false;
}

/* The free block whose links may lie at `offset`, or NULL. */
static const Block *holder_of_link(const Evidence *evidence, size_t offset) {
    const Block *block = block_at_or_before(&evidence->before, offset);
    if (block == NULL || block->is_used) {
        return NULL;
    }
    bool is_footer = offset + evidence->tag_size >= block_end(block);
    bool is_in_links = is_within(offset, block->offset + evidence->tag_size, LINK_BYTES);
    return is_in_links && !is_footer ? block : NULL;
}

static bool was_written(const Evidence *evidence, size_t offset) {
    return earlier_writer(evidence, evidence->heap.base + offset, false) != NULL;
}

/* For a place where no block starts now. */
static bool was_once_a_header(const Evidence *evidence, size_t offset) {
    if (offset % WORD != 0) {
        return true; /* A payload would be aligned. */
    }
    if (evidence->tag_size != WORD || !was_written(evidence, offset)) {
        return false;
    }
    size_t size = tag_at(evidence, offset, evidence->start) & SIZE_BITS;
    return size > 0 && size < evidence->heap.size;
}

/* A link may hold a block's address or its payload's. Returns the block's offset. */
static size_t block_meant(const Evidence *evidence, size_t target) {
    size_t block_if_payload = target - evidence->tag_size;
    if (block_starting(&evidence->before, target) != NULL) {
        return target;
    }
    if (block_starting(&evidence->before, block_if_payload) != NULL) {
        return block_if_payload;
    }
    return was_once_a_header(evidence, target) ? target : block_if_payload;
}

/* Whether it loaded a link, or a list's head, that an earlier request had left there. */
static bool loads_an_old_link(const Evidence *evidence, const Event *load) {
    if (load->kind != EVENT_LOAD || is_copy(load) || load->value == 0) {
        return false;
    }
    size_t offset = offset_of(evidence, load);
    size_t first_block = evidence->heap.format->first_block;
    bool may_be_head = offset < first_block && load->value > first_block;
    bool is_record = is_static(load) || (points_into_heap(evidence, load->address) &&
                                         payload_hit(evidence, offset, 1) == NULL);
    bool is_pointer = is_record && points_into_heap(evidence, load->value);
    bool is_link = may_be_head || is_pointer || holder_of_link(evidence, offset) != NULL;
    return is_link && maker_of(evidence, load) == NULL;
}

/* A link that is shorter than a pointer may be an offset into the heap. */
static uintptr_t address_in_link(const Evidence *evidence, const Event *load) {
    bool is_short = load->size < evidence->judge->config->pointer_size;
    bool is_offset = is_short && !heap_is_near(&evidence->heap, load->value);
    return is_offset ? evidence->heap.base + load->value : load->value;
}

/* `link` is the load of what still leads to the block, or NULL. */
static EarlierFault still_listed(const Evidence *evidence, const Event *link, size_t op,
                                 size_t block) {
    EarlierFault fault = {EARLIER_STILL_LISTED, op, block, .link = NOWHERE};
    if (link != NULL && is_static(link)) {
        fault.variable = name_in_words(evidence, link);
    } else if (link != NULL) {
        fault.link = offset_of(evidence, link);
    }
    return fault;
}

/* A fault without its request, if this load took a link that leads to no free block. */
static EarlierFault weigh_link(const Evidence *evidence, const Event *load) {
    uintptr_t address = address_in_link(evidence, load);
    if (!loads_an_old_link(evidence, load) || !was_followed(evidence, load, address)) {
        return NOT_EARLIER;
    }
    size_t offset = offset_of(evidence, load);
    if (!points_into_heap(evidence, address)) {
        const Block *holder = holder_of_link(evidence, offset);
        if (holder == NULL) {
            return (EarlierFault){EARLIER_WRONG_LINK, NOWHERE, offset, .link = offset};
        }
        return (EarlierFault){EARLIER_NOT_LISTED, NOWHERE, holder->offset, .link = offset};
    }
    size_t target = address - evidence->heap.base;
    size_t block = block_meant(evidence, target);
    const Block *found = block_starting(&evidence->before, block);
    bool leads_to_a_head = target < evidence->heap.format->first_block;
    const Block *around = block_holding(&evidence->before, target);
    leads_to_a_head |= around != NULL && around->is_used &&
                       payload_hit(evidence, around->offset, around->size) == NULL;
    /* A rover may rest on a block that is in use. */
    if (leads_to_a_head || (found != NULL && (is_static(load) || !found->is_used))) {
        return NOT_EARLIER;
    }
    return still_listed(evidence, load, NOWHERE, block);
}

/* An allocator without lists never writes there. */
static bool has_had_links(const Evidence *evidence, const Block *payload) {
    return was_written(evidence, payload->offset) &&
           was_written(evidence, payload->offset + WRITER_BYTES);
}

/* The live payload whose first bytes this access took for links, or NULL. */
static const Block *payload_taken_for_links(const Evidence *evidence, const Event *access) {
    size_t offset = offset_of(evidence, access);
    const Block *payload = payload_hit(evidence, offset, 1);
    if (is_copy(access) || payload == NULL || payload->offset == evidence->argument) {
        return NULL;
    }
    /* If the request has already changed that block's header, it took the block for another. */
    const Event *header = last_store(evidence, payload->offset - evidence->tag_size, 0);
    if (header != NULL && header < access) {
        return NULL;
    }
    bool is_in_links =
        is_within(offset, payload->offset, LINK_BYTES) && has_had_links(evidence, payload);
    return is_in_links ? payload : NULL;
}

static const Block *payload_handed_out_again(const Evidence *evidence) {
    const Block *payload = block_starting(&evidence->payloads, evidence->result);
    bool is_marked = last_store(evidence, evidence->result - evidence->tag_size, 0) != NULL;
    bool overlaps = evidence->failure.fault == FAULT_OVERLAP && payload != NULL;
    bool was_taken = is_marked || !evidence->has_blocks;
    return overlaps && was_taken && has_had_links(evidence, payload) ? payload : NULL;
}

/* The first live payload that the request treated as a free block, or NULL. */
static const Block *payload_taken_for_free(const Evidence *evidence) {
    FOR_EACH_EVENT(access, evidence) {
        bool stores_link = access->kind == EVENT_STORE && could_be_link(evidence, access->value);
        bool may_be_link = stores_link || access->kind == EVENT_LOAD;
        if (may_be_link && payload_taken_for_links(evidence, access) != NULL) {
            return payload_taken_for_links(evidence, access);
        }
    }
    return payload_handed_out_again(evidence);
}

/* The load of a pointer or an offset that leads to this payload, or to its header. If there is
 * none, the request got there by a mistake of its own. */
static const Event *link_leading_to(const Evidence *evidence, size_t payload) {
    FOR_EACH_EVENT(load, evidence) {
        bool may_be_link = is_static(load) || field_hit(evidence, load).kind >= FIELD_NEXT;
        size_t target = address_in_link(evidence, load) - evidence->heap.base;
        if (load->kind == EVENT_LOAD && may_be_link &&
            is_within(target, payload - WORD, WORD + 1) && maker_of(evidence, load) == NULL) {
            return load;
        }
    }
    return NULL;
}

static EarlierFault fault_from_payload(const Evidence *evidence) {
    const Block *payload = payload_taken_for_free(evidence);
    const Event *link = payload != NULL ? link_leading_to(evidence, payload->offset) : NULL;
    if (link == NULL) {
        return NOT_EARLIER;
    }
    size_t block = payload->offset - (evidence->has_blocks ? evidence->tag_size : 0);
    return still_listed(evidence, evidence->has_lists ? link : NULL, payload->request, block);
}

/* The block that is being freed has its links written over its footer, or past it. */
static EarlierFault fault_from_tiny_block(const Evidence *evidence) {
    const Block *payload = block_starting(&evidence->payloads, evidence->argument);
    const Block *block = block_starting(&evidence->before, evidence->argument - evidence->tag_size);
    if (payload == NULL || block == NULL) {
        return NOT_EARLIER;
    }
    size_t footer = block_end(block) - evidence->tag_size;
    FOR_EACH_STORE(store, evidence) {
        size_t offset = offset_of(evidence, store);
        bool is_link = could_be_link(evidence, store->value) &&
                       is_within(offset, evidence->argument, LINK_BYTES);
        if (is_link && offset + store->size > footer) {
            return (EarlierFault){EARLIER_TINY_BLOCK, payload->request, block->offset,
                                  .link = NOWHERE};
        }
    }
    return NOT_EARLIER;
}

/* Only mm_init writes before this offset: the first block's. Where no format fits, that is all of a
 * small heap on which nothing else has run. */
static size_t end_of_records(const Evidence *evidence) {
    const Blocks *before = &evidence->before;
    bool is_first_request = evidence->op == evidence->heap_began + 1;
    bool has_only_records = before->heap_size <= SMALL_START && before->count <= 1;
    bool is_all_records = is_first_request && has_only_records;
    return is_all_records ? before->heap_size : evidence->heap.format->first_block;
}

/* The request reads junk from a word that mm_init should have written. */
static EarlierFault fault_from_junk(const Evidence *evidence) {
    if (evidence->op <= evidence->heap_began) {
        return NOT_EARLIER;
    }
    const Format *format = evidence->heap.format;
    FOR_EACH_LOAD(load, evidence) {
        size_t offset = offset_of(evidence, load);
        /* A format with the preceding bit never needs a footer before the first block. */
        bool is_needless =
            format->tags.has_preceding_bit && offset + format->tags.size == format->first_block;
        bool is_a_record = offset < end_of_records(evidence) && !is_needless;
        if (is_a_record && is_junk_tag(load->value)) {
            return (EarlierFault){EARLIER_JUNK, evidence->heap_began, offset, .link = offset};
        }
    }
    return NOT_EARLIER;
}

EarlierFault find_stale_link(const Evidence *evidence) {
    EarlierFault fault = fault_from_junk(evidence);
    /* Only a format tells which blocks are free. */
    FOR_EACH_EVENT(load, evidence) {
        fault =
            fault.kind == EARLIER_NONE && evidence->has_blocks ? weigh_link(evidence, load) : fault;
    }
    if (fault.kind == EARLIER_NONE && evidence->has_blocks) {
        fault = fault_from_tiny_block(evidence);
    }
    return fault.kind == EARLIER_NONE ? fault_from_payload(evidence) : fault;
}
