/* Chooses the calls for one heap. The sizes lie on each side of each boundary: a block's size, the
 * smallest remainder, a page. */
#include "judge/mark/requests.h"

#include <string.h>

#include "common/base/memory.h"
#include "common/base/random.h"

/* An allocator may refuse more than this. That is for the traces to judge. */
#define LARGEST_REQUEST 100000

/* Every remainder up to this one is tried, which is past the smallest that can be a block. */
#define LARGEST_REMAINDER 40

/* A case takes time in proportion to its heap. On one of this size, half as many are tried. */
#define SMALL_HEAP (16 * KIB)

/* One in so many calls is tried on a small heap. The calls that are left out differ by heap. */
static const size_t one_in[] = {[REQUEST_MALLOC] = 4, [REQUEST_FREE] = 1, [REQUEST_REALLOC] = 18};

/* In an own layout each case needs a follow-up, which takes far longer than the case. */
#define OWN_LAYOUT_THINNING 6

typedef struct {
    const Marking *marking;
    Requests *requests;
    Random random;
    bool has_cases[SITUATION_COUNT];
} Chooser;

void requests_add(Requests *requests, Request request) {
    requests->items =
        reserve(requests->items, &requests->capacity, requests->count + 1, sizeof request);
    requests->items[requests->count++] = request;
}

size_t request_for_block(const Profile *profile, size_t block_size) {
    size_t overhead = profile_overhead(profile);
    return block_size > overhead ? block_size - overhead : 1;
}

/* Offers the request with this size. It is taken if it is drawn, or is its situation's first. */
static void offer_size(Chooser *chooser, Request request, size_t size) {
    const Marking *marking = chooser->marking;
    request.size = size;
    if (request.size > LARGEST_REQUEST) {
        return;
    }
    bool is_first_heap = marking->here.path->length <= 2;
    size_t thinning = marking->judge->config->layout == LAYOUT_ANY ? OWN_LAYOUT_THINNING : 1;
    size_t odds = (is_first_heap ? 1 : one_in[request.kind] * thinning) *
                  (1 + marking->heap.heap.size / SMALL_HEAP);
    bool is_drawn = random_next(&chooser->random) % odds == 0;
    SituationId id =
        situation_of_call(&marking->heap.blocks, &request, (Choice){0}, &marking->profile);
    if (is_drawn || !chooser->has_cases[id]) {
        requests_add(chooser->requests, request);
        chooser->has_cases[id] = true;
    }
}

static void offer_block(Chooser *chooser, Request request, size_t room, size_t remainder) {
    if (room >= remainder + SMALLEST_BLOCK) {
        offer_size(chooser, request,
                   request_for_block(&chooser->marking->profile, room - remainder));
    }
}

/* Asks for just more than `room` holds, and for the blocks that leave each small remainder. */
static void offer_around(Chooser *chooser, Request request, size_t room) {
    const Profile *profile = &chooser->marking->profile;
    offer_size(chooser, request, request_for_block(profile, room) + 1);
    offer_size(chooser, request, request_for_block(profile, room - profile->alignment) + 1);
    size_t largest = LARGEST_REMAINDER + profile_smallest_block(profile) - SMALLEST_BLOCK;
    for (size_t remainder = 0; remainder <= largest; remainder += profile->alignment) {
        offer_block(chooser, request, room, remainder);
    }
}

static void offer_mallocs(Chooser *chooser) {
    static const size_t smallest[] = {24, 1, 25};
    static const size_t near_pages[] = {4056, 4057, 4088, 4089, 4096, 8184, 8185};
    const Blocks *blocks = &chooser->marking->heap.blocks;
    Request request = path_malloc(chooser->marking->here.path, 0);
    for (size_t i = 0; i < COUNT_OF(smallest); i++) {
        offer_size(chooser, request, smallest[i]);
    }
    size_t run = 0;
    for (size_t i = 0; i < blocks->count; i++) {
        size_t size = free_size_at(blocks, i);
        run = size > 0 ? run + size : 0;
        if (size == 0) {
            continue;
        }
        offer_around(chooser, request, size);
        /* Remainders of the rows' sizes show which list each of those belongs on. */
        offer_block(chooser, request, size, SMALL);
        offer_block(chooser, request, size, MEDIUM);
        offer_block(chooser, request, size, LARGE);
        if (run > size) {
            offer_block(chooser, request, smaller(run, LARGEST_REQUEST), 0);
        }
    }
    for (size_t i = 0; i < COUNT_OF(near_pages); i++) {
        offer_size(chooser, request, near_pages[i]);
    }
    size_t at_end = free_size_at(blocks, blocks->count - 1);
    if (at_end > 0) {
        offer_around(chooser, request, at_end + HEAP_PAGE);
    }
}

static void offer_reallocs(Chooser *chooser, size_t index) {
    const Blocks *blocks = &chooser->marking->heap.blocks;
    const Block *block = &blocks->items[index];
    Request request = {.kind = REQUEST_REALLOC, .slot = block->slot};
    size_t preceding = free_size_at(blocks, index - 1);
    size_t following = free_size_at(blocks, index + 1);
    offer_size(chooser, request, 1);
    offer_around(chooser, request, block->size);
    offer_block(chooser, request, block->size + HEAP_PAGE, 0);
    if (following > 0) {
        offer_around(chooser, request, block->size + following);
    }
    if (preceding > 0) {
        offer_around(chooser, request, preceding + block->size + following);
    }
    const Block *hole = tightest_fit(blocks, block->size + following + 1);
    if (hole != NULL) {
        offer_around(chooser, request, hole->size);
    }
}

/* The same path gives the same draw, whatever else the marking has done. */
static Random random_for(const Path *path) {
    Random random = {path->length};
    for (; path != NULL; path = path->before) {
        random.state = random_next(&random) + path->request.slot + path->request.size;
    }
    return random;
}

static bool is_among(const Requests *requests, size_t count, uint32_t slot) {
    for (size_t i = 0; i < count; i++) {
        if (requests->items[i].slot == slot) {
            return true;
        }
    }
    return false;
}

void requests_choose(const Marking *marking, Requests *requests) {
    size_t frees = requests->count;
    const Blocks *blocks = &marking->heap.blocks;
    bool with_reallocs =
        marking->judge->submission->has_realloc && marking->judge->config->realloc == SWITCH_ON;
    Chooser chooser = {marking, requests, .random = random_for(marking->here.path)};
    memcpy(chooser.has_cases, marking->has_cases, sizeof chooser.has_cases);
    offer_mallocs(&chooser);
    for (size_t i = 0; i < blocks->count; i++) {
        const Block *block = &blocks->items[i];
        if (block->is_used && !is_among(requests, frees, block->slot)) {
            offer_size(&chooser, (Request){.kind = REQUEST_FREE, .slot = block->slot}, 0);
        }
        if (block->is_used && with_reallocs) {
            offer_reallocs(&chooser, i);
        }
    }
}
