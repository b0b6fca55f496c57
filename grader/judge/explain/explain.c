/* Explains each failure in turn: gathers the evidence, finds the line, and puts it into words. */
#include "judge/explain/diagnosis.h"

#include <stdio.h>
#include <string.h>

#include "common/base/progress.h"
#include "judge/explain/earlier.h"

/* No more failures are looked into after this long. The first always is. */
#define BUDGET (2 * SECOND)

void explanations_add(Explanations *all, TraceResult *result) {
    if (result->verdict == TRACE_FAILED) {
        all->items = reserve(all->items, &all->capacity, all->count + 1, sizeof *all->items);
        all->items[all->count++] = (Explained){.result = result};
    }
}

static bool fail_alike(const TraceResult *one, const TraceResult *other) {
    const Trace *trace = &one->entry->trace;
    const Trace *other_trace = &other->entry->trace;
    bool is_same_function =
        trace->requests[one->failure.op].kind == other_trace->requests[other->failure.op].kind;
    bool is_same_stage = (one->failure.op == 0) == (other->failure.op == 0);
    return is_same_function && is_same_stage && trace->uses_realloc == other_trace->uses_realloc;
}

void explanations_add_trace(Explanations *all, TraceResult *result) {
    size_t earlier_count = all->count;
    explanations_add(all, result);
    for (size_t i = 0; i < earlier_count && all->count > earlier_count; i++) {
        all->items[earlier_count].is_repeat |= fail_alike(all->items[i].result, result);
    }
}

const Explanation *explanation_of(const Explanations *all, const TraceResult *result) {
    static const Explanation none;
    for (size_t i = 0; i < all->count; i++) {
        if (all->items[i].result == result) {
            return &all->items[i].explanation;
        }
    }
    return &none;
}

/* The signal could not tell a load from a store, and x86-64 withholds a wild address. */
static void sharpen_message(const Evidence *evidence, Failure *failure) {
    const Event *access = evidence->end - 1;
    const Heap *heap = &evidence->heap;
    bool is_bad_address =
        failure->fault >= FAULT_PAST_BREAK && failure->fault <= FAULT_WILD_POINTER;
    if (!evidence->died || !is_bad_address || !is_access(access)) {
        return;
    }
    bool runs_off_end = access->address - heap->base < heap->size;
    Failure sharper;
    fail_access(heap, evidence->function, access->kind == EVENT_STORE ? "wrote to" : "read",
                runs_off_end ? heap->base + heap->size : access->address, &sharper);
    if (hits(evidence, access, FIELD_OUTSIDE) &&
        strcmp(failure_kind(&sharper), failure_kind(failure)) == 0) {
        snprintf(failure->message, sizeof failure->message, "%s", sharper.message);
    }
}

static void note_last_write(const Evidence *evidence, const Failure *failure, Explanation *out) {
    const Writer *writer =
        earlier_writer(evidence, evidence->heap.base + failure->suspects[0], false);
    const Event *store = last_store(evidence, failure->suspects[0], 0);
    if (failure->suspect_count > 0 && (store != NULL || writer != NULL)) {
        out->last_write = place_at(evidence->code, store != NULL ? store->site : writer->sites[0]);
        out->last_write_op = store != NULL ? evidence->op : writer->request;
    }
}

/* The requests since the last mm_init pass by themselves, so something has outlived it. */
static bool passes_in_a_new_process(const Evidence *evidence, const TraceResult *result) {
    SuiteEntry tail = *result->entry;
    tail.trace.requests += evidence->heap_began;
    tail.trace.lines += evidence->heap_began;
    tail.trace.length = result->failure.op + 1 - evidence->heap_began;
    TraceResult again = {.entry = &tail};
    judge_stop_spare_worker(evidence->judge);
    judge_trace(evidence->judge, &again);
    text_free(&again.output.tail);
    return again.verdict == TRACE_PASSED;
}

/* Finds the student's own line for the blamed event, and says so if that is not the event's. */
static void locate(const Evidence *evidence, Diagnosis *diagnosis, Explanation *out) {
    const Event *event = diagnosis->event;
    const Event *seen = as_student_sees(evidence, event);
    const Function *function = function_at(evidence->code, event->site);
    out->calls = calls_to(evidence, seen);
    out->time = (size_t)(seen - evidence->start);
    bool is_at_closing_brace = token_is(token_at_site(evidence->code, event->site), "}");
    if (diagnosis->opening.id == RETURNED_HERE && is_at_closing_brace) {
        out->calls.places[0].line =
            line_number(evidence->judge->submission->source.bytes, function->definition.name.start);
        diagnosis->opening = MESSAGE(STARTS_HERE);
    } else if (seen != event && function->is_given && diagnosis->missing.id == NO_MESSAGE &&
               diagnosis->opening.id != BROKEN_PRECONDITION) {
        SourcePlace helper = place_at(evidence->code, event->site);
        diagnosis->opening = MESSAGE(
            WRONG_IN_HELPER, {source_origin(evidence->judge->submission, helper.line).line});
        diagnosis->name = copy_string(helper.function);
    }
}

static void explain_recording(const Evidence *evidence, TraceResult *result, Explanation *out) {
    Diagnosis diagnosis = blame(evidence);
    if (diagnosis.event == NULL) {
        return;
    }
    out->is_of_tiny_block = diagnosis.cause.id == NO_ROOM_FOR_LINKS;
    locate(evidence, &diagnosis, out);
    find_origins(evidence, &diagnosis, out);
    list_writes(evidence, wrong_store(&diagnosis), out);
    if (evidence->earlier.kind == EARLIER_NONE) {
        sharpen_message(evidence, &result->failure);
        note_last_write(evidence, &result->failure, out);
    }
    if (evidence->heap_began > 0 && passes_in_a_new_process(evidence, result)) {
        diagnosis.cause = MESSAGE(LEFT_FROM_LAST_HEAP);
    }
    result->failure.cause = message_in_words(evidence, diagnosis.cause, diagnosis.name);
    out->opening = message_in_words(evidence, diagnosis.opening, diagnosis.name);
    out->store_missing = diagnosis.missing.id != NO_MESSAGE;
    if (out->store_missing) {
        const char *deed = message_in_words(evidence, diagnosis.missing, diagnosis.name);
        out->opening = format("A write is missing: this call did not %s. %s", deed, out->opening);
    }
}

static void tell_of_earlier_request(const Evidence *evidence, Explanation *out) {
    static const MessageId results[EARLIER_UNSET + 1] = {
        [EARLIER_STILL_LISTED] = LEFT_A_LINK,        [EARLIER_NOT_LISTED] = LEFT_NO_LINK,
        [EARLIER_LINKS_DISAGREE] = LEFT_LINKS_APART, [EARLIER_JUNK] = LEFT_JUNK,
        [EARLIER_WRONG_LINK] = WROTE_A_LINK,         [EARLIER_TINY_BLOCK] = MADE_A_TINY_BLOCK};
    const EarlierFault *fault = &evidence->earlier;
    out->earlier_op = evidence->op;
    out->earlier_call = copy_string(evidence->failure.call);
    const char *link = fault->variable != NULL ? fault->variable : "a link";
    const char *left =
        message_in_words(evidence, MESSAGE(results[fault->kind], {fault->block}), link);
    text_add(&out->earlier, "%s", fault->kind == EARLIER_TAGS ? evidence->failure.message : left);
}

/* Returns whether the traced build shows the fault. */
static bool explain_traced(Judge *judge, TraceResult *result, Explanation *out) {
    Evidence *evidence = evidence_on_culprit(judge, result);
    Fault fault = evidence->failure.fault;
    bool is_at_fault = fault != FAULT_NONE || evidence->earlier.kind > EARLIER_TAGS;
    bool shows_the_fault = evidence->is_traced && is_at_fault;
    if (shows_the_fault) {
        if (evidence->earlier.kind != EARLIER_NONE) {
            tell_of_earlier_request(evidence, out);
        }
        out->format = evidence->has_blocks ? judge->format : (Format){0};
        draw_failure(evidence, &out->drawing);
    }
    if (evidence->is_traced) {
        explain_recording(evidence, result, out);
    }
    if (out->calls.count == 0 && fault == FAULT_TOO_SLOW) {
        out->gap = "tracing this many requests takes too long. Cut the trace down first";
    } else if (out->calls.count == 0) {
        out->gap = "built without optimisation, the file does not fail at this request";
    }
    evidence_free(evidence);
    return shows_the_fault;
}

static void explain_one(Judge *judge, TraceResult *result, Explanation *out) {
    const Submission *submission = judge->submission;
    if (traced_library(judge) == NULL) {
        out->gap = "the compiler could not build the file with -fsanitize=thread and a "
                   "hook in each statement";
    }
    /* Where the traced build does not show the fault, the graded one still gives a drawing. */
    if (traced_library(judge) == NULL || !explain_traced(judge, result, out)) {
        judge_stop_spare_worker(judge);
        Evidence *graded = evidence_gather(judge, result, NOT_EARLIER, submission->library);
        if (graded->is_traced) {
            draw_failure(graded, &out->drawing);
        }
        evidence_free(graded);
    }
    if (out->calls.count > 0) {
        Known known = out->store_missing ? KNOWN_MISSING_WRITE : KNOWN_LINE;
        out->warning = find_warning(submission, out->calls.places, out->calls.count, known);
    } else {
        SourcePlace whole = {0};
        const Request *request = &result->entry->trace.requests[result->failure.op];
        snprintf(whole.function, sizeof whole.function, "%s", request_function(request));
        out->warning = find_warning(submission, &whole, 1, KNOWN_FUNCTION);
    }
}

void explain_failures(Judge *judge, Explanations *all) {
    if (all->count == 0) {
        return;
    }
    traced_library(judge); /* Building it is no part of the budget. */
    int64_t began = time_worked();
    cpu_settle();
    Format guessed = judge->format;
    Format with_quirks = format_with_quirks(judge);
    for (Explained *one = all->items; one < all->items + all->count; one++) {
        const Failure *failure = &one->result->failure;
        progress_show("finding the line", (size_t)(one - all->items), all->count);
        bool is_about_time = failure->fault == FAULT_TOO_SLOW || failure->while_timed;
        if (is_about_time || (one->is_repeat && all->skips_repeats)) {
            continue;
        }
        if (time_worked() - began < BUDGET) {
            judge->format = with_quirks;
            explain_one(judge, one->result, &one->explanation);
        } else {
            one->explanation.gap = "other failures used up the time. Run this trace alone";
        }
    }
    judge->format = guessed;
    judge_stop_spare_worker(judge);
    check_settings(judge, all);
    for (Explained *one = all->items; one < all->items + all->count; one++) {
        blame_swallowed_line(judge->submission, &one->result->failure);
        write_story(judge->submission, &one->explanation);
        if (one->explanation.calls.count > 0) {
            one->result->failure.source = one->explanation.calls.places[0];
        }
    }
    cpu_release();
}
