/* Asks mm_check about each heap, and counts the damage that it catches. The exam is held on heaps
 * of the marking. So a checker may rely on all that its allocator does, and is still examined when
 * that allocator has a slip. */
#include "judge/exam/exam.h"

#include <string.h>

#include "common/base/memory.h"
#include "judge/mark/marking.h"

#define CHECK_PATIENCE (100 * MILLISECOND)

enum {
    SMALL_HEAPS = 40,
    BLOCKS_DESCRIBED = 8
};

typedef struct {
    Builder builder;
    const Path *path; /* that it has built */
    SoundHeap heap;   /* the one that the builder is at */
    bool was_asked[DAMAGE_COUNT][MOST_WAYS][PLACE_COUNT];
    bool wants_no_head_prev;
    Exam exam;
} Examiner;

/* Many allocators leave anything in the prev of a list's first block, and the judge allows that. A
 * checker that holds to the format there is right too, so it is shown heaps that do. */
static void take_heap(Examiner *examiner) {
    if (examiner->wants_no_head_prev) {
        clear_head_prevs(&examiner->builder.replay);
    }
    sound_heap_take(&examiner->heap, &examiner->builder.replay);
}

/* Brings the worker to the heap of the builder's trace. */
static bool build_heap(Examiner *examiner) {
    if (!builder_start_over(&examiner->builder)) {
        return false;
    }
    take_heap(examiner);
    return true;
}

static Answer ask(Examiner *examiner) {
    Worker *worker = &examiner->builder.replay.worker;
    worker->job.patience = CHECK_PATIENCE;
    if (worker_order(worker, ORDER_CHECK, 0)) {
        return worker_status(worker).check_result == 0 ? ANSWER_SOUND : ANSWER_BROKEN;
    }
    bool hung = worker->state == WORKER_HUNG || worker->state == WORKER_TOO_SLOW;
    return hung ? ANSWER_HUNG : ANSWER_CRASHED;
}

/* Makes the heap sound again, with a new worker if need be. Returns false if that fails. */
static bool put_heap_back(Examiner *examiner) {
    const Replay *replay = &examiner->builder.replay;
    if (replay->worker.state == WORKER_READY) {
        heap_copy(&replay->heap, &examiner->heap.heap);
        return true;
    }
    return build_heap(examiner);
}

/* Asks twice. Noticing that the heap has changed, as a checksum would, must earn nothing. */
static Answer ask_about_sound_heap(Examiner *examiner, bool *had_other_payloads) {
    const Replay *replay = &examiner->builder.replay;
    *had_other_payloads = false;
    Answer answer = ask(examiner);
    if (answer != ANSWER_SOUND) {
        return answer;
    }
    if (!heap_ranges_match(&replay->heap, 0, &examiner->heap.heap, 0, replay->heap.size)) {
        return ANSWER_CHANGED_HEAP;
    }
    *had_other_payloads = true;
    damage_nothing(replay);
    return ask(examiner);
}

/* Has the trace's last request change the heap that the others build into `asked`. */
static void add_changes(Examiner *examiner, const Heap *asked, Trace *trace) {
    SoundHeap built = {.heap.format = asked->format};
    uint32_t last = (uint32_t)trace->length - 1;
    sound_heap_take(&built, &examiner->builder.replay);
    trace_add_mend(trace, (Mend){last, .kind = MEND_SKIP});
    for (size_t at = 0; at < asked->size && trace->mend_count < MAX_MENDS; at += WORD) {
        if (heap_read(asked, at) != heap_read(&built.heap, at)) {
            trace_add_mend(trace, (Mend){last, MEND_WORD, at, heap_read(asked, at)});
        }
    }
    sound_heap_free(&built);
}

/* Makes a trace that calls mm_check on this heap, so that the call can be explained and viewed. */
static void show_call(Examiner *examiner, const Heap *heap) {
    static SuiteEntry entry = {.name = "mm_check", .path = "mm_check"};
    Builder *builder = &examiner->builder;
    TraceResult *shown = &examiner->exam.shown;
    Heap asked = {0};
    heap_duplicate(&asked, heap);
    replay_finish(&builder->replay, NULL);
    if (builder_start_over(builder)) {
        trace_free(&entry.trace);
        entry.trace = path_as_trace(examiner->path,
                                    (Request){.kind = REQUEST_MALLOC, .variant = VARIANT_CHECK});
        add_changes(examiner, &asked, &entry.trace);
        replay_finish(&builder->replay, NULL);
        *shown = (TraceResult){.entry = &entry};
        judge_trace(builder->judge, shown);
    }
    heap_free_duplicate(&asked);
}

static Answer ask_about_damage(Examiner *examiner, size_t damage, const DamageTarget *target) {
    bool is_allowed = examiner->builder.judge->config->coalescing == COALESCING_DEFERRED &&
                      strcmp(damages[damage].kind, "uncoalesced") == 0;
    bool has_the_field = damages[damage].needs == ANY_BLOCK || !target->block->is_used;
    if (is_allowed || !has_the_field || !damages[damage].inflict(target)) {
        return ANSWER_NOT_ASKED;
    }
    Answer answer = ask(examiner);
    bool has_died = answer == ANSWER_CRASHED || answer == ANSWER_HUNG;
    if (has_died && examiner->exam.shown.verdict == TRACE_SKIPPED) {
        show_call(examiner, target->heap);
        build_heap(examiner);
    }
    return answer;
}

/* A damage is caught only if it is caught in every way, and in every kind of place. Returns false
 * if the heap cannot be made sound again. */
static bool try_damages(Examiner *examiner, Block block) {
    DamageTarget target = {&examiner->builder.replay.heap, &block, 0};
    size_t place = damage_place(&target);
    for (size_t damage = 0; damage < DAMAGE_COUNT; damage++) {
        Answer *known = &examiner->exam.answers[damage];
        for (target.way = 0; target.way < damages[damage].ways; target.way++) {
            bool *was_asked = &examiner->was_asked[damage][target.way][place];
            bool is_open = !*was_asked && (*known == ANSWER_NOT_ASKED || *known == ANSWER_BROKEN);
            Answer answer =
                is_open ? ask_about_damage(examiner, damage, &target) : ANSWER_NOT_ASKED;
            if (answer == ANSWER_NOT_ASKED) {
                continue;
            }
            *known = answer;
            *was_asked = true;
            if (!put_heap_back(examiner)) {
                return false;
            }
        }
    }
    return true;
}

/* The largest heap gets every damage once more, as far from its start as can be. */
static void try_blocks(Examiner *examiner, bool is_largest) {
    if (is_largest) {
        memset(examiner->was_asked, 0, sizeof examiner->was_asked);
    }
    bool is_sound = put_heap_back(examiner);
    for (size_t i = examiner->heap.blocks.count; is_sound && i > 0; i--) {
        is_sound = try_damages(examiner, examiner->heap.blocks.items[i - 1]);
    }
}

static void describe_heap(const Examiner *examiner, FalseAlarm *alarm) {
    const Blocks *blocks = &examiner->heap.blocks;
    size_t requests = examiner->builder.trace.length - 2;
    Text words = {0};
    if (alarm->had_other_payloads) {
        text_add(&words, "in which the grader had changed only the bytes of payloads");
    } else if (blocks->count == 0) {
        text_add(&words, "after mm_init and %zu request%s", requests, plural(requests));
    } else if (blocks->count > BLOCKS_DESCRIBED) {
        text_add(&words, "of %zu blocks and %zu bytes", blocks->count, blocks->heap_size);
    } else {
        for (size_t i = 0; i < blocks->count; i++) {
            text_add(&words, "%s %s %zu", i == 0 ? "of these blocks:" : ",",
                     blocks->items[i].is_used ? "used" : "free", blocks->items[i].size);
        }
    }
    alarm->heap = text_keep(&words);
}

static bool accepts_damage(Examiner *examiner) {
    DamageTarget target = {&examiner->builder.replay.heap, examiner->heap.blocks.items, 0};
    return examiner->heap.blocks.count > 0 && damages[0].inflict(&target) &&
           ask(examiner) == ANSWER_SOUND;
}

static void record_false_alarm(Examiner *examiner, bool is_first_heap) {
    FalseAlarm *alarm = &examiner->exam.alarm;
    examiner->exam.outcome = EXAM_FALSE_ALARM;
    describe_heap(examiner, alarm);
    bool has_written = alarm->answer == ANSWER_CHANGED_HEAP;
    show_call(examiner, has_written ? &examiner->heap.heap : &examiner->builder.replay.heap);
    bool says_broken = is_first_heap && alarm->answer == ANSWER_BROKEN;
    alarm->is_inverted = says_broken && build_heap(examiner) && accepts_damage(examiner);
}

static void examine_heap(Examiner *examiner, const TestHeap *test_heap, bool is_first,
                         bool is_largest) {
    FalseAlarm *alarm = &examiner->exam.alarm;
    if (!builder_reach(&examiner->builder, test_heap->path)) {
        return;
    }
    examiner->path = test_heap->path;
    take_heap(examiner);
    alarm->answer = ask_about_sound_heap(examiner, &alarm->had_other_payloads);
    bool has_head_prev = examiner->builder.replay.blocks.head_with_prev != 0;
    if (alarm->answer == ANSWER_SOUND) {
        try_blocks(examiner, is_largest);
    } else if (has_head_prev && !examiner->wants_no_head_prev) {
        examiner->wants_no_head_prev = true;
        examine_heap(examiner, test_heap, is_first, is_largest);
    } else if (!test_heap->may_be_artificial) {
        record_false_alarm(examiner, is_first);
    }
}

/* The marking's first heap, a spread of the others, and its last, which is the largest. */
static void examine_heaps(Examiner *examiner, const Marking *marking) {
    size_t count = smaller(SMALL_HEAPS + 1, marking->heap_count);
    for (size_t i = 0; i < count && examiner->exam.outcome != EXAM_FALSE_ALARM; i++) {
        const TestHeap *test_heap =
            &marking->heaps[i * (marking->heap_count - 1) / larger(1, count - 1)];
        examine_heap(examiner, test_heap, i == 0, i + 1 == count);
    }
}

Exam exam_hold(const Marking *marking) {
    if (!marking->judge->submission->has_check) {
        return (Exam){.outcome = EXAM_NO_CHECKER};
    }
    Examiner examiner = {.builder.judge = marking->judge};
    Exam *exam = &examiner.exam;
    cpu_settle();
    examine_heaps(&examiner, marking);
    replay_finish(&examiner.builder.replay, NULL);
    trace_free(&examiner.builder.trace);
    sound_heap_free(&examiner.heap);
    cpu_release();
    if (exam->outcome == EXAM_FALSE_ALARM) {
        memset(exam->answers, 0, sizeof exam->answers);
        return *exam;
    }
    for (size_t damage = 0; damage < DAMAGE_COUNT; damage++) {
        if (exam->answers[damage] != ANSWER_NOT_ASKED) {
            exam->asked++;
        }
        if (exam->answers[damage] == ANSWER_BROKEN) {
            exam->caught++;
        }
    }
    exam->outcome = exam->asked > 0 ? EXAM_HELD : EXAM_NO_SOUND_HEAP;
    return *exam;
}
