/* The checker's exam: tries the student's mm_check on sound heaps and on damaged ones. */
#pragma once

#include "judge/exam/damage.h"
#include "judge/mark/mark.h"

typedef enum {
    ANSWER_NOT_ASKED,
    ANSWER_SOUND,
    ANSWER_BROKEN,
    ANSWER_CRASHED,
    ANSWER_HUNG,
    ANSWER_CHANGED_HEAP
} Answer;

typedef enum {
    EXAM_NOT_HELD,
    EXAM_NO_CHECKER,
    EXAM_NO_SOUND_HEAP, /* the allocator fails in a way that the judge cannot mend */
    EXAM_FALSE_ALARM,
    EXAM_HELD
} ExamOutcome;

/* What mm_check did on a sound heap, in place of returning 0. */
typedef struct {
    Answer answer;
    bool is_inverted; /* on a damaged heap, it does return 0 */
    Trace trace;      /* builds that heap */
    bool had_other_payloads;
    char heap[256]; /* that heap, in words */
    Output output;
} FalseAlarm;

typedef struct {
    ExamOutcome outcome;
    FalseAlarm alarm;
    Answer answers[DAMAGE_COUNT];
    size_t asked, caught;
} Exam;

Exam exam_hold(const Marking *marking, const char *seed);

/* Repeats the false alarm with a traced build, and returns where mm_check ended. The chain is
 * empty if the alarm did not repeat. */
Chain exam_trace_false_alarm(Judge *judge, const FalseAlarm *alarm, const char *library);
