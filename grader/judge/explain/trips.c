/* Finds what a request in an own layout tripped over. This needs no format for the lists: whatever
 * they are like, a link must lead to a free block, and no link lies in a payload that is in use. */
#include "judge/explain/internal.h"

/* The furthest that a field lies from the address in a link. */
#define LINK_REACH 32

/* A heap of this size after mm_init holds only records. */
#define SMALL_START 256

static bool is_near(uintptr_t address, uintptr_t link) {
    return is_within(address, link - WORD, LINK_REACH + WORD);
}

/* Whether the request went on to use this address, after it had loaded it. */
static bool was_followed(const Inquiry *inquiry, const Access *load, uintptr_t address) {
    for (const Access *later = load_after(inquiry, load); later != NULL;
         later = load_after(inquiry, later)) {
        if (is_near(later->address, address)) {
            return true;
        }
    }
    FOR_EACH_STORE(store, inquiry) {
        if (store->time >= load->time && is_near(store->address, address)) {
            return true;
        }
    }
    return is_near(inquiry->recording.last_access.address, address);
}

/* The free block whose links may lie at `offset`, or NULL. */
static const Block *holder_of_link(const Inquiry *inquiry, size_t offset) {
    const Block *block = block_at_or_before(&inquiry->before, offset);
    if (block == NULL || block->is_used) {
        return NULL;
    }
    bool is_footer = offset + inquiry->tag_size >= block_end(block);
    if (is_footer || !is_within(offset, block->offset + inquiry->tag_size, LINK_BYTES)) {
        return NULL;
    }
    return block;
}

/* For a place where no block starts now. */
static bool was_once_a_header(const Inquiry *inquiry, size_t offset) {
    if (offset % WORD != 0) {
        return true; /* A payload would be aligned. */
    }
    if (inquiry->tag_size != WORD || earlier_writer(inquiry, offset) == NULL) {
        return false;
    }
    size_t size = tag_at(inquiry, offset, 0) & SIZE_BITS;
    return size > 0 && size < inquiry->heap.size;
}

/* A link may hold a block's address or its payload's. Returns the block's offset. */
static size_t block_meant(const Inquiry *inquiry, size_t target) {
    size_t block_if_payload = target - inquiry->tag_size;
    if (block_starting(&inquiry->before, target) != NULL) {
        return target;
    }
    if (block_starting(&inquiry->before, block_if_payload) != NULL) {
        return block_if_payload;
    }
    return was_once_a_header(inquiry, target) ? target : block_if_payload;
}

/* Whether it loaded a link, or a list's head, that an earlier request had left there. */
static bool loads_an_old_link(const Inquiry *inquiry, const Access *load) {
    if (load->is_copy || load->old_word == 0) {
        return false;
    }
    size_t offset = offset_of(inquiry, load);
    const Access *store = last_store(inquiry, offset, 0);
    if (store != NULL && store->time < load->time) {
        return false;
    }
    size_t first_block = inquiry->heap.format->first_block;
    bool may_be_head = offset < first_block && load->old_word > first_block;
    return may_be_head || holder_of_link(inquiry, offset) != NULL;
}

/* A link that is shorter than a pointer may be an offset into the heap. */
static uintptr_t address_in_link(const Inquiry *inquiry, const Access *load) {
    bool is_short = load->size < inquiry->judge->config->pointer_size;
    if (is_short && !heap_is_near(&inquiry->heap, load->old_word)) {
        return inquiry->heap.base + load->old_word;
    }
    return load->old_word;
}

/* A lead without its request, if this load took a link that leads to no free block. */
static Lead weigh_link(const Inquiry *inquiry, const Access *load) {
    uintptr_t address = address_in_link(inquiry, load);
    if (!loads_an_old_link(inquiry, load) || !was_followed(inquiry, load, address)) {
        return (Lead){0};
    }
    size_t offset = offset_of(inquiry, load);
    if (!points_into_heap(inquiry, address)) {
        const Block *holder = holder_of_link(inquiry, offset);
        if (holder == NULL) {
            return (Lead){LEAD_WRONG_LINK, NOWHERE, offset, .link = offset};
        }
        return (Lead){LEAD_NOT_LISTED, NOWHERE, holder->offset, .link = offset};
    }
    size_t target = address - inquiry->heap.base;
    size_t block = block_meant(inquiry, target);
    const Block *found = block_starting(&inquiry->before, block);
    bool leads_to_a_head = target < inquiry->heap.format->first_block;
    bool leads_to_a_free_block = found != NULL && !found->is_used;
    if (leads_to_a_head || leads_to_a_free_block) {
        return (Lead){0};
    }
    return (Lead){LEAD_STILL_LISTED, NOWHERE, block, .link = offset};
}

/* An allocator without lists never writes there. */
static bool has_had_links(const Inquiry *inquiry, const Block *payload) {
    return earlier_writer(inquiry, payload->offset) != NULL &&
           earlier_writer(inquiry, payload->offset + WRITER_BYTES) != NULL;
}

/* The live payload whose first bytes this access took for links, or NULL. */
static const Block *payload_taken_for_links(const Inquiry *inquiry, const Access *access) {
    if (access->is_copy || !points_into_heap(inquiry, access->address)) {
        return NULL;
    }
    size_t offset = offset_of(inquiry, access);
    const Block *payload = payload_hit(inquiry, offset, 1);
    if (payload == NULL || payload->offset == inquiry->argument) {
        return NULL;
    }
    /* If the request has already changed that block's header, it took the block for another. */
    const Access *header = last_store(inquiry, payload->offset - inquiry->tag_size, 0);
    if (header != NULL && header->time < access->time) {
        return NULL;
    }
    bool is_in_links =
        is_within(offset, payload->offset, LINK_BYTES) && has_had_links(inquiry, payload);
    return is_in_links ? payload : NULL;
}

static const Block *payload_handed_out_again(const Inquiry *inquiry) {
    const Block *payload = block_starting(&inquiry->payloads, inquiry->result);
    if (inquiry->failure.fault != FAULT_OVERLAP || payload == NULL) {
        return NULL;
    }
    bool is_marked = last_store(inquiry, inquiry->result - inquiry->tag_size, 0) != NULL;
    if (inquiry->has_blocks && !is_marked) {
        return NULL;
    }
    return has_had_links(inquiry, payload) ? payload : NULL;
}

/* The first live payload that the request treated as a free block, or NULL. */
static const Block *payload_taken_for_free(const Inquiry *inquiry) {
    FOR_EACH_LOAD(load, inquiry) {
        const Block *payload = payload_taken_for_links(inquiry, load);
        if (payload != NULL) {
            return payload;
        }
    }
    FOR_EACH_STORE(store, inquiry) {
        const Block *payload = payload_taken_for_links(inquiry, store);
        if (payload != NULL && could_be_link(inquiry, store->new_word)) {
            return payload;
        }
    }
    return payload_handed_out_again(inquiry);
}

/* A list's head may be a static variable, which is not traced. Then only the block shows. */
static Lead lead_from_payload(const Inquiry *inquiry) {
    const Block *payload = payload_taken_for_free(inquiry);
    if (payload == NULL) {
        return (Lead){0};
    }
    size_t block = payload->offset - (inquiry->has_blocks ? inquiry->tag_size : 0);
    return (Lead){LEAD_STILL_LISTED, payload->request, block, .link = NOWHERE};
}

/* The block that is being freed has its links written over its footer, or past it. */
static Lead lead_from_tiny_block(const Inquiry *inquiry) {
    const Block *payload = block_starting(&inquiry->payloads, inquiry->argument);
    const Block *block = block_starting(&inquiry->before, inquiry->argument - inquiry->tag_size);
    if (payload == NULL || block == NULL) {
        return (Lead){0};
    }
    size_t footer = block_end(block) - inquiry->tag_size;
    FOR_EACH_STORE(store, inquiry) {
        size_t offset = offset_of(inquiry, store);
        bool is_link = could_be_link(inquiry, store->new_word) &&
                       is_within(offset, inquiry->argument, LINK_BYTES);
        if (is_link && offset + store->size > footer) {
            return (Lead){LEAD_TINY_BLOCK, payload->request, block->offset, .link = NOWHERE};
        }
    }
    return (Lead){0};
}

/* Only mm_init writes before this offset: the first block's. Where no format fits, that is all of a
 * small heap on which nothing else has run. */
static size_t end_of_records(const Inquiry *inquiry) {
    const Blocks *before = &inquiry->before;
    bool is_first_request = inquiry->op == inquiry->heap_began + 1;
    bool has_only_records = before->heap_size <= SMALL_START && before->count <= 1;
    if (is_first_request && has_only_records) {
        return before->heap_size;
    }
    return inquiry->heap.format->first_block;
}

/* The request reads junk from a word that mm_init should have written. */
static Lead lead_from_junk(const Inquiry *inquiry) {
    if (inquiry->op <= inquiry->heap_began) {
        return (Lead){0};
    }
    const Format *format = inquiry->heap.format;
    FOR_EACH_LOAD(load, inquiry) {
        size_t offset = offset_of(inquiry, load);
        /* A format with the preceding bit never needs a footer before the first block. */
        bool is_needless =
            format->tags.has_preceding_bit && offset + format->tags.size == format->first_block;
        bool is_a_record = offset < end_of_records(inquiry) && !is_needless;
        if (is_a_record && is_junk_tag(load->old_word)) {
            return (Lead){LEAD_LEFT_JUNK, inquiry->heap_began, offset, .link = offset};
        }
    }
    return (Lead){0};
}

/* This needs a format, to tell which blocks are free. */
static Lead lead_from_blocks(const Inquiry *inquiry) {
    FOR_EACH_LOAD(load, inquiry) {
        Lead lead = weigh_link(inquiry, load);
        if (lead.kind != LEAD_NONE) {
            return lead;
        }
    }
    return lead_from_tiny_block(inquiry);
}

Lead find_trip(const Inquiry *inquiry) {
    Lead lead = lead_from_junk(inquiry);
    if (lead.kind == LEAD_NONE && inquiry->has_blocks) {
        lead = lead_from_blocks(inquiry);
    }
    if (lead.kind == LEAD_NONE) {
        lead = lead_from_payload(inquiry);
    }
    return lead;
}
