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
    EXAM_HELD /* at least one damage was asked about */
} ExamOutcome;

/* What mm_check did on a sound heap, in place of returning 0. */
typedef struct {
    Answer answer;
    bool is_inverted; /* on a damaged heap, it does return 0 */
    bool had_other_payloads;
    const char *heap; /* that heap, in words */
} FalseAlarm;

typedef struct {
    ExamOutcome outcome;
    FalseAlarm alarm;
    Answer answers[DAMAGE_COUNT];
    size_t asked, caught;

    /* The false alarm, or else the first damage on which mm_check did not return, as a trace that
     * ends in that call. Its verdict is TRACE_SKIPPED if there is neither. */
    TraceResult shown;
} Exam;

Exam exam_hold(const Marking *marking);
