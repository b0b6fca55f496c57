/* Plans and runs follow-ups. In an own layout the judge cannot see the lists, and a format is only
 * a guess. So it tests a call by using the heap that the call left: it allocates until the heap
 * grows, and frees it all. */
#include "judge/mark/marking.h"

#include "common/base/memory.h"
#include "judge/mark/requests.h"

/* A follow-up frees the blocks up to this far from the call's, and asks for the free ones. */
#define NEIGHBOURS 5

#define LARGEST_FOLLOW_UP 20000

/* One that fails needs a new worker, and one that hangs needs time. */
#define FAILURE_BUDGET 300
#define COST_OF_A_HANG 25

typedef enum {
    ALLOCATING_FIRST, /* finds a block that is handed out twice */
    FREEING_FIRST     /* finds a wrong tag, before an allocation overwrites it */
} FollowUpOrder;

typedef struct {
    Marking *marking;
    const Path *path;
    uint32_t slots[6 * NEIGHBOURS]; /* those that are live */
    size_t slot_count;
    size_t sizes[3 * NEIGHBOURS]; /* to ask for */
    size_t size_count;
} FollowUp;

static void allocate_all(FollowUp *plan) {
    for (size_t i = 0; i < plan->size_count; i++) {
        Request request = path_malloc(plan->path, plan->sizes[i]);
        plan->path = path_extend(&plan->marking->newest, plan->path, request);
        plan->slots[plan->slot_count++] = request.slot;
    }
}

/* It goes backwards, because a block reads the footer before it. It frees every other block first,
 * so that lists form. */
static void free_all(FollowUp *plan) {
    for (size_t first = 0; first < 2; first++) {
        for (size_t back = first; back < plan->slot_count; back += 2) {
            Request request = {.kind = REQUEST_FREE,
                               .slot = plan->slots[plan->slot_count - 1 - back]};
            plan->path = path_extend(&plan->marking->newest, plan->path, request);
        }
    }
    plan->slot_count = 0;
}

static void add_size(FollowUp *plan, size_t block_size) {
    size_t size = request_for_block(&plan->marking->profile, block_size);
    plan->sizes[plan->size_count++] = smaller(size, LARGEST_FOLLOW_UP);
}

/* `freed` is a slot that the path has just freed, or NULL_SLOT. */
static void add_neighbours(FollowUp *plan, const Request *call, uint32_t freed) {
    const Blocks *blocks = &plan->marking->heap.blocks;
    const Block *subject = block_of_slot(blocks, call->slot);
    if (subject == NULL) {
        subject = tightest_fit(blocks, call->size);
    }
    size_t middle = subject != NULL ? (size_t)(subject - blocks->items) : blocks->count;
    size_t end = smaller(middle + NEIGHBOURS + 1, blocks->count);
    for (size_t i = middle - smaller(middle, NEIGHBOURS); i < end; i++) {
        const Block *block = &blocks->items[i];
        if (!block->is_used || block->slot == call->slot) {
            add_size(plan, block->size);
        }
        if (block->is_used && block->slot != freed) {
            plan->slots[plan->slot_count++] = block->slot;
        }
    }
}

/* With `makes_call` false, it is the same follow-up on the heap before the call. */
static const Path *plan_follow_up(Marking *marking, const Request *call, FollowUpOrder order,
                                  bool makes_call) {
    FollowUp plan = {marking, .path = marking->here.path};
    if (makes_call) {
        plan.path = path_extend(&marking->newest, plan.path, *call);
    }
    add_size(&plan, SMALL);
    add_neighbours(&plan, call, makes_call && call->kind == REQUEST_FREE ? call->slot : NULL_SLOT);
    add_size(&plan, MEDIUM);
    add_size(&plan, 2 * HEAP_PAGE);
    if (order == ALLOCATING_FIRST) {
        allocate_all(&plan);
    }
    if (makes_call && call->kind == REQUEST_MALLOC) {
        /* While its neighbours are used, so that it goes on a list as it is. */
        plan.path = path_extend(&marking->newest, plan.path,
                                (Request){.kind = REQUEST_FREE, .slot = call->slot});
    }
    free_all(&plan);
    if (order == FREEING_FIRST) {
        allocate_all(&plan);
        free_all(&plan);
    }
    allocate_all(&plan);
    return plan.path;
}

/* Returns the follow-up if it fails, and otherwise NULL. */
static const Path *try_follow_up(Marking *marking, const Request *call, FollowUpOrder order,
                                 bool makes_call) {
    const Path *path = plan_follow_up(marking, call, order, makes_call);
    Fault fault = builder_try(&marking->builder, path);
    bool says_nothing = fault == FAULT_OUT_OF_MEMORY || fault == FAULT_TOO_SLOW;
    if (fault == FAULT_NONE || says_nothing) {
        return NULL;
    }
    marking->follow_up_failures += fault == FAULT_HANG ? COST_OF_A_HANG : 1;
    return path;
}

/* It has broken the format. That counts only if some use of the heap then fails. */
static void follow_up_failure(Marking *marking, Case *one) {
    one->follow_up = try_follow_up(marking, &one->request, FREEING_FIRST, true);
    if (one->follow_up == NULL) {
        one->follow_up = try_follow_up(marking, &one->request, ALLOCATING_FIRST, true);
    }
    if (one->follow_up == NULL) {
        one->passed = true;
        one->due = one->missed = one->misplaced = 0;
    }
}

/* It looks right. It did damage if a use of the heap fails after it, and not without it. */
static void follow_up_pass(Marking *marking, Case *one) {
    if (marking->here.was_unusable) {
        return;
    }
    /* The two orders take turns. But a smallest block shows only between used ones. */
    bool is_smallest = one->request.kind == REQUEST_MALLOC && one->request.size <= WORD;
    bool is_even = (one - marking->table.cases) % 2 == 0;
    FollowUpOrder order = is_even || is_smallest ? ALLOCATING_FIRST : FREEING_FIRST;
    const Path *failing = try_follow_up(marking, &one->request, order, true);
    if (failing == NULL) {
        return;
    }
    marking->here.was_unusable = try_follow_up(marking, &one->request, order, false) != NULL;
    if (!marking->here.was_unusable) {
        one->passed = false;
        one->follow_up = failing;
        one->is_indirect = true;
        one->due = one->missed = one->misplaced = STEP_UNSEEN;
    }
}

void follow_up(Marking *marking, Case *one) {
    bool is_within_budget = marking->follow_up_failures < FAILURE_BUDGET;
    if (!is_within_budget) {
        if (!one->passed) {
            one->complexity = SIZE_MAX; /* Without a follow-up, it cannot be shown. */
        }
    } else if (one->passed) {
        follow_up_pass(marking, one);
    } else {
        follow_up_failure(marking, one);
    }
}
