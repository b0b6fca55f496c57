/* Finds a cause that lies in the whole file or in the config, by trying the file in other ways. */
#include "judge/explain/diagnosis.h"

#include <string.h>

/* So few failures may go away by chance, when other sizes put the blocks elsewhere. */
#define FEW_FAILURES 3

/* A pointer that is cut to 4 bytes looks like many other mistakes, so this tries it out. */
static bool passes_in_a_low_heap(Judge *judge, const TraceResult *result) {
    if (judge->config->heap_address == HEAP_LOW || judge->config->heap_limit > LOW_HEAP_LIMIT ||
        result->failure.fault == FAULT_TOO_SLOW || result->failure.while_timed) {
        return false;
    }
    Job job = judge_job(judge, &result->entry->trace);
    job.low_heap = true;
    Replay replay;
    Failure failure;
    replay_start(&replay, judge, &job);
    /* Only a check at the same request shows that the same fault is gone. */
    bool passed = replay_advance(&replay, result->failure.op + 1, DEPTH_CONTENTS, &failure) &&
                  replay_advance(&replay, job.trace->length, DEPTH_CONTENTS, &failure);
    replay_stop(&replay, NULL);
    return passed;
}

/* Whether it asks for sizes that cannot be served. Many a file fails those, with any pointers. */
static bool tests_the_limits(const Trace *trace, size_t heap_limit) {
    for (size_t i = 0; i < trace->length; i++) {
        const Request *request = &trace->requests[i];
        if (request->size > heap_limit / 4 || request->no_growth || request->if_room) {
            return true;
        }
    }
    return false;
}

/* True if every ordinary trace that has failed passes now. Long workloads would take too long. */
static bool passes_what_has_failed(Judge *narrow, const Explanations *all) {
    bool has_passed_one = false;
    for (size_t i = 0; i < all->count; i++) {
        const SuiteEntry *entry = all->items[i].result->entry;
        bool can_be_skipped = entry->scored && has_passed_one;
        if (entry->trace.mend_count > 0 || can_be_skipped) {
            continue;
        }
        TraceResult again = {.entry = entry};
        judge_trace(narrow, &again);
        text_free(&again.output.tail);
        if (again.verdict == TRACE_PASSED) {
            has_passed_one = true;
        } else if (!tests_the_limits(&entry->trace, narrow->config->heap_limit)) {
            return false;
        }
    }
    return has_passed_one;
}

/* Builds the file once more, as a 32-bit program, if this machine can. */
static bool passes_with_32_bits(Judge *judge, const Explanations *all) {
    if (judge->config->pointer_size == 4 || judge->submission->has_support) {
        return false;
    }
    Kit kit = kit_narrowed(judge->kit);
    Submission submission = *judge->submission;
    submission.library =
        kit_has_worker(&kit) ? compiler_rebuild(&kit, &submission, BUILD_NARROW) : NULL;
    if (submission.library == NULL) {
        return false;
    }
    Config config = config_narrowed(judge->config);
    Judge narrow = {&config, &kit, &submission, judge->arena, .patience.is_short = true};
    bool passes = passes_what_has_failed(&narrow, all);
    judge_stop_spare_worker(&narrow);
    return passes;
}

static bool is_for_another_layout(const Judge *judge, const Explanations *all) {
    const Submission *submission = judge->submission;
    bool is_foreign = submission->dialect.has_team || submission->dialect.has_driver;
    bool breaks_format = false;
    for (size_t i = 0; i < all->count; i++) {
        const Failure *failure = &all->items[i].result->failure;
        breaks_format |= failure_is_of_blockinfo(failure) && (is_foreign || failure->op == 0);
    }
    return breaks_format &&
           tokens_find_like(submission->source.bytes, NULL, "TAG_USED").length == 0;
}

void check_settings(Judge *judge, Explanations *all) {
    const char *source = judge->submission->source.bytes;
    bool is_blockinfo = judge->config->layout == LAYOUT_BLOCKINFO;
    ChangedGiven given = is_blockinfo ? find_changed_given(source) : (ChangedGiven){0};
    const char *preface = NULL;
    const char *cause = NULL;
    const TraceResult *first = all->items[0].result;
    const char *warnings = text_string(&judge->submission->diagnostics);
    bool lacks_a_declaration = strstr(warnings, "-Wimplicit-function-declaration") != NULL;
    bool has_own_layout = !is_blockinfo || is_for_another_layout(judge, all);
    if (given.name != NULL) {
        preface = format("The given definition of %s, on line %u, has been changed.", given.name,
                         source_origin(judge->submission, given.line).line);
        cause = format("%s no longer fits the heap's format: %s.", given.name, given.meaning);
    } else if (lacks_a_declaration && passes_in_a_low_heap(judge, first)) {
        preface = "This file calls a function that it has not declared.";
        cause = "an #include is missing, such as \"memlib.h\". The compiler then takes "
                "the function's result for an int, which cuts a pointer to 4 bytes. Its "
                "first warning names the function.";
    } else if (has_own_layout && passes_with_32_bits(judge, all)) {
        bool is_sure = all->count > FEW_FAILURES;
        preface = format("This file %s 32 bits: what fails here passes when it is built with "
                         "pointers of 4 bytes. Here they have 8.",
                         is_sure ? "assumes" : "may assume");
        if (is_sure) {
            cause = format("a pointer or a size_t is kept in 4 bytes. For a 32-bit lab, grade it "
                           "with classic.ini, or with LAYOUT=any and pointer_size = 4.%s",
                           passes_in_a_low_heap(judge, first) ? " Or set heap_address = low." : "");
        }
    } else if (is_blockinfo && has_own_layout) {
        preface = "This file does not use the BlockInfo heap, which is what is checked.";
        cause = "it was written for another layout. Grade it with LAYOUT=any.";
    } else if (passes_in_a_low_heap(judge, first)) {
        preface = "This file assumes that an address has 32 bits. It has 64.";
        cause = "a pointer is kept in 4 bytes, such as an int: this passes when the heap "
                "lies below 4 GiB. Keep whole pointers, or offsets from mem_heap_lo(). For "
                "a course that allows short pointers, set heap_address = low in course.ini.";
    }
    for (Explained *one = all->items; preface != NULL && one < all->items + all->count; one++) {
        Explanation *out = &one->explanation;
        if (out->is_of_tiny_block) {
            continue; /* A smallest size is simply wrong, whatever pointers it was chosen for. */
        }
        text_add(&out->preface, "%s", preface);
        if (cause != NULL) {
            one->result->failure.cause = cause;
        }
        if (given.name != NULL) {
            out->opening = "The definition:";
            text_free(&out->values);
            out->calls = (Calls){{{given.line, ""}}, 1};
            out->write_count = out->origin_count = 0;
        }
    }
}

SourcePlace explain_need_for_zeros(Judge *judge, const TraceResult results[], size_t count) {
    const Config *config = judge->config;
    Config with_junk = *config;
    with_junk.fresh_memory = FRESH_JUNK;
    judge->config = &with_junk;
    TraceResult again = {0};
    for (size_t i = 0; i < count && !results[i].entry->scored && again.verdict != TRACE_FAILED;
         i++) {
        again.entry = results[i].entry;
        judge_trace(judge, &again);
    }
    Explanations all = {0};
    explanations_add(&all, &again);
    explain_failures(judge, &all);
    judge->config = config;
    return again.failure.source;
}
