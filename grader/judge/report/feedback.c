/* Puts the result of the exam of mm_check into words. */
#include "judge/report/report.h"

#include <string.h>

static const char *const actions[] = {
    [ANSWER_BROKEN] = "reported damage",
    [ANSWER_CRASHED] = "crashed or exited",
    [ANSWER_HUNG] = "did not return",
    [ANSWER_CHANGED_HEAP] = "changed the heap, which a checker may only read,",
};

static bool is_miss(Answer answer) {
    return answer != ANSWER_NOT_ASKED && answer != ANSWER_BROKEN;
}

size_t missed_kinds(const Exam *exam, const char *kinds[DAMAGE_COUNT]) {
    size_t count = 0;
    for (size_t i = 0; i < DAMAGE_COUNT; i++) {
        bool is_listed = count > 0 && strcmp(kinds[count - 1], damages[i].kind) == 0;
        if (is_miss(exam->answers[i]) && !is_listed) {
            kinds[count++] = damages[i].kind;
        }
    }
    return count;
}

static void list_kinds(const Exam *exam, Text *out) {
    const char *kinds[DAMAGE_COUNT];
    size_t count = missed_kinds(exam, kinds);
    text_add(out, "mm_check missed damage of these kinds:");
    for (size_t i = 0; i < count; i++) {
        text_add(out, " %s%c", kinds[i], i + 1 < count ? ',' : '.');
    }
}

static const char *const misses[] = {
    [ANSWER_SOUND] = "it returned 0", [ANSWER_CRASHED] = "crashed", [ANSWER_HUNG] = "hung"};

static void list_misses(const Exam *exam, Text *out) {
    text_add(out, "mm_check missed this damage:");
    for (size_t i = 0; i < DAMAGE_COUNT; i++) {
        Answer answer = exam->answers[i];
        if (is_miss(answer)) {
            text_add(out, "\n  %s: %s (%s)", damages[i].kind, damages[i].description,
                     misses[answer]);
        }
    }
}

void describe_exam(const Exam *exam, bool detail, Text *out) {
    bool misses_some = exam->caught < exam->asked;
    if (exam->alarm.is_inverted) {
        text_add(out, "mm_check has its answers the wrong way round. It must return 0 for a sound "
                      "heap, and anything else for a damaged one.");
    } else if (exam->outcome == EXAM_FALSE_ALARM) {
        text_add(out,
                 "mm_check %s on a sound heap %s. It earns nothing until it returns 0 on every "
                 "sound heap.",
                 actions[exam->alarm.answer], exam->alarm.heap);
    } else if (misses_some && detail) {
        list_misses(exam, out);
    } else if (misses_some) {
        list_kinds(exam, out);
    }
}
