/* The call has left words that differ from the nearest sound heap. One mistake often spoils
 * several, so this finds what became of each, and picks the one that is closest to the cause. */
#include "judge/explain/diagnosis.h"

/* More differences than this only repeat the first ones. */
#define MOST_WORDS 16

/* The lower, the closer to the cause. */
typedef enum {
    OWN_STORE_IS_WRONG,
    MISSING_WHERE_REPORTED, /* at the word that the failure's message is about */
    MISSING_ELSEWHERE,
    HELPER_STORE_IS_WRONG, /* the helper is sound, so this only follows from something else */
    NOTHING_YET
} Rank;

static bool is_reported(const Evidence *evidence, const Difference *word) {
    const Failure *failure = &evidence->failure;
    if (failure->fault == FAULT_NOT_LISTED) {
        return word->is_link; /* No one link is named. */
    }
    bool must_be_a_link =
        starts_with(failure_kind(failure), "list") && failure->fault != FAULT_WRONG_PREV;
    return word->offset == failure->suspects[0] && (word->is_link || !must_be_a_link);
}

static Rank rank_of(const Evidence *evidence, const Difference *word, const Diagnosis *diagnosis) {
    const Event *store = wrong_store(diagnosis);
    if (store == NULL) {
        return is_reported(evidence, word) ? MISSING_WHERE_REPORTED : MISSING_ELSEWHERE;
    }
    /* A helper that lists a used block has been given the wrong one. */
    bool is_students =
        !is_in_given_helper(evidence, store) || diagnosis->cause.id == LISTS_A_USED_BLOCK;
    return is_students ? OWN_STORE_IS_WRONG : HELPER_STORE_IS_WRONG;
}

/* The first call of that helper, or NULL. */
static const Event *find_call(const Evidence *evidence, Helper helper) {
    FOR_EACH_EVENT(call, evidence) {
        if (helper_called(evidence, call) == helper) {
            return call;
        }
    }
    return NULL;
}

/* Two free blocks lie side by side. Either coalescing left them so, or it was not called in time.
 */
static bool find_unmerged(const Evidence *evidence, Diagnosis *diagnosis) {
    const Event *first = store_that_made(evidence, evidence->failure.suspects[0]);
    const Event *second = store_that_made(evidence, evidence->failure.suspects[1]);
    const Event *call = find_call(evidence, HELPER_COALESCE);
    if (call != NULL && first < call && second < call && call + 1 < evidence->end) {
        return found_event(diagnosis, call + 1, WRONG_PATH, LEFT_THEM_APART, NO_CAUSE);
    }
    return found_missing(evidence, diagnosis, MESSAGE(DID_NOT_MERGE),
                         first != NULL ? first : second,
                         first != NULL ? NOT_MERGED_WITH_FOLLOWING : NOT_MERGED_WITH_PRECEDING);
}

/* mm_init has put something else where the first header belongs. */
static bool find_wrong_start(const Evidence *evidence, Diagnosis *diagnosis) {
    size_t header = evidence->failure.suspects[0];
    const Event *store = last_store(evidence, header, SIZE_BITS);
    if (store == NULL) {
        return found_missing(evidence, diagnosis, MESSAGE(DID_NOT_WRITE_HEADER, {header}), NULL,
                             FIRST_BLOCK_MISPLACED);
    }
    bool is_link = could_be_link(evidence, store->value);
    return found_store(diagnosis, store, WRONG_ADDRESS,
                       MESSAGE(is_link ? LOOKS_LIKE_LIST_HEAD : FIRST_BLOCK_MISPLACED));
}

/* mm_realloc is done with the old block, and has not touched its header. */
static bool has_kept_old_block(const Evidence *evidence) {
    size_t block = evidence->argument - evidence->tag_size;
    bool is_leaked = evidence->failure.fault == FAULT_LEAK && evidence->failure.block == block;
    return evidence->request.kind == REQUEST_REALLOC && is_leaked &&
           store_that_made(evidence, block) == NULL && find_call(evidence, HELPER_FREE) == NULL;
}

/* The faults that are not best told as one word's difference. */
static bool find_wrong_whole(const Evidence *evidence, Diagnosis *diagnosis) {
    const Failure *failure = &evidence->failure;
    bool has_no_first_block = evidence->after.count <= 1 && failure_is_of_blockinfo(failure);
    bool is_of_start = has_no_first_block && failure->fault != FAULT_END_MARKER;
    if (evidence->request.kind == REQUEST_INIT && is_of_start && evidence->has_lists) {
        return find_wrong_start(evidence, diagnosis);
    }
    if (failure->fault == FAULT_UNCOALESCED) {
        return find_unmerged(evidence, diagnosis);
    }
    if (failure->is_of_head_prev) {
        Difference prev = {STEP_LIST, failure->suspects[0], 0, .is_link = true};
        return find_wrong_link(evidence, &prev, diagnosis);
    }
    return has_kept_old_block(evidence) &&
           found_missing(evidence, diagnosis, MESSAGE(DID_NOT_FREE_OLD), NULL, OLD_BLOCK_NOT_FREED);
}

bool find_wrong_word(const Evidence *evidence, Diagnosis *diagnosis) {
    const Differences *words = &evidence->nearest.differences;
    if (find_wrong_whole(evidence, diagnosis)) {
        return true;
    }
    Rank best = NOTHING_YET;
    for (size_t i = 0; i < smaller(words->count, MOST_WORDS); i++) {
        const Difference *word = &words->items[i];
        Diagnosis one;
        (word->is_link ? find_wrong_link : find_wrong_tag)(evidence, word, &one);
        Rank rank = rank_of(evidence, word, &one);
        bool is_earlier = rank == best && wrong_store(&one) != NULL && one.event < diagnosis->event;
        if (rank < best || is_earlier) {
            *diagnosis = one;
            best = rank;
        }
    }
    if (best != NOTHING_YET) {
        return true;
    }
    const Event *store = last_store(evidence, evidence->failure.suspects[0], SIZE_MAX);
    if (evidence->failure.suspect_count > 0 && store != NULL) {
        return found_store(diagnosis, store, WRONG_VALUE, NO_CAUSE);
    }
    return found_event(diagnosis, outermost_return(evidence), WRONG_PATH, NOT_SINGLED_OUT,
                       NO_CAUSE);
}
