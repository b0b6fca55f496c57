/* Puts a diagnosis into words, and has the advice for failures that can mean only one thing. */
#include "judge/explain/messages.h"

#include <string.h>

static const char *const wordings[] = {
#define SAY(id, words) words,
#include "judge/explain/wordings.h"
#undef SAY
};

/* If a name starts at `words`, writes it as the file has it. Returns its length there, or 0.
 * `given` stands for {name}. */
static size_t write_name(const Evidence *evidence, const char *words, const char *given,
                         Text *out) {
    const Judge *judge = evidence->judge;
    const char *const terms[][3] = {
        {"{call}", evidence->function, evidence->function},
        {"{used}", "the used bit", "TAG_USED"},
        {"{preceding}", "bit 1 (\"preceding used\")", "TAG_PRECEDING_USED"},
        {"{footer}", "footer", "boundary tag"},
    };
    for (size_t i = 0; i < COUNT_OF(terms); i++) {
        if (starts_with(words, terms[i][0])) {
            text_add(out, "%s", terms[i][judge->config->layout == LAYOUT_BLOCKINFO ? 2 : 1]);
            return strlen(terms[i][0]);
        }
    }
    bool is_placeholder = starts_with(words, "{name}");
    const char *name = is_placeholder ? given : words;
    size_t length = is_placeholder ? strlen(name) : strspn(name, "abcdefghijklmnopqrstuvwxyz_");
    Helper helper = helper_named((Token){name, length});
    Token spelled = {0};
    if (helper != HELPER_NONE) {
        spelled = tokens_find_like(judge->submission->source.bytes, NULL, helper_name(helper));
    }
    text_append(out, spelled.length > 0 ? spelled.start : name,
                spelled.length > 0 ? spelled.length : length);
    return is_placeholder ? strlen("{name}") : length;
}

const char *message_in_words(const Evidence *evidence, Message message, const char *name) {
    const size_t *numbers = message.numbers;
    const char *words = format(wordings[message.id], numbers[0], numbers[1], numbers[2]);
    Text out = {0};
    for (const char *at = words; *at != '\0';) {
        size_t length = write_name(evidence, at, name, &out);
        if (length == 0) {
            text_append(&out, at++, 1);
        }
        at += length;
    }
    return text_keep(&out);
}

// NOLINTBEGIN(bugprone-suspicious-missing-comma): long sentences are split over lines.
static const char *const advice[] = {
    [FAULT_GRADER] = "This is a problem with the input or the grader, not with the allocator.",
    [FAULT_COMPILE] = "Fix the first error first: later ones often only follow from it.",
    [FAULT_NO_FILE] = "Hand in one file, named mm.c.",
    [FAULT_MISSING_FUNCTION] =
        "mm_init, mm_malloc and mm_free must all be defined, spelled as in mm.h, and not static.",
    [FAULT_LIST_COUNT] = "Define it as a const size_t that says how many list heads there are.",
    [FAULT_OUTSIDE_MEMORY] = "Get it with mem_sbrk, or from your own functions.",
    [FAULT_STATIC_DATA] = "Keep large records in the heap, where they count towards utilization. A "
                          "table that never changes can be const, and is then free.",
    [FAULT_CONSTRUCTOR] = "Do all the setting up in mm_init.",
    [FAULT_HARNESS_SYMBOL] = "Use the grader only through what memlib.h declares.",
    [FAULT_FORBIDDEN_CALL] = "an allocator may only use its heap and print. For a log, use printf "
                             "and check one trace alone.",
    [FAULT_INIT_FAILED] = "mm_init returns 0 when it succeeds, and -1 only if mem_sbrk fails.",
    [FAULT_COPIED_NEIGHBOUR] =
        "the length of the copy is the smaller of the old payload's size and the new one.",
    [FAULT_NOT_ZEROED] = "memory from mm_malloc holds junk or old payloads. All count * size bytes "
                         "have to be cleared.",
    [FAULT_OVERFLOW] =
        "count * size wraps around to a small number. Test for that before you multiply.",
    [FAULT_BAD_FREE] = "mm_free has to test the pointer before it trusts the header. README.md "
                       "lists the bad pointers.",
    [FAULT_STACK_OVERFLOW] = "a function keeps calling itself, or has a huge local array.",
    [FAULT_EXITED] = "an allocator never ends the program, even when it runs out of memory. It "
                     "returns NULL, and leaves the decision to its caller.",
};
// NOLINTEND(bugprone-suspicious-missing-comma)

const char *hint_for(const Failure *failure) {
    if (failure->cause != NULL && failure->cause[0] != '\0') {
        return failure->cause;
    }
    if (failure->while_timed) {
        return "this trace passed when it was checked, but not when it was timed. The allocator "
               "must act the same in both.";
    }
    bool is_known = failure->fault < COUNT_OF(advice) && advice[failure->fault] != NULL;
    return is_known ? advice[failure->fault] : "";
}
