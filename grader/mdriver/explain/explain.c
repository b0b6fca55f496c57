#include "mdriver/explain/internal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"
#include "base/progress.h"

/* No more failures are looked into after this long. The first always is. */
#define BUDGET (2 * SECOND)

#define LONGEST_QUOTE 120
#define CALLS_QUOTED 4

void explanations_add(Explanations *all, TraceResult *result) {
    if (result->verdict == TRACE_FAILED) {
        all->items = reserve(all->items, &all->capacity, all->count + 1, sizeof *all->items);
        all->items[all->count++] = (Explained){.result = result};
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

static void quote_calls(const Submission *submission, Explanation *out) {
    const SourcePlace *places = out->calls.places;
    for (size_t i = 0; i < smaller(out->calls.count, CALLS_QUOTED); i++) {
        if (i > 1 && places[i].line == places[i - 1].line && places[i].line != 0) {
            text_add(&out->quote, ", again and again");
            break;
        }
        text_add(&out->quote, "%s%s", i > 0 ? "\ncalled from " : "",
                 places[i].line ? "" : places[i].function);
        if (places[i].line != 0) {
            const char *line = source_line(submission, places[i].line);
            Origin origin = source_origin(submission, places[i].line);
            text_add(&out->quote, "%s:%u%s%s:  ", origin.name, origin.line,
                     places[i].function[0] != '\0' ? ", in " : "", places[i].function);
            text_append_printable(&out->quote, line, smaller(strcspn(line, "\n"), LONGEST_QUOTE));
        }
    }
}

static bool open_traced(Judge *judge, Symbols *symbols) {
    *symbols = (Symbols){0};
    return compiler_rebuild(judge->kit, judge->submission, BUILD_TRACED,
                            judge->config->alignment) &&
           symbols_open(symbols);
}

/* The signal could not tell a load from a store, and x86-64 withholds a wild address. */
static void sharpen_message(const Inquiry *inquiry, Failure *failure) {
    const Access *access = &inquiry->trail.last_access;
    const Heap *heap = &inquiry->heap;
    bool runs_off_end = access->address - heap->base < heap->size;
    Failure sharper;
    fail_access(heap, inquiry->function, access->is_store ? "wrote to" : "read",
                runs_off_end ? heap->base + heap->size : access->address, &sharper);
    bool is_outside = field_hit(inquiry, access).kind == FIELD_OUTSIDE && access->size > 0;
    bool was_access = failure->fault >= FAULT_PAST_BREAK && failure->fault <= FAULT_WILD_POINTER;
    if (inquiry->died && was_access && inquiry->out->preface.length > 0) {
        snprintf(failure->message, sizeof failure->message,
                 "%s crashed when it used the address 0x%zx.", inquiry->function, access->address);
    } else if (inquiry->died && was_access && is_outside &&
               strcmp(failure_kind(&sharper), failure_kind(failure)) == 0) {
        snprintf(failure->message, sizeof failure->message, "%s", sharper.message);
    }
}

static void note_last_write(const Inquiry *inquiry, const Failure *failure) {
    size_t word = failure->suspects[0] / WORD;
    const Writer *writer = &inquiry->trail.writers[word % WRITERS_KEPT];
    const Access *store = last_store(inquiry, failure->suspects[0], 0);
    Chain chain = {{writer->word == word + 1 && writer->request >= inquiry->heap_began
                        ? writer->return_address
                        : 0}};
    Calls calls = symbols_calls(inquiry->symbols, store != NULL ? &store->chain : &chain);
    if (failure->suspect_count > 0 && calls.count > 0) {
        inquiry->out->last_write = calls.places[0];
        inquiry->out->last_write_op = store != NULL ? failure->op : writer->request;
    }
}

/* The requests since the last mm_init pass by themselves, so something has outlived it. */
static bool passes_in_a_new_process(const Inquiry *inquiry, const TraceResult *result) {
    SuiteEntry tail = *result->entry;
    tail.trace.requests += inquiry->heap_began;
    tail.trace.lines += inquiry->heap_began;
    tail.trace.length = result->failure.op + 1 - inquiry->heap_began;
    TraceResult again = {.entry = &tail};
    judge_stop_spare_worker(inquiry->judge);
    judge_trace(inquiry->judge, &again);
    text_free(&again.output.tail);
    return again.verdict == TRACE_PASSED;
}

static void blame_traced(Inquiry *inquiry, TraceResult *result) {
    FOR_EACH_STORE(store, inquiry) {
        symbols_expect(inquiry->symbols, store->chain.returns, MAX_CHAIN);
    }
    blame(inquiry);
    list_writes(inquiry);
    sharpen_message(inquiry, &result->failure);
    note_last_write(inquiry, &result->failure);
    if (inquiry->heap_began > 0 && passes_in_a_new_process(inquiry, result)) {
        set_cause(inquiry, "something is left over from the previous heap. mm_init must give every "
                           "static variable and list head its starting value again.");
    }
    memcpy(result->failure.cause, inquiry->cause, sizeof inquiry->cause);
}

/* `symbols` is NULL if there is no traced build. The graded one then still gives a drawing. */
static void explain_one(Judge *judge, Symbols *symbols, Explained *one) {
    TraceResult *result = one->result;
    Explanation *out = &one->explanation;
    const Request *request = &result->entry->trace.requests[result->failure.op];
    Inquiry *inquiry = allocate(1, sizeof *inquiry);
    Inquiry fresh = {judge,
                     symbols,
                     *request,
                     request_function(request),
                     judge->config->layout == LAYOUT_BLOCKINFO,
                     .out = out};
    *inquiry = fresh;
    bool traced = symbols != NULL && evidence_gather(inquiry, result, symbols->library);
    if (inquiry->failure.fault != FAULT_NONE && traced) {
        draw_failure(inquiry, &out->drawing);
    }
    if (traced) {
        blame_traced(inquiry, result);
    }
    if (symbols == NULL) {
        text_add(&out->gap, "the compiler could not build the file with -fsanitize=thread");
    } else if (inquiry->failure.fault == FAULT_TOO_SLOW) {
        text_add(&out->gap, "tracing this many requests takes too long. Try make shrink");
    } else if (out->calls.count == 0) {
        text_add(&out->gap, "built without optimisation, the file does not fail at this request");
    } else if (symbols->lacks_symbolizer) {
        text_add(&out->gap, "addr2line, which is part of binutils, is not installed");
    }
    if (!traced || inquiry->failure.fault == FAULT_NONE) {
        evidence_free(inquiry);
        *inquiry = fresh;
        judge_stop_spare_worker(judge);
        if (evidence_gather(inquiry, result, judge->submission->library)) {
            draw_failure(inquiry, &out->drawing);
        }
    }
    Calls places = out->calls.count > 0 || symbols == NULL
                       ? out->calls
                       : symbols_function(symbols, fresh.function);
    out->warning = find_warning(judge->submission, places.places, places.count);
    /* A variable that was never set can hold anything, so the writes prove nothing then. */
    if (out->warning != NULL && (strstr(out->warning, "is used uninitialized") != NULL ||
                                 strstr(out->warning, "is uninitialized when used") != NULL)) {
        snprintf(result->failure.cause, sizeof result->failure.cause,
                 "a variable is read before it is set.");
    }
    evidence_free(inquiry);
    free(inquiry);
}

void explain_failures(Judge *judge, Explanations *all) {
    if (all->count == 0) {
        return;
    }
    Symbols symbols;
    bool built = open_traced(judge, &symbols);
    int64_t began = clock_now();
    cpu_settle();
    for (Explained *one = all->items; one < all->items + all->count; one++) {
        const Failure *failure = &one->result->failure;
        progress_show("finding the line", (size_t)(one - all->items), all->count);
        if (failure->fault == FAULT_TOO_SLOW || failure->while_timed) {
            continue;
        }
        if (clock_now() - began < BUDGET) {
            explain_one(judge, built ? &symbols : NULL, one);
        } else {
            text_add(&one->explanation.gap,
                     "other failures used up the time. Run this trace alone");
        }
    }
    judge_stop_spare_worker(judge);
    check_settings(judge, all);
    for (Explained *one = all->items; one < all->items + all->count; one++) {
        quote_calls(judge->submission, &one->explanation);
        if (one->explanation.calls.count > 0) {
            one->result->failure.source = one->explanation.calls.places[0];
        }
    }
    cpu_release();
    symbols_close(&symbols);
}

Explanation explain_false_alarm(Judge *judge, const Exam *exam) {
    Explanation out = {0};
    Symbols symbols;
    if (open_traced(judge, &symbols) && exam->alarm.answer != ANSWER_CHANGED_HEAP) {
        Chain chain = exam_trace_false_alarm(judge, &exam->alarm, symbols.library);
        out.calls = symbols_calls(&symbols, &chain);
    }
    if (out.calls.count > 0) {
        text_add(&out.story, exam->alarm.answer == ANSWER_BROKEN ? "It returned from here:"
                                                                 : "It had got as far as here:");
        quote_calls(judge->submission, &out);
    }
    symbols_close(&symbols);
    return out;
}

Debugging explain_debugging(Judge *judge, const TraceResult results[], size_t count) {
    static const char *const deeds[] = {"calls mm_check", "calls mm_checkheap",
                                        "calls examine_heap", "prints"};
    Debugging found = {0};
    Symbols symbols;
    bool built = open_traced(judge, &symbols);
    for (size_t i = 0; built && found.what == NULL && i < count; i++) {
        Job job = judge_job(judge, &results[i].entry->trace);
        job.library = symbols.library;
        Replay replay;
        replay_start(&replay, judge, &job);
        Trail *trail = replay_trace_request(&replay, EVERY_REQUEST);
        trail->stop_at_debugging = true;
        if (results[i].verdict == TRACE_PASSED) {
            replay_advance(&replay, smaller(job.trace->length, SHORT_TRACE), DEPTH_ADDRESSES,
                           &(Failure){0});
        }
        Entry entry = trail->debugging;
        replay_stop(&replay, NULL);
        Calls calls = symbols_calls(&symbols, &entry.chain);
        size_t caller = entry.helper == HELPER_PRINT ? 0 : 1;
        if (entry.helper >= HELPER_CHECK && entry.helper <= HELPER_PRINT && caller < calls.count) {
            found = (Debugging){deeds[entry.helper - HELPER_CHECK], calls.places[caller]};
        }
    }
    symbols_close(&symbols);
    return found;
}
