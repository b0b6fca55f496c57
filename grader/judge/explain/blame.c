/* The heap was sound when the call began. So the call either did something wrong, and then the
 * first such thing is blamed, or it left something out. */
#include "judge/explain/internal.h"

/* Goes through the call in order, for something that is wrong whatever comes after it. */
static bool find_first_misstep(const Inquiry *inquiry, Finding *finding) {
    FOR_EACH_STORE(store, inquiry) {
        if (find_broken_precondition(inquiry, store->time, finding) ||
            find_stray_store(inquiry, store, finding) || find_bad_size(inquiry, store, finding)) {
            return true;
        }
    }
    return find_broken_precondition(inquiry, inquiry->recording.store_count, finding);
}

/* These are about how the call ended, so they need a traced build that fails too. */
static bool find_bad_ending(const Inquiry *inquiry, Finding *finding) {
    if (inquiry->died) {
        return find_loop(inquiry, finding) || find_death(inquiry, finding);
    }
    if (inquiry->failure.fault == FAULT_NONE) {
        return false;
    }
    if (find_lost_data(inquiry, finding) || find_bad_result(inquiry, finding)) {
        return true;
    }
    if (inquiry->is_blockinfo) {
        return find_wrong_word(inquiry, finding);
    }
    return find_wrong_tag(inquiry, finding) || find_last_touch(inquiry, finding);
}

/* A better cause than any one write gives, if the request was huge or the heap could not grow. */
static MessageId cause_in_circumstances(const Inquiry *inquiry) {
    Fault fault = inquiry->failure.fault;
    bool is_huge = inquiry->request.size > inquiry->judge->config->heap_limit;
    bool was_refused = inquiry->failure.sbrk_refused;
    bool says_it_all =
        fault == FAULT_EXITED || fault == FAULT_OUTSIDE_MEMORY || fault == FAULT_OUT_OF_MEMORY;
    bool is_unusual = is_huge || was_refused;
    if (says_it_all || !is_unusual) {
        return NO_MESSAGE;
    }
    if (fault == FAULT_HANG) {
        return KEEPS_TRYING;
    }
    bool gave_up = !inquiry->died && inquiry->result == NOWHERE;
    if (gave_up && inquiry->argument != NOWHERE) {
        return OLD_BLOCK_NOT_KEPT;
    }
    if (was_refused || fault == FAULT_NULL_POINTER) {
        return WENT_ON_WITHOUT_MEMORY;
    }
    bool has_served_it = !inquiry->died || inquiry->recording.store_count > 0;
    return has_served_it ? HUGE_SIZE_WRAPPED : NO_MESSAGE;
}

static void find_fault(const Inquiry *inquiry, Finding *finding) {
    if (!find_misread_header(inquiry, finding) && !find_first_misstep(inquiry, finding)) {
        find_bad_ending(inquiry, finding);
    }
}

static void find_fault_in_own_layout(const Inquiry *inquiry, Finding *finding) {
    if (find_overlong_payload(inquiry, finding) || find_own_misread(inquiry, finding)) {
        return;
    }
    /* What goes wrong after junk has been read may only follow from that. */
    Finding junk = {0};
    bool has_misstep = find_own_misstep(inquiry, finding);
    bool has_read_junk = find_unwritten_word(inquiry, &junk);
    bool misstep_came_first = has_misstep && finding->wrong->time < junk.time;
    if (has_read_junk && !misstep_came_first) {
        *finding = junk;
    } else if (!has_misstep) {
        find_bad_ending(inquiry, finding);
    }
}

Finding blame(const Inquiry *inquiry) {
    Finding finding = {0};
    if (find_what_led_here(inquiry, &finding)) {
        return finding;
    }
    if (find_no_result(inquiry, &finding) || find_cut_address(inquiry, &finding)) {
        return finding;
    }
    if (inquiry->is_blockinfo) {
        find_fault(inquiry, &finding);
    } else {
        find_fault_in_own_layout(inquiry, &finding);
    }
    MessageId cause = cause_in_circumstances(inquiry);
    if (cause != NO_MESSAGE) {
        finding.cause = CAUSE(cause);
    }
    return finding;
}
