/* An own format is only a guess, and many a sound file departs from it in some harmless way. This
 * finds such quirks, so that they are not taken for damage. Only explanations use them. */
#include "judge/explain/earlier.h"

#define FIRST_BLOCKS 8

/* Splits, merges on each side, and reuses blocks. */
static Trace sample_trace(void) {
    static const uint32_t freed[] = {2, 6, 4, 3, 7, 1, 9, 10, 5, 8, 12, 11};
    Trace trace = trace_start();
    for (size_t i = 0; i < FIRST_BLOCKS; i++) {
        trace_add_malloc(&trace, 40 + 700 * (i % 3));
    }
    for (size_t i = 0; i < COUNT_OF(freed); i++) {
        trace_add(&trace, (Request){.kind = REQUEST_FREE, .slot = freed[i]}, 0);
        trace_add_malloc(&trace, 24 + 350 * (i % 5));
    }
    return trace;
}

typedef struct {
    bool passes;
    size_t fitting; /* how many of its heaps fit the format */
    bool has_fault;
} SampleRun;

static SampleRun run_sample(Judge *judge, Fault fault) {
    Trace trace = sample_trace();
    Job job = judge_job(judge, &trace);
    job.patience = SHORT_PATIENCE;
    Replay replay;
    replay_start(&replay, judge, &job);
    SampleRun run = {.passes = true};
    while (run.passes && replay.done < trace.length) {
        Failure failure = {0};
        run.passes = replay_advance(&replay, replay.done + 1, DEPTH_CONTENTS, &failure);
        bool fits =
            run.passes && tags_check(&replay.blocks, &replay.heap, &replay.payloads, &failure);
        run.fitting += fits || failure.fault == FAULT_LEAK ? 1 : 0;
        run.has_fault |= failure.fault == fault;
    }
    replay_finish(&replay, NULL);
    trace_free(&trace);
    return run;
}

/* Sizes and used bits that fit in some heaps are meant to fit in all. */
bool is_quirk(Judge *judge, Fault fault) {
    SampleRun run = run_sample(judge, fault);
    bool is_basic = fault < FAULT_LEAK;
    return run.passes && run.has_fault && (!is_basic || run.fitting <= 1);
}

Format format_with_quirks(Judge *judge) {
    Format guessed = judge->format;
    Format best = guessed;
    size_t tag = guessed.tags.size;
    size_t most = format_is_own(&guessed) ? run_sample(judge, FAULT_NONE).fitting : SIZE_MAX;
    const Quirks choices[] = {{.has_bare_tags = true},
                              {.spare_tail = tag},
                              {.spare_tail = 2 * tag},
                              {.size_leaves_out = tag},
                              {.size_leaves_out = 2 * tag}};
    for (size_t i = 0; i < COUNT_OF(choices) && most <= FIRST_BLOCKS / 2; i++) {
        bool leaves_out_footer = choices[i].size_leaves_out == 2 * tag;
        Tags tags = leaves_out_footer ? (Tags){tag, .used_have_footers = true} : guessed.tags;
        judge->format =
            format_own(guessed.kind, tags, guessed.first_block, judge->config->alignment);
        judge->format.quirks = choices[i];
        size_t fitting = run_sample(judge, FAULT_NONE).fitting;
        if (fitting > larger(most, 1)) { /* The heap of mm_init alone proves nothing. */
            best = judge->format;
            most = fitting;
        }
    }
    judge->format = guessed;
    return best;
}

bool format_drop_rule(Format *format, Fault fault) {
    Tags *tags = &format->tags;
    if (fault == FAULT_LEAK && !format->quirks.allows_leaks) {
        format->quirks.allows_leaks = true;
    } else if (fault == FAULT_FOOTER && tags->used_have_footers) {
        tags->used_have_footers = false;
    } else if (fault == FAULT_TAG_NOT_SET || fault == FAULT_TAG_NOT_CLEARED) {
        tags->has_preceding_bit = false;
        format->ignored_bits |= PRECEDING_USED_BIT;
    } else {
        return false;
    }
    return true;
}
