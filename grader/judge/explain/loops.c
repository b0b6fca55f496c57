/* Finds where a call that never returned was stuck. */
#include "judge/explain/internal.h"

/* With fewer than this, the loop has nothing in it to trace, or the call waits, as in sleep. */
#define FEWEST_LOOP_STEPS 10000

static Message diagnose_loop(const Inquiry *inquiry) {
    size_t kept = smaller(inquiry->recording.load_count, LOADS_KEPT);
    bool stays = kept == LOADS_KEPT;
    bool follows_links = false;
    for (size_t i = 0; i < kept; i++) {
        const Access *load = load_at(inquiry, i);
        stays &= load->address == load_at(inquiry, 0)->address;
        follows_links |= field_hit(inquiry, load).kind == FIELD_NEXT && load->old_word != 0;
    }
    if (stays) {
        return CAUSE(LOOP_STANDS_STILL, {offset_of(inquiry, load_at(inquiry, 0))});
    }
    bool has_few_stores =
        inquiry->recording.store_count > 0 && inquiry->recording.store_count < MAX_STORES;
    return CAUSE(follows_links && has_few_stores ? LOOP_IN_A_CYCLE : NO_MESSAGE);
}

/* Of all the steps that the loop repeats, the one on its first line. */
static Chain top_of_loop(const Inquiry *inquiry) {
    const Loop *loop = &inquiry->recording.loop;
    SourcePlace steps[MAX_LOOP_STEPS];
    size_t count = symbols_resolve(inquiry->symbols, loop->steps, MAX_LOOP_STEPS, steps);
    Chain chain = loop->chain;
    unsigned first_line = symbols_calls(inquiry->symbols, &chain).places[0].line;
    for (size_t i = 0; i < count; i++) {
        if (steps[i].line != 0 && steps[i].line < first_line) {
            first_line = steps[i].line;
            chain.returns[0] = loop->steps[i];
        }
    }
    return chain;
}

bool find_loop(const Inquiry *inquiry, Finding *finding) {
    if (inquiry->failure.fault != FAULT_HANG) {
        return false;
    }
    if (inquiry->recording.step_count >= FEWEST_LOOP_STEPS) {
        Chain chain = top_of_loop(inquiry);
        return found_place(finding, &chain, CAUSE(STUCK_IN_LOOP), diagnose_loop(inquiry));
    }
    Chain chain = inquiry->recording.last_step;
    uintptr_t offset = inquiry->crash.program_counter - inquiry->recording.library;
    if (offset >= inquiry->symbols->file.length) {
        return found_place(finding, &chain, CAUSE(GOT_THIS_FAR), CAUSE(NO_MESSAGE));
    }
    chain.returns[0] = (uint32_t)offset + 1;
    return found_place(finding, &chain, CAUSE(STUCK_IN_LOOP), CAUSE(NO_MESSAGE));
}
