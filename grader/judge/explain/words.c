/* The call has left words that differ from the nearest sound heap. One mistake often spoils
 * several, so this finds the fate of each, and picks the one that is closest to the cause. */
#include "judge/explain/internal.h"

/* More differences than this only repeat the first ones. */
#define MOST_WORDS 16

/* The lower, the closer to the cause. */
typedef enum {
    OWN_STORE_IS_WRONG,
    MISSING_WHERE_REPORTED, /* at the word that the failure's message is about */
    HELPER_STORE_WHERE_REPORTED,
    MISSING_ELSEWHERE,
    HELPER_STORE_ELSEWHERE
} Rank;

/* Whether this is the word that the failure's message is about. */
static bool is_reported(const Inquiry *inquiry, const Difference *word) {
    const Failure *failure = &inquiry->failure;
    if (failure->fault == FAULT_NOT_LISTED) {
        return word->is_link; /* No one link is named. */
    }
    bool must_be_a_link =
        starts_with(failure_kind(failure), "list") && failure->fault != FAULT_WRONG_PREV;
    if (must_be_a_link && !word->is_link) {
        return false;
    }
    return word->offset == failure->suspects[0];
}

static Rank rank_of(const Inquiry *inquiry, const Difference *word, const Finding *finding) {
    bool reported = is_reported(inquiry, word);
    if (finding->wrong == NULL) {
        return reported ? MISSING_WHERE_REPORTED : MISSING_ELSEWHERE;
    }
    if (!is_in_given_helper(inquiry, finding->wrong)) {
        return OWN_STORE_IS_WRONG;
    }
    return reported ? HELPER_STORE_WHERE_REPORTED : HELPER_STORE_ELSEWHERE;
}

/* For two findings of one rank. The earlier store comes first, and then the one with a cause. */
static bool says_more(const Finding *one, const Finding *other) {
    if (one->wrong != other->wrong) {
        return one->wrong < other->wrong;
    }
    return one->wrong != NULL && other->cause.id == NO_MESSAGE;
}

static Finding fate_of(const Inquiry *inquiry, const Difference *word) {
    const Block *block = block_holding(&inquiry->nearest.blocks, word->offset);
    Finding finding;
    if (word->is_link) {
        find_fate_of_link(inquiry, word, &finding);
    } else if (block == NULL || block->offset == word->offset) {
        find_fate_of_header(inquiry, word, &finding);
    } else {
        find_fate_of_tag(inquiry, word, &finding);
    }
    return finding;
}

/* A size that was written to no field is most likely the missing write, gone astray. */
static bool find_size_astray(const Inquiry *inquiry, Finding *finding) {
    FOR_EACH_STORE(store, inquiry) {
        size_t offset = offset_of(inquiry, store);
        size_t size = size_written(store);
        bool is_size = store->size == WORD && size >= SMALLEST_BLOCK && size < inquiry->heap.size;
        if (!is_size || store->is_copy) {
            continue;
        }
        bool is_of_listed_block = is_linked(inquiry, offset, AT_THE_END) ||
                                  is_linked(inquiry, offset + WORD - size, AT_THE_END);
        if (field_hit(inquiry, store).kind == FIELD_NONE && !is_of_listed_block) {
            Message cause = diagnose_address(inquiry, store);
            return found_store(finding, store,
                               cause.id != NO_MESSAGE ? cause : CAUSE(SIZE_IN_NO_FIELD));
        }
    }
    return false;
}

/* Whether the helper was called, and only after that store if there is one. */
static bool comes_after(const Entry *entry, const Access *store) {
    if (entry == NULL) {
        return false;
    }
    return store == NULL || store->time <= entry->time;
}

/* Two free blocks lie side by side. Either coalescing left them so, or it was not called in time.
 */
static bool find_unmerged(const Inquiry *inquiry, Finding *finding) {
    const Access *first = store_that_made(inquiry, inquiry->failure.suspects[0]);
    const Access *second = store_that_made(inquiry, inquiry->failure.suspects[1]);
    const Entry *entry = find_entry(inquiry, HELPER_COALESCE, NOWHERE);
    if (comes_after(entry, first) && comes_after(entry, second)) {
        return found_place(finding, &entry->chain, CAUSE(LEFT_THEM_APART), CAUSE(NO_MESSAGE));
    }
    if (first != NULL) {
        return found_missing(inquiry, finding, DID_NOT_MERGE, first, NOT_MERGED_WITH_FOLLOWING);
    }
    return found_missing(inquiry, finding, DID_NOT_MERGE, second, NOT_MERGED_WITH_PRECEDING);
}

/* mm_init has put something else where the first header belongs. */
static bool find_wrong_start(const Inquiry *inquiry, Finding *finding) {
    const Access *store = last_store(inquiry, inquiry->failure.suspects[0], SIZE_BITS);
    if (store == NULL) {
        return found_missing(inquiry, finding, DID_NOT_WRITE_HEADER, NULL, FIRST_BLOCK_MISPLACED);
    }
    bool is_link = store->new_word == 0 || store->new_word > inquiry->heap.base;
    return found_store(finding, store,
                       CAUSE(is_link ? LOOKS_LIKE_LIST_HEAD : FIRST_BLOCK_MISPLACED));
}

/* mm_realloc is done with the old block, and has not touched its header. */
static bool has_kept_old_block(const Inquiry *inquiry) {
    size_t block = inquiry->argument - WORD;
    bool is_leaked = inquiry->failure.fault == FAULT_LEAK && inquiry->failure.block == block;
    if (inquiry->request.kind != REQUEST_REALLOC || !is_leaked) {
        return false;
    }
    return store_that_made(inquiry, block) == NULL &&
           find_entry(inquiry, HELPER_FREE, NOWHERE) == NULL;
}

/* The faults that are not best told as one word's difference. */
static bool find_wrong_whole(const Inquiry *inquiry, Finding *finding) {
    const Failure *failure = &inquiry->failure;
    bool has_no_first_block = inquiry->after.count <= 1 && failure_is_of_blockinfo(failure);
    bool is_of_start = has_no_first_block && failure->fault != FAULT_END_MARKER;
    if (inquiry->request.kind == REQUEST_INIT && is_of_start) {
        return find_wrong_start(inquiry, finding);
    }
    if (failure->fault == FAULT_UNCOALESCED) {
        return find_unmerged(inquiry, finding);
    }
    return has_kept_old_block(inquiry) &&
           found_missing(inquiry, finding, DID_NOT_FREE_OLD, NULL, OLD_BLOCK_NOT_FREED);
}

bool find_last_touch(const Inquiry *inquiry, Finding *finding) {
    const Access *store = last_store(inquiry, inquiry->failure.suspects[0], SIZE_MAX);
    if (store != NULL) {
        return found_store(finding, store, CAUSE(NO_MESSAGE));
    }
    return found_return(inquiry, finding, CAUSE(NO_MESSAGE));
}

bool find_wrong_word(const Inquiry *inquiry, Finding *finding) {
    const Differences *words = &inquiry->nearest.differences;
    const Failure *failure = &inquiry->failure;
    if (find_wrong_whole(inquiry, finding)) {
        return true;
    }
    if (failure->is_of_head_prev) {
        *finding =
            fate_of(inquiry, &(Difference){STEP_LIST, failure->suspects[0], 0, .is_link = true});
        return true;
    }
    if (words->count == 0 || !failure_is_of_blockinfo(failure)) {
        return find_last_touch(inquiry, finding);
    }
    Rank best = HELPER_STORE_ELSEWHERE;
    for (size_t i = 0; i < smaller(words->count, MOST_WORDS); i++) {
        Finding fate = fate_of(inquiry, &words->items[i]);
        Rank rank = rank_of(inquiry, &words->items[i], &fate);
        bool wins_a_tie = rank == best && says_more(&fate, finding);
        if (i == 0 || rank < best || wins_a_tie) {
            *finding = fate;
            best = rank;
        }
    }
    if (finding->wrong == NULL) {
        find_size_astray(inquiry, finding);
    }
    return true;
}
