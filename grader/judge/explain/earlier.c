/* Replays a trace, to find the request that did the damage which a later one ran into. */
#include "judge/explain/earlier.h"

#include <stdlib.h>
#include <string.h>

#include "judge/check/lists.h"

/* Each pass looks at the heap this many times. */
#define LOOKS ((size_t)512)

#define MOST_WRONG_WORDS 6

/* ---- The first request that leaves something wrong ---- */

/* With `links`, it looks at those and not at the tags. */
static EarlierFault look_at_heap(Replay *replay, const Links *links) {
    bool fits = tags_check(&replay->blocks, &replay->heap, &replay->payloads, &(Failure){0});
    if (links != NULL) {
        static const EarlierKind kinds[] = {EARLIER_NONE, EARLIER_STILL_LISTED, EARLIER_NOT_LISTED,
                                            EARLIER_LINKS_DISAGREE};
        WrongLink wrong = fits ? links_check(replay, links) : (WrongLink){0};
        return (EarlierFault){kinds[wrong.kind], .block = wrong.block, wrong.link, wrong.link_back};
    }
    return fits ? NOT_EARLIER : (EarlierFault){EARLIER_TAGS, .block = NOWHERE};
}

/* The heap is known to be right before request `sound`. This looks now and then from there to
 * `end`, and then again, more closely, at the last stride. */
static EarlierFault first_damage(Judge *judge, const Trace *trace, const Links *links, size_t sound,
                                 size_t end) {
    size_t stride = (end - sound) / LOOKS + 1;
    EarlierFault fault = {0};
    Replay replay;
    replay_check(&replay, judge, trace);
    bool passes = replay_up_to(&replay, sound);
    while (passes && fault.kind == EARLIER_NONE && replay.done < end) {
        sound = replay.done;
        passes = replay_up_to(&replay, smaller(replay.done + stride, end));
        if (passes) {
            fault = look_at_heap(&replay, links);
        }
    }
    fault.op = replay.done - 1;
    replay_finish(&replay, NULL);
    bool is_exact = fault.kind == EARLIER_NONE || fault.op == sound;
    return is_exact ? fault : first_damage(judge, trace, links, sound, fault.op + 1);
}

/* ---- Whether wrong tags matter ----
 * The format is only a guess, and many a sound file departs from it in some harmless way. */

typedef struct {
    size_t offsets[MAX_SUSPECTS + MOST_WRONG_WORDS];
    size_t count;
    bool may_be_meant; /* so a tag that the file has written there does not count */
} WrongWords;

/* The same slip damages other blocks too. So junk or data that is read as any tag counts. */
static bool reads_wrong_word(const Evidence *evidence, const WrongWords *words,
                             const Blocks *blocks, const Event *load) {
    if (load->kind != EVENT_LOAD || is_copy(load)) {
        return false;
    }
    size_t offset = offset_of(evidence, load);
    bool is_no_tag = load->value >= load->heap_size && !heap_is_near(&evidence->heap, load->value);
    const Block *above = block_starting(blocks, offset + evidence->tag_size);
    if (is_no_tag && above != NULL && above != blocks->items) {
        return true;
    }
    for (size_t i = 0; i < words->count; i++) {
        bool is_meant =
            words->may_be_meant && !is_no_tag && last_store(evidence, words->offsets[i], 0) != NULL;
        if (is_within(words->offsets[i], offset, load->size) && !is_meant) {
            return true;
        }
    }
    return false;
}

/* Whether a request after the evidence's, up to the one that fails, reads one of these words. */
static bool is_read_later(const Evidence *evidence, const WrongWords *words) {
    const TraceResult *result = evidence->result_of_trace;
    Recording *recording = allocate(1, sizeof *recording);
    Replay replay;
    replay_traced(&replay, evidence->judge, evidence->trace, traced_library(evidence->judge));
    bool is_read = false;
    size_t op = larger(evidence->op + 1, result->failure.op - smaller(result->failure.op, LOOKS));
    for (; !is_read && op <= result->failure.op && replay_up_to(&replay, op); op++) {
        blocks_read(&replay.blocks, &replay.heap, &(Failure){0});
        replay.worker.job.patience = SHORT_PATIENCE;
        worker_start_recording(&replay.worker, op, false);
        replay_up_to(&replay, op + 1);
        worker_take_recording(&replay.worker, recording);
        const Blocks *blocks = op == result->failure.op ? &replay.blocks : &(Blocks){0};
        for (size_t i = 0; i < recording->count; i++) {
            is_read |= reads_wrong_word(evidence, words, blocks, &recording->events[i]);
        }
    }
    replay_finish(&replay, NULL);
    free(recording);
    return is_read;
}

static bool tags_matter(const Evidence *evidence) {
    const Failure *failure = &evidence->failure;
    const Differences *differences = &evidence->nearest.differences;
    bool has_odd_size = evidence->heap.size % WORD != 0 && evidence->op > 0;
    if (!evidence->is_traced || failure->fault == FAULT_NONE || has_odd_size) {
        return has_odd_size;
    }
    WrongWords words = {.may_be_meant =
                            evidence->op == 0 || is_quirk(evidence->judge, failure->fault)};
    bool has_misplaced_payload =
        failure->fault == FAULT_NOT_A_PAYLOAD || failure->fault == FAULT_LIVE_BUT_FREE;
    if (has_misplaced_payload || (failure->fault == FAULT_LEAK && words.may_be_meant)) {
        return !words.may_be_meant;
    }
    words.count = smaller(failure->suspect_count, words.may_be_meant ? 1 : MAX_SUSPECTS);
    memcpy(words.offsets, failure->suspects, words.count * sizeof *words.offsets);
    for (size_t i = 0; i < smaller(differences->count, MOST_WRONG_WORDS) && !words.may_be_meant;
         i++) {
        words.offsets[words.count++] = differences->items[i].offset;
    }
    return words.count > 0 && is_read_later(evidence, &words);
}

/* ---- Links ---- */

/* The last request before `end` that made, took, freed or merged `block`; or NOWHERE. */
static size_t last_change_of(const Evidence *evidence, size_t block, size_t end) {
    size_t first = end - smaller(end, 4 * LOOKS);
    size_t change = NOWHERE;
    int old_state = -1; /* whether it is used, or -1 if there is no such block */
    Replay replay;
    replay_check(&replay, evidence->judge, evidence->trace);
    for (size_t op = first; op < end && replay_up_to(&replay, op + 1); op++) {
        blocks_read(&replay.blocks, &replay.heap, &(Failure){0});
        const Block *found = block_lookup(&replay.blocks, block);
        int state = found != NULL ? found->is_used : -1;
        change = state != old_state && (op > first || op == 0) ? op : change;
        old_state = state;
    }
    replay_finish(&replay, NULL);
    return change;
}

/* A link to a block that was once free may have been copied on many times since. So the request
 * that took the block is at fault. Only if there is none is it the one that wrote the link. */
static EarlierFault with_its_request(const Evidence *evidence, EarlierFault fault, size_t end) {
    const Writer *writer = earlier_writer(evidence, evidence->heap.base + fault.link, false);
    size_t change = last_change_of(evidence, fault.block, end);
    bool is_rewritten =
        fault.kind != EARLIER_STILL_LISTED && writer != NULL && writer->request > change;
    if (change != NOWHERE && !is_rewritten) {
        fault.op = change;
        return fault;
    }
    if (fault.op == NOWHERE && writer == NULL) {
        return NOT_EARLIER;
    }
    return (EarlierFault){EARLIER_WRONG_LINK, fault.op != NOWHERE ? fault.op : writer->request,
                          fault.link, .link = fault.link};
}

/* Goes by the link that the evidence's request ran into, or an earlier one that was wrong. */
static EarlierFault fault_from_links(const Evidence *evidence) {
    EarlierFault stale = find_stale_link(evidence);
    bool is_about_lists = stale.kind != EARLIER_NONE || evidence->failure.fault == FAULT_HANG;
    bool is_settled = stale.kind == EARLIER_TINY_BLOCK || stale.kind == EARLIER_JUNK;
    Links links = {0};
    if (is_about_lists && !is_settled && evidence->has_blocks && !evidence->has_lists) {
        links = links_guess(evidence->judge);
    }
    EarlierFault first = {0};
    if (links.count > 0) {
        first = first_damage(evidence->judge, evidence->trace, &links, 0, evidence->op);
    }
    if (first.kind != EARLIER_NONE) {
        return first.kind == EARLIER_STILL_LISTED ? with_its_request(evidence, first, first.op + 1)
                                                  : first;
    }
    stale.has_lists = links.count > 0;
    bool needs_replay = stale.kind != EARLIER_NONE && stale.op == NOWHERE;
    return needs_replay ? with_its_request(evidence, stale, evidence->op) : stale;
}

/* ---- All together ---- */

/* A replay overwrites the heap, so even the same request has to be recorded again after one. */
static Evidence *gather_again(Evidence *old, EarlierFault fault) {
    Evidence *fresh =
        evidence_gather(old->judge, old->result_of_trace, fault, traced_library(old->judge));
    evidence_free(old);
    return fresh;
}

/* Passes over wrong tags that do no harm, and drops from the format the rule that they break. */
static Evidence *evidence_on_tags(Judge *judge, const TraceResult *result) {
    EarlierFault tags = first_damage(judge, &result->entry->trace, NULL, 0, result->failure.op);
    Evidence *evidence = evidence_gather(judge, result, tags, traced_library(judge));
    if (tags.kind == EARLIER_NONE) {
        return evidence;
    }
    if (tags_matter(evidence)) {
        return gather_again(evidence, tags);
    }
    if (!format_drop_rule(&judge->format, evidence->failure.fault)) {
        return gather_again(evidence, NOT_EARLIER);
    }
    evidence_free(evidence);
    return evidence_on_tags(judge, result);
}

Evidence *evidence_on_culprit(Judge *judge, const TraceResult *result) {
    bool is_plain = result->entry->trace.requests[result->failure.op].variant == VARIANT_NONE;
    Evidence *evidence = is_plain && format_is_own(&judge->format)
                             ? evidence_on_tags(judge, result)
                             : evidence_gather(judge, result, NOT_EARLIER, traced_library(judge));
    /* An optimised build may get further with a variable that is not set. */
    if (!evidence->is_traced && evidence->failure.fault != FAULT_TOO_SLOW) {
        evidence = gather_again(
            evidence, (EarlierFault){EARLIER_UNSET, evidence->failure.op, .block = NOWHERE});
        evidence->is_traced &= blame(evidence).opening.id == UNSET_HERE;
        return evidence;
    }
    bool has_failed = evidence->is_traced && evidence->failure.fault != FAULT_NONE;
    /* BlockInfo's heap was checked before the call, so only a static variable can have been wrong.
     */
    if (!is_plain || !has_failed ||
        (evidence->has_lists && find_stale_link(evidence).variable == NULL)) {
        return evidence;
    }
    EarlierFault links = fault_from_links(evidence);
    return gather_again(evidence, links.kind != EARLIER_NONE ? links : evidence->earlier);
}
