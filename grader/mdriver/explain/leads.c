/* A list's format is never known. But a link must lead to a free block, and a free block must have
 * its links. So a request that trips over a link points back to the one that freed or took that
 * block, or to the one that wrote the link, whichever came later. */
#include "mdriver/explain/internal.h"

/* Each pass looks at the heap this many times. */
#define LOOKS ((size_t)512)

/* The furthest that a field lies from the address in a link. */
#define LINK_REACH 32

/* Returns the first of the requests looked at, from `sound` to `end`, that leaves broken tags. */
static size_t look_for_broken_tags(Judge *judge, const Trace *trace, size_t *sound, size_t end) {
    size_t stride = (end - *sound) / LOOKS + 1;
    size_t broken = NOWHERE;
    Failure failure;
    Replay replay;
    replay_check(&replay, judge, trace);
    bool passes = replay_advance(&replay, *sound, DEPTH_ADDRESSES, &failure);
    while (passes && broken == NOWHERE && replay.done < end) {
        *sound = replay.done;
        passes =
            replay_advance(&replay, smaller(replay.done + stride, end), DEPTH_ADDRESSES, &failure);
        if (passes && !tags_check(&replay.walk, &replay.heap, &replay.ledger, &failure)) {
            broken = replay.done - 1;
        }
    }
    replay_finish(&replay, NULL);
    return broken;
}

Lead lead_from_tags(Judge *judge, const TraceResult *result) {
    size_t sound = 0;
    size_t end = result->failure.op;
    while (format_is_own(&judge->format) && end > sound) {
        size_t broken = look_for_broken_tags(judge, &result->entry->trace, &sound, end);
        if (broken == NOWHERE) {
            break;
        }
        if (broken == sound) {
            return (Lead){LEAD_BROKEN_TAGS, broken, NOWHERE, NOWHERE};
        }
        end = broken + 1;
    }
    return (Lead){0};
}

/* The last request before the inquiry's that made `block` a free block, or ended that; or NOWHERE.
 */
static size_t last_change_of(const Inquiry *inquiry, const TraceResult *result, size_t block) {
    size_t first = larger(inquiry->heap_began, inquiry->op - smaller(inquiry->op, 4 * LOOKS));
    size_t change = NOWHERE;
    bool was_free = false;
    Failure failure;
    Replay replay;
    replay_check(&replay, inquiry->judge, &result->entry->trace);
    for (size_t op = first;
         op < inquiry->op && replay_advance(&replay, op + 1, DEPTH_ADDRESSES, &failure); op++) {
        walk_heap(&replay.walk, &replay.heap, &failure);
        const Block *found = walk_find(&replay.walk, block);
        bool is_free = found != NULL && !block_is_used(found);
        if (is_free != was_free && (op > first || op == inquiry->heap_began)) {
            change = op;
        }
        was_free = is_free;
    }
    replay_finish(&replay, NULL);
    return change;
}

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

/* Blames the link's writer, if that came after the change in the block. */
static Lead later_of(const Inquiry *inquiry, const TraceResult *result, Lead lead) {
    const Writer *writer = lead.link != NOWHERE ? earlier_writer(inquiry, lead.link) : NULL;
    lead.op = last_change_of(inquiry, result, lead.block);
    if (writer != NULL && (lead.op == NOWHERE || writer->request >= lead.op)) {
        return (Lead){LEAD_WRONG_LINK, writer->request, lead.link, lead.link};
    }
    return lead.op != NOWHERE ? lead : (Lead){0};
}

/* A lead without its request, if this load took a link that leads to no free block. */
static Lead weigh_link(const Inquiry *inquiry, size_t load_index) {
    const Access *load = load_at(inquiry, load_index);
    const Heap *heap = &inquiry->heap;
    size_t offset = offset_of(inquiry, load);
    const Block *holder = holder_of_link(inquiry, offset);
    const Access *store = last_store(inquiry, offset, 0);
    bool is_old_link = (holder != NULL || offset < heap->format->first_block) && !load->is_copy &&
                       (store == NULL || store->time >= load->time);
    uintptr_t address = load->old_word;
    if (load->size < inquiry->judge->config->pointer_size && !heap_is_near(heap, address)) {
        address += heap->base; /* It is an offset. */
    }
    if (!is_old_link || load->old_word == 0 || !was_followed(inquiry, load_index, address)) {
        return (Lead){0};
    }
    size_t target = address - heap->base;
    if (target >= heap->size) {
        return holder != NULL ? (Lead){LEAD_NOT_LISTED, 0, holder->offset, offset}
                              : (Lead){LEAD_WRONG_LINK, 0, offset, offset};
    }
    size_t block = block_meant(inquiry, target);
    const Block *found = block_starting(&inquiry->before, block);
    bool is_right = target < heap->format->first_block || (found != NULL && !block_is_used(found));
    return is_right ? (Lead){0} : (Lead){LEAD_STILL_LISTED, 0, block, offset};
}

/* The live payload whose first bytes this access took for links, or NULL. */
static const Block *payload_taken_for_links(const Inquiry *inquiry, const Access *access) {
    size_t offset = offset_of(inquiry, access);
    const Block *payload = offset < inquiry->heap.size ? payload_hit(inquiry, offset, 1) : NULL;
    if (payload == NULL || access->is_copy || payload->offset == inquiry->argument) {
        return NULL;
    }
    bool stores_a_size =
        access->is_store && access->new_word != 0 && access->new_word < inquiry->heap.size &&
        access->size == inquiry->tag_size && field_hit(inquiry, access).kind == FIELD_HEADER;
    return offset - payload->offset < LINK_BYTES && !stores_a_size ? payload : NULL;
}

/* Without lists, that would be the search's fault. So the block must have had links written. */
static const Block *payload_handed_out_again(const Inquiry *inquiry) {
    bool is_overlap = inquiry->failure.fault == FAULT_OVERLAP;
    const Block *payload = is_overlap ? block_starting(&inquiry->payloads, inquiry->result) : NULL;
    bool has_had_links = payload != NULL && earlier_writer(inquiry, payload->offset) != NULL &&
                         earlier_writer(inquiry, payload->offset + WRITER_BYTES) != NULL;
    return has_had_links ? payload : NULL;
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
    return (Lead){LEAD_STILL_LISTED, payload->list, block, NOWHERE};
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
            return (Lead){LEAD_TINY_BLOCK, payload->list, block->offset, NOWHERE};
        }
    }
    return (Lead){0};
}

Lead lead_from_links(const Inquiry *inquiry, const TraceResult *result) {
    if (!inquiry->has_blocks) {
        return lead_from_payload(inquiry);
    }
    for (size_t i = 0; load_at(inquiry, i) != NULL; i++) {
        Lead lead = weigh_link(inquiry, i);
        if (lead.kind != LEAD_NONE) {
            return later_of(inquiry, result, lead);
        }
    }
    Lead lead = lead_from_tiny_block(inquiry);
    return lead.kind != LEAD_NONE ? lead : lead_from_payload(inquiry);
}
