/* Tries to read an own layout's free lists. That works for the usual kind: one or two links at the
 * start of each free block's payload. It is a guess, so a wrong link counts only once a request has
 * been seen to fail. */
#include "judge/check/lists.h"

#define SAMPLE_SIZE 56
#define SAMPLES_FREED ((size_t)3)
#define SAMPLE_PATIENCE (20 * MILLISECOND)

/* How many of the freed samples' links lead to another of them. */
static size_t count_hits(const Heap *heap, const Links *links, const size_t freed[]) {
    size_t hits = 0;
    for (size_t from = 0; from < SAMPLES_FREED; from++) {
        for (size_t to = 0; to < SAMPLES_FREED; to++) {
            for (size_t link = 0; to != from && link < 2; link++) {
                size_t value = heap_read_bytes(heap, freed[from] + link * links->size, links->size);
                hits += value - links->bias == freed[to] ? 1 : 0;
            }
        }
    }
    return hits;
}

/* How many of the two places hold something that can be a link, in every sample. */
static size_t count_links(const Heap *heap, const Links *links, const size_t freed[]) {
    for (size_t link = 0; link < 2; link++) {
        for (size_t i = 0; i < SAMPLES_FREED; i++) {
            size_t value = heap_read_bytes(heap, freed[i] + link * links->size, links->size);
            if (value != 0 && value - links->bias >= heap->size) {
                return link;
            }
        }
    }
    return 2;
}

/* Tries each way to read a link, and keeps the one by which most of them lead somewhere. */
static Links best_links(const Heap *heap, const size_t freed[], size_t pointer_size) {
    Links best = {0};
    size_t most_hits = 1;
    size_t furthest = heap->format->first_block + heap_tag_size(heap);
    for (size_t size = pointer_size; size >= sizeof(uint32_t); size /= 2) {
        /* A pointer to the payload or the header, or an offset from somewhere before the blocks. */
        for (size_t back = 0; back <= furthest; back += sizeof(uint32_t)) {
            const Links readings[] = {{size, .bias = heap->base - back}, {size, .bias = 0 - back}};
            size_t kinds = size == WORD ? 1 : COUNT_OF(readings); /* An offset is short. */
            for (size_t i = 0; i < kinds; i++) {
                size_t hits = count_hits(heap, &readings[i], freed);
                if (hits > most_hits) {
                    best = readings[i];
                    most_hits = hits;
                }
            }
        }
    }
    best.count = best.size > 0 ? count_links(heap, &best, freed) : 0;
    return best;
}

/* Frees every other block of a row, and looks for what leads from one of those to another. */
Links links_guess(Judge *judge) {
    Trace trace = trace_start();
    for (size_t i = 0; i <= 2 * SAMPLES_FREED; i++) {
        trace_add_malloc(&trace, SAMPLE_SIZE);
    }
    for (uint32_t i = 1; i <= SAMPLES_FREED; i++) {
        trace_add(&trace, (Request){.kind = REQUEST_FREE, .slot = 2 * i}, 0);
    }
    Job job = judge_job(judge, &trace);
    job.patience = SAMPLE_PATIENCE;
    Replay replay;
    replay_start(&replay, judge, &job);
    Links links = {0};
    if (replay_advance(&replay, trace.length, DEPTH_ADDRESSES, &(Failure){0})) {
        size_t freed[SAMPLES_FREED];
        for (size_t i = 0; i < SAMPLES_FREED; i++) {
            freed[i] = worker_result(&replay.worker, 2 * (i + 1)) - replay.heap.base;
        }
        links = best_links(&replay.heap, freed, judge->config->pointer_size);
    }
    replay_finish(&replay, NULL);
    trace_free(&trace);
    return links;
}

/* `link` is 0 or 1: which of the block's two links. */
static WrongLink check_link(const Replay *replay, const Links *links, const Block *block,
                            size_t link) {
    const Heap *heap = &replay->heap;
    size_t tag = heap_tag_size(heap);
    size_t at = block->offset + tag + link * links->size;
    size_t value = heap_read_bytes(heap, at, links->size);
    size_t payload = value - links->bias;
    if (value == 0 || payload <= heap->format->first_block) {
        return (WrongLink){0};
    }
    if (payload >= heap->size) {
        return (WrongLink){LINK_NOT_SET, .block = block->offset, .link = at};
    }
    const Block *target = block_lookup(&replay->blocks, payload - tag);
    if (target == NULL || target->is_used) {
        return (WrongLink){LINK_STALE, .block = payload - tag, .link = at};
    }
    size_t back = payload + (1 - link) * links->size;
    bool leads_back = heap_read_bytes(heap, back, links->size) - links->bias == block->offset + tag;
    bool lacks_link_back = links->count == 2 && !leads_back;
    if (target == block || lacks_link_back) {
        return (WrongLink){LINK_ONE_WAY, .block = block->offset, .link = at, .link_back = back};
    }
    return (WrongLink){0};
}

WrongLink links_check(const Replay *replay, const Links *links) {
    size_t smallest = 2 * heap_tag_size(&replay->heap) + links->count * links->size;
    WrongLink found = {0};
    for (size_t i = 0; i + 1 < replay->blocks.count; i++) {
        const Block *block = &replay->blocks.items[i];
        bool has_links = !block->is_used && block->size >= smallest;
        for (size_t link = 0; has_links && link < links->count; link++) {
            WrongLink fault = check_link(replay, links, block, link);
            bool tells_more = found.kind == LINK_SOUND || fault.kind < found.kind;
            if (fault.kind != LINK_SOUND && tells_more) {
                found = fault;
            }
        }
    }
    return found;
}
