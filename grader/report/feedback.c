#include "report/feedback.h"

#include <string.h>

static const char *const deeds[] = {
    [ANSWER_BROKEN] = "reported damage",
    [ANSWER_CRASHED] = "crashed or exited",
    [ANSWER_HUNG] = "did not return",
};

static void describe_misses(const Exam *exam, bool detail, Text *out) {
    const char *last_kind = NULL;
    text_add(out, "mm_check missed%s", detail ? " this damage:" : " damage of these kinds:");
    for (size_t i = 0; i < DAMAGE_COUNT; i++) {
        Answer answer = exam->answers[i];
        if (answer == ANSWER_NOT_ASKED || answer == ANSWER_BROKEN) {
            continue;
        }
        if (detail) {
            text_add(out, "\n  %s: %s (%s)", damages[i].kind, damages[i].description,
                     answer == ANSWER_SOUND  ? "passed"
                     : answer == ANSWER_HUNG ? "hung"
                                             : "crashed");
        } else if (last_kind == NULL || strcmp(last_kind, damages[i].kind) != 0) {
            text_add(out, "%s %s", last_kind != NULL ? "," : "", damages[i].kind);
        }
        last_kind = damages[i].kind;
    }
    text_add(out, "%s", detail ? "" : ".");
}

void describe_exam(const Exam *exam, bool detail, Text *out) {
    if (exam->outcome == EXAM_FALSE_ALARM) {
        text_add(out,
                 "mm_check %s on a sound heap, after %zu request%s. It earns nothing until it "
                 "returns 0 on every sound heap.",
                 deeds[exam->false_alarm], exam->false_alarm_after,
                 plural(exam->false_alarm_after));
    } else if (exam->outcome == EXAM_CHANGED_HEAP) {
        text_add(out, "The allocator fails once mm_check has run. A checker may only read.");
    } else if (exam->outcome == EXAM_HELD && exam->caught < exam->asked) {
        describe_misses(exam, detail, out);
    }
}
