/* Finds what a request in an own layout tripped over. This needs no format for the lists: whatever
 * they are like, a link must lead to a free block, and no link lies in a payload that is in use. */
#include "mdriver/explain/internal.h"

/* The furthest that a field lies from the address in a link. */
#define LINK_REACH 32

/* A heap of this size after mm_init holds only records. */
#define SMALL_START 256

static bool is_near(uintptr_t address, uintptr_t link) {
    return address - link + WORD < LINK_REACH + WORD;
}

/* Whether the request went on to use this address. */
static bool was_followed(const Inquiry *inquiry, size_t load_index, uintptr_t address) {
    bool followed = is_near(inquiry->trail.last_access.address, address);
    for (size_t i = load_index + 1; load_at(inquiry, i) != NULL; i++) {
        followed |= is_near(load_at(inquiry, i)->address, address);
    }
    FOR_EACH_STORE(store, inquiry) {
        followed |=
            store->time >= load_at(inquiry, load_index)->time && is_near(store->address, address);
    }
    return followed;
}

/* The free block whose links may lie at `offset`, or NULL. */
static const Block *holder_of_link(const Inquiry *inquiry, size_t offset) {
    const Block *block = block_holding(&inquiry->before, offset);
    if (block == NULL || block_is_used(block)) {
        return NULL;
    }
    bool is_footer = offset + inquiry->tag_size >= block->offset + block_size(block);
    return offset - block->offset - inquiry->tag_size < LINK_BYTES && !is_footer ? block : NULL;
}

/* A link may hold a block's address or its payload's, and only a payload is aligned. */
static size_t block_meant(const Inquiry *inquiry, size_t target) {
    bool is_a_header = block_starting(&inquiry->before, target) != NULL;
    bool is_a_payload = block_starting(&inquiry->before, target - inquiry->tag_size) != NULL;
    if (is_a_header || is_a_payload) {
        return is_a_header ? target : target - inquiry->tag_size;
    }
    const Writer *writer = earlier_writer(inquiry, target);
    size_t size = tag_at(inquiry, target, 0) & SIZE_BITS;
    bool was_a_header =
        target % WORD != 0 ||
        (writer != NULL && size > 0 && size < inquiry->heap.size && inquiry->tag_size == WORD);
    return was_a_header ? target : target - inquiry->tag_size;
}

/* A lead without its request, if this load took a link that leads to no free block. */
static Lead weigh_link(const Inquiry *inquiry, size_t load_index) {
    const Access *load = load_at(inquiry, load_index);
    const Heap *heap = &inquiry->heap;
    size_t offset = offset_of(inquiry, load);
    const Block *holder = holder_of_link(inquiry, offset);
    const Access *store = last_store(inquiry, offset, 0);
    bool may_be_head =
        offset < heap->format->first_block && load->old_word > heap->format->first_block;
    bool is_older = store == NULL || store->time >= load->time;
    bool is_old_link = (holder != NULL || may_be_head) && is_older && !load->is_copy;
    uintptr_t address = load->old_word;
    if (load->size < inquiry->judge->config->pointer_size && !heap_is_near(heap, address)) {
        address += heap->base; /* It is an offset. */
    }
    if (!is_old_link || load->old_word == 0 || !was_followed(inquiry, load_index, address)) {
        return (Lead){0};
    }
    size_t target = address - heap->base;
    if (target >= heap->size) {
        return holder != NULL ? (Lead){LEAD_NOT_LISTED, NOWHERE, holder->offset, .link = offset}
                              : (Lead){LEAD_WRONG_LINK, NOWHERE, offset, .link = offset};
    }
    size_t block = block_meant(inquiry, target);
    const Block *found = block_starting(&inquiry->before, block);
    bool is_right = target < heap->format->first_block || (found != NULL && !block_is_used(found));
    return is_right ? (Lead){0} : (Lead){LEAD_STILL_LISTED, NOWHERE, block, .link = offset};
}

/* An allocator without lists never writes there. */
static bool has_had_links(const Inquiry *inquiry, const Block *payload) {
    return earlier_writer(inquiry, payload->offset) != NULL &&
           earlier_writer(inquiry, payload->offset + WRITER_BYTES) != NULL;
}

/* The live payload whose first bytes this access took for links, or NULL. */
static const Block *payload_taken_for_links(const Inquiry *inquiry, const Access *access) {
    size_t offset = offset_of(inquiry, access);
    const Block *payload = offset < inquiry->heap.size ? payload_hit(inquiry, offset, 1) : NULL;
    if (payload == NULL || access->is_copy || payload->offset == inquiry->argument) {
        return NULL;
    }
    /* If the request has already changed that block's header, it took the block for another. */
    const Access *header = last_store(inquiry, payload->offset - inquiry->tag_size, 0);
    bool is_untouched = header == NULL || header->time >= access->time;
    bool is_in_links = offset - payload->offset < LINK_BYTES && has_had_links(inquiry, payload);
    return is_in_links && is_untouched ? payload : NULL;
}

static const Block *payload_handed_out_again(const Inquiry *inquiry) {
    const Block *payload = block_starting(&inquiry->payloads, inquiry->result);
    if (inquiry->failure.fault != FAULT_OVERLAP || payload == NULL) {
        return NULL;
    }
    bool is_marked = last_store(inquiry, inquiry->result - inquiry->tag_size, 0) != NULL;
    return has_had_links(inquiry, payload) && (is_marked || !inquiry->has_blocks) ? payload : NULL;
}

/* A list's head may be a static variable, which is not traced. Then only the block shows. */
static Lead lead_from_payload(const Inquiry *inquiry) {
    const Block *payload = NULL;
    for (size_t i = 0; payload == NULL && load_at(inquiry, i) != NULL; i++) {
        payload = payload_taken_for_links(inquiry, load_at(inquiry, i));
    }
    FOR_EACH_STORE(store, inquiry) {
        bool stores_a_link =
            store->new_word == 0 || store->new_word - inquiry->heap.base < inquiry->heap.size;
        if (payload == NULL && stores_a_link) {
            payload = payload_taken_for_links(inquiry, store);
        }
    }
    payload = payload != NULL ? payload : payload_handed_out_again(inquiry);
    if (payload == NULL) {
        return (Lead){0};
    }
    size_t block = payload->offset - (inquiry->has_blocks ? inquiry->tag_size : 0);
    return (Lead){LEAD_STILL_LISTED, payload->list, block, .link = NOWHERE};
}

/* The block that is being freed has its links written over its footer, or past it. */
static Lead lead_from_tiny_block(const Inquiry *inquiry) {
    const Block *payload = block_starting(&inquiry->payloads, inquiry->argument);
    const Block *block = block_starting(&inquiry->before, inquiry->argument - inquiry->tag_size);
    if (payload == NULL || block == NULL) {
        return (Lead){0};
    }
    size_t footer = block->offset + block_size(block) - inquiry->tag_size;
    FOR_EACH_STORE(store, inquiry) {
        size_t offset = offset_of(inquiry, store);
        bool is_link =
            store->new_word == 0 || store->new_word - inquiry->heap.base < inquiry->heap.size;
        if (is_link && offset - inquiry->argument < LINK_BYTES && offset + store->size > footer) {
            return (Lead){LEAD_TINY_BLOCK, payload->list, block->offset, .link = NOWHERE};
        }
    }
    return (Lead){0};
}

/* The request reads junk before the first block, where only mm_init writes. Where no format fits,
 * that is all of a small heap on which nothing else has run. */
static Lead lead_from_junk(const Inquiry *inquiry) {
    size_t end = inquiry->heap.format->first_block;
    if (inquiry->op == inquiry->heap_began + 1 && inquiry->before.heap_size <= SMALL_START) {
        end = inquiry->before.count <= 1 ? inquiry->before.heap_size : end;
    }
    for (size_t i = 0; inquiry->op > inquiry->heap_began && load_at(inquiry, i) != NULL; i++) {
        size_t offset = offset_of(inquiry, load_at(inquiry, i));
        /* A format with the preceding bit never needs a footer before the first block. */
        const Format *format = inquiry->heap.format;
        bool is_needless =
            format->tags.has_preceding_bit && offset + format->tags.size == format->first_block;
        if (offset < end && !is_needless && is_junk_tag(load_at(inquiry, i)->old_word)) {
            return (Lead){LEAD_LEFT_JUNK, inquiry->heap_began, offset, .link = offset};
        }
    }
    return (Lead){0};
}

Lead find_trip(const Inquiry *inquiry) {
    Lead lead = lead_from_junk(inquiry);
    for (size_t i = 0; inquiry->has_blocks && lead.kind == LEAD_NONE && load_at(inquiry, i) != NULL;
         i++) {
        lead = weigh_link(inquiry, i);
    }
    if (inquiry->has_blocks && lead.kind == LEAD_NONE) {
        lead = lead_from_tiny_block(inquiry);
    }
    if (lead.kind == LEAD_NONE) {
        lead = lead_from_payload(inquiry);
    }
    return lead;
}
