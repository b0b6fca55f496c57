#include "judge/explain/internal.h"

#include <string.h>

bool found_place(Finding *finding, const Chain *chain, Message lead, Message cause) {
    *finding = (Finding){.lead = lead, .chain = *chain, .cause = cause};
    return true;
}

bool found_store(Finding *finding, const Access *store, Message cause) {
    found_place(finding, &store->chain, CAUSE(FIRST_WRONG_WRITE), cause);
    finding->wrong = store;
    return true;
}

/* In `return helper(x);` the helper returns last, and in a recursion the innermost call does. */
Chain returning_place(Symbols *symbols, const Chain *last_return, const char *function) {
    Calls calls = symbols_calls(symbols, last_return);
    size_t first = 0;
    while (first + 1 < calls.count && strcmp(calls.places[first].function, function) != 0) {
        first++;
    }
    Chain chain = {0};
    memcpy(chain.returns, last_return->returns + first, (calls.count - first) * sizeof(uint32_t));
    return chain;
}

bool found_return(const Inquiry *inquiry, Finding *finding, Message cause) {
    Chain chain =
        returning_place(inquiry->symbols, &inquiry->recording.last_return, inquiry->function);
    MessageId lead = chain.returns[0] != 0 ? RETURNED_HERE : STARTS_HERE;
    return found_place(finding, &chain, CAUSE(lead), cause);
}

bool found_missing(const Inquiry *inquiry, Finding *finding, MessageId deed, const Access *nearest,
                   MessageId cause) {
    if (nearest != NULL) {
        found_place(finding, &nearest->chain, CAUSE(MADE_IT_NECESSARY), CAUSE(cause));
    } else {
        found_return(inquiry, finding, CAUSE(cause));
    }
    finding->missing = CAUSE(deed);
    return true;
}

bool found_size(const Inquiry *inquiry, Finding *finding, const Access *store, Message cause) {
    found_store(finding, store, cause);
    const Chain *helper = &inquiry->recording.first_return;
    if (!inquiry->is_blockinfo && helper->returns[0] != 0) {
        finding->lead = CAUSE(SIZE_CAME_FROM);
        finding->chain = *helper;
    }
    return true;
}
