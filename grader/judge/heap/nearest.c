/* Searches for the nearest sound heap. A call that went wrong may not show plainly which block it
 * meant to hand out, or whether it meant to merge. So each likely candidate is marked, and the one
 * that is best for the student counts. */
#include "judge/heap/nearest.h"

#include <stdlib.h>

#include "common/base/memory.h"
#include "judge/heap/fitting.h"

/* How many free blocks are tried as the one that a call without a result was working on. */
#define MOST_GUESSES 4

typedef struct {
    const Call *call;
    const Profile *profile;
    const Block *argument;
    Nearest *best, candidate;
    bool has_best;
} Search;

static double count_steps(unsigned steps) {
    return __builtin_popcount(steps);
}

double share_done(unsigned due, unsigned missed, unsigned misplaced) {
    if (due == 0) {
        return 0;
    }
    double half_done = count_steps(due & missed & misplaced);
    return (count_steps(due & ~missed) + half_done / 2) / count_steps(due);
}

static bool has_free_neighbours(const Blocks *blocks) {
    for (size_t i = 1; i < blocks->count; i++) {
        if (!blocks->items[i].is_used && !blocks->items[i - 1].is_used) {
            return true;
        }
    }
    return false;
}

static bool kept_contents(const Search *search, const Block *given) {
    const Call *call = search->call;
    size_t tag = heap_tag_size(&call->after);
    size_t kept = smaller(search->argument->payload_size, given->payload_size);
    return heap_ranges_match(&call->after, given->offset + tag, &call->before->heap,
                             search->argument->offset + tag, kept);
}

/* Whether each new free block has been on a list, even if it is on none now. */
static bool has_set_links(const Call *call, const Blocks *blocks) {
    for (size_t i = 0; i < blocks->count; i++) {
        const Block *block = &blocks->items[i];
        size_t next = heap_read(&call->after, block->offset + NEXT_FIELD);
        bool is_link = next == 0 || next - call->after.base < call->after.size;
        if (!block->is_used && block->made_by != 0 && !is_link) {
            return false;
        }
    }
    return true;
}

/* The steps that no header, tag or link shows. */
static void mark_other_steps(const Search *search, Nearest *candidate) {
    const Call *call = search->call;
    const Block *given = &candidate->given;
    bool must_merge = search->profile->coalescing == COALESCING_IMMEDIATE;
    if (must_merge && has_free_neighbours(&candidate->blocks)) {
        candidate->due |= STEP_MERGE;
        candidate->missed |= STEP_MERGE;
    }
    /* A freed block needs its tag, even if an earlier call has happened to leave one there. */
    candidate->due |= call->request.kind == REQUEST_FREE ? STEP_TAG : 0;
    if (search->argument != NULL && given->size > 0) {
        candidate->due |= given->offset != search->argument->offset ? STEP_COPY : 0;
        candidate->missed |= kept_contents(search, given) ? 0 : STEP_COPY;
    }
    /* A merge first takes the blocks off the list. Crashing there must not undo the listing. */
    bool has_lists = call->after.format->kind == FORMAT_BLOCKINFO;
    bool died_while_freeing = !call->returned && search->argument != NULL;
    if (has_lists && died_while_freeing && has_set_links(call, &candidate->blocks)) {
        candidate->missed &= ~(unsigned)STEP_LIST;
    }
    bool gave_the_payload =
        call->result == call->after.base + given->offset + heap_tag_size(&call->after);
    if (!call->returned) {
        candidate->missed |= STEP_FINISH;
    } else if (given->size > 0 && !gave_the_payload) {
        candidate->missed |= STEP_RETURN;
    }
}

static void mark_candidate(Search *search) {
    const Call *call = search->call;
    Nearest *candidate = &search->candidate;
    Differences *differences = &candidate->differences;
    differences_find(differences, &call->before->heap, &candidate->blocks, call, search->profile);
    candidate->due = differences->steps & ~(unsigned)STEP_LEAVE_ALONE;
    differences_find(differences, &call->after, &candidate->blocks, call, search->profile);
    candidate->missed = differences->steps;
    candidate->misplaced = 0;
    for (size_t i = 0; i < differences->count; i++) {
        if (is_one_word_off(&differences->items[i], call)) {
            candidate->misplaced |= differences->items[i].step;
        }
    }
    mark_other_steps(search, candidate);
}

static bool is_nearer(const Nearest *one, const Nearest *other, bool may_win_a_tie) {
    double share = share_done(one->due, one->missed, one->misplaced);
    double other_share = share_done(other->due, other->missed, other->misplaced);
    if (share != other_share || !may_win_a_tie) {
        return share > other_share;
    }
    return one->differences.count < other->differences.count;
}

/* Returns whether this candidate has free blocks side by side. */
static bool try_candidate(Search *search, Block given, bool keeps_borders) {
    Nearest *candidate = &search->candidate;
    candidate->given = given;
    if (!blocks_fit(&candidate->blocks, search->call, given, search->call->after.size,
                    search->profile, keeps_borders)) {
        return false;
    }
    mark_candidate(search);
    bool could_merge = has_free_neighbours(&candidate->blocks);
    if (!search->has_best || is_nearer(candidate, search->best, keeps_borders)) {
        Nearest worse = *search->best;
        *search->best = *candidate;
        *candidate = worse;
        search->has_best = true;
    }
    return could_merge;
}

static void try_block(Search *search, Block given) {
    if (try_candidate(search, given, true)) {
        try_candidate(search, given, false);
    }
}

/* The bytes from `offset` up to the next block that must stay as it is. */
static size_t room_from(const Search *search, size_t offset) {
    const Blocks *before = &search->call->before->blocks;
    size_t end = search->call->after.size - heap_tag_size(&search->call->after);
    for (const Block *block = block_holding(before, offset); block != NULL;
         block = block_starting(before, block_end(block))) {
        if (block->is_used && block != search->argument) {
            end = block->offset;
            break;
        }
    }
    return end - smaller(offset, end);
}

/* Tries a block at `offset` with the size in its header, the size needed, and all of the room. */
static void try_place(Search *search, size_t offset) {
    const Call *call = search->call;
    const Format *format = call->after.format;
    bool is_a_place = offset < call->after.size && (offset + format->tags.size) % WORD == 0;
    if (!is_a_place || call->request.size >= call->after.size) {
        return;
    }
    const size_t sizes[] = {heap_read_tag(&call->after, offset) & ~TAG_BITS,
                            profile_block_for(search->profile, call->request.size),
                            room_from(search, offset)};
    /* A call that has cut its block down did not mean to take all of the room. */
    size_t old_size = heap_read_tag(&call->before->heap, offset) & ~TAG_BITS;
    bool is_cut = sizes[0] < old_size && sizes[0] == sizes[1] &&
                  sizes[0] + format->smallest_block <= sizes[2];
    for (size_t i = 0; i < (is_cut ? 1 : COUNT_OF(sizes)); i++) {
        bool is_repeated = i > 0 && (sizes[i] == sizes[0] || sizes[i] == sizes[i - 1]);
        bool is_enough = sizes[i] >= larger(format->smallest_block,
                                            call->request.size + format_overhead(format));
        bool is_possible = sizes[i] <= sizes[2] && sizes[i] % call->after.alignment == 0;
        if (is_enough && is_possible && !is_repeated) {
            try_block(search, call_new_block(call, offset, sizes[i]));
        }
    }
}

/* Without a usable result, the call may have been working on any block that could serve it. */
static void try_likely_places(Search *search) {
    const Call *call = search->call;
    const Blocks *before = &call->before->blocks;
    const Format *format = call->after.format;
    size_t guesses = 0;
    for (size_t i = 0; i < before->count && guesses < MOST_GUESSES; i++) {
        const Block *block = &before->items[i];
        bool is_available = !block->is_used || block == search->argument;
        if (is_available &&
            room_from(search, block->offset) >= call->request.size + format_overhead(format)) {
            try_place(search, block->offset);
            guesses++;
        }
    }
    if (call->after.size > before->heap_size) {
        try_place(search, before->heap_size > 0 ? before->heap_size - format->tags.size
                                                : format->first_block);
    }
}

bool nearest_find(Nearest *nearest, const Call *call, const Profile *profile) {
    Search search = {call, profile, call_argument(call), .best = nearest};
    size_t result = call->result - call->after.base;
    if (call->request.size == 0) {
        try_block(&search, (Block){0});
    } else if (call->returned) {
        try_place(&search, result - heap_tag_size(&call->after));
        try_place(&search, result); /* It may have returned the header. */
    }
    if (call->request.size > 0 && !search.has_best) {
        try_likely_places(&search);
    }
    nearest_free(&search.candidate);
    return search.has_best;
}

void nearest_free(Nearest *nearest) {
    blocks_free(&nearest->blocks);
    free(nearest->differences.items);
    *nearest = (Nearest){0};
}
