/* Replays a trace, to find the request that did the damage which a later one ran into. */
#include "judge/explain/internal.h"

/* Each pass looks at the heap this many times. */
#define LOOKS ((size_t)512)

/* With `links`, it looks at those and not at the tags. */
static Lead look_at_heap(Replay *replay, const Links *links) {
    bool fits = tags_check(&replay->blocks, &replay->heap, &replay->payloads, &(Failure){0});
    if (links != NULL) {
        return fits ? links_check(replay, links) : (Lead){0};
    }
    return fits ? (Lead){0} : (Lead){LEAD_BROKEN_TAGS, .block = NOWHERE};
}

/* Looks now and then from `sound` to `end`, and moves `sound` on while all is well. */
static Lead look_in_strides(Judge *judge, const Trace *trace, const Links *links, size_t *sound,
                            size_t end) {
    size_t stride = (end - *sound) / LOOKS + 1;
    Lead lead = {0};
    Failure failure;
    Replay replay;
    replay_check(&replay, judge, trace);
    bool passes = replay_advance(&replay, *sound, DEPTH_ADDRESSES, &failure);
    while (passes && lead.kind == LEAD_NONE && replay.done < end) {
        *sound = replay.done;
        passes =
            replay_advance(&replay, smaller(replay.done + stride, end), DEPTH_ADDRESSES, &failure);
        if (passes) {
            lead = look_at_heap(&replay, links);
        }
    }
    lead.op = replay.done - 1;
    replay_finish(&replay, NULL);
    return lead;
}

/* Narrows it down in passes, each over the last stride of the one before. */
static Lead first_damage(Judge *judge, const Trace *trace, const Links *links, size_t end) {
    size_t sound = 0;
    while (format_is_own(&judge->format) && end > sound) {
        Lead lead = look_in_strides(judge, trace, links, &sound, end);
        if (lead.kind == LEAD_NONE || lead.op == sound) {
            return lead;
        }
        end = lead.op + 1;
    }
    return (Lead){0};
}

Lead lead_from_tags(Judge *judge, const TraceResult *result) {
    return first_damage(judge, &result->entry->trace, NULL, result->failure.op);
}

typedef enum {
    NO_BLOCK,
    FREE_BLOCK,
    USED_BLOCK
} BlockState;

static BlockState state_of(const Block *block) {
    if (block == NULL) {
        return NO_BLOCK;
    }
    return block->is_used ? USED_BLOCK : FREE_BLOCK;
}

/* The last request before `end` that made, took, freed or merged `block`; or NOWHERE. */
static size_t last_change_of(const Inquiry *inquiry, const TraceResult *result, size_t block,
                             size_t end) {
    size_t first = end - smaller(end, 4 * LOOKS);
    size_t change = NOWHERE;
    BlockState old_state = NO_BLOCK;
    Failure failure;
    Replay replay;
    replay_check(&replay, inquiry->judge, &result->entry->trace);
    for (size_t op = first; op < end && replay_advance(&replay, op + 1, DEPTH_ADDRESSES, &failure);
         op++) {
        blocks_read(&replay.blocks, &replay.heap, &failure);
        BlockState state = state_of(block_lookup(&replay.blocks, block));
        bool knows_old_state = op > first || op == 0;
        if (knows_old_state && state != old_state) {
            change = op;
        }
        old_state = state;
    }
    replay_finish(&replay, NULL);
    return change;
}

/* A link to a block that was once free may have been copied on many times since. So the request
 * that took the block is at fault. Only if there is none is it the one that wrote the link. */
static Lead with_its_request(const Inquiry *inquiry, const TraceResult *result, Lead lead,
                             size_t end) {
    const Writer *writer = earlier_writer(inquiry, lead.link);
    size_t change = last_change_of(inquiry, result, lead.block, end);
    bool is_rewritten =
        lead.kind != LEAD_STILL_LISTED && writer != NULL && writer->request > change;
    if (change != NOWHERE && !is_rewritten) {
        lead.op = change;
        return lead;
    }
    if (lead.op != NOWHERE) {
        return (Lead){LEAD_WRONG_LINK, lead.op, lead.link, .link = lead.link};
    }
    if (writer != NULL) {
        return (Lead){LEAD_WRONG_LINK, writer->request, lead.link, .link = lead.link};
    }
    return (Lead){0};
}

/* The first request that left a wrong link, if the lists can be read at all. */
static Lead lead_from_lists(const Inquiry *inquiry, const TraceResult *result) {
    Links links = links_guess(inquiry->judge);
    if (links.count == 0) {
        return (Lead){0};
    }
    Lead lead = first_damage(inquiry->judge, &result->entry->trace, &links, inquiry->op);
    return lead.kind == LEAD_STILL_LISTED ? with_its_request(inquiry, result, lead, lead.op + 1)
                                          : lead;
}

Lead lead_from_links(const Inquiry *inquiry, const TraceResult *result) {
    Lead trip = find_trip(inquiry);
    bool is_about_lists = trip.kind != LEAD_NONE || inquiry->failure.fault == FAULT_HANG;
    bool is_settled = trip.kind == LEAD_TINY_BLOCK || trip.kind == LEAD_LEFT_JUNK;
    if (is_about_lists && !is_settled && inquiry->has_blocks) {
        Lead lead = lead_from_lists(inquiry, result);
        if (lead.kind != LEAD_NONE) {
            return lead;
        }
    }
    bool needs_replay = trip.kind != LEAD_NONE && trip.op == NOWHERE;
    return needs_replay ? with_its_request(inquiry, result, trip, inquiry->op) : trip;
}
