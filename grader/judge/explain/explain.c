#include "judge/explain/internal.h"

#include <stdio.h>
#include <string.h>

#include "common/base/progress.h"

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
static void sharpen_message(const Inquiry *inquiry, Message cause, Failure *failure) {
    const Access *access = &inquiry->recording.last_access;
    const Heap *heap = &inquiry->heap;
    if (cause.id == JUNK_FOR_SIZE_ZERO) {
        snprintf(failure->message, sizeof failure->message,
                 "mm_realloc returned %s for size 0. mm_free failed when it was given that.",
                 heap_name(heap, cause.numbers[0]).text);
        return;
    }
    bool was_access = failure->fault >= FAULT_PAST_BREAK && failure->fault <= FAULT_WILD_POINTER;
    if (!inquiry->died || !was_access) {
        return;
    }
    if (cause.id == ADDRESS_CUT) {
        snprintf(failure->message, sizeof failure->message,
                 "%s crashed when it used the address 0x%zx.", inquiry->function, access->address);
        return;
    }
    bool runs_off_end = access->address - heap->base < heap->size;
    Failure sharper;
    fail_access(heap, inquiry->function, access->is_store ? "wrote to" : "read",
                runs_off_end ? heap->base + heap->size : access->address, &sharper);
    bool is_outside = field_hit(inquiry, access).kind == FIELD_OUTSIDE && access->size > 0;
    if (is_outside && strcmp(failure_kind(&sharper), failure_kind(failure)) == 0) {
        snprintf(failure->message, sizeof failure->message, "%s", sharper.message);
    }
}

static void note_last_write(const Inquiry *inquiry, const Failure *failure, Explanation *out) {
    const Writer *writer = earlier_writer(inquiry, failure->suspects[0]);
    const Access *store = last_store(inquiry, failure->suspects[0], 0);
    Chain chain = {0};
    size_t op = inquiry->op;
    if (store != NULL) {
        chain = store->chain;
    } else if (writer != NULL) {
        chain.returns[0] = writer->return_address;
        op = writer->request;
    }
    Calls calls = symbols_calls(inquiry->symbols, &chain);
    if (failure->suspect_count > 0 && calls.count > 0) {
        out->last_write = calls.places[0];
        out->last_write_op = op;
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

static void write_story(const Finding *finding, const Names *names, Text *story) {
    if (finding->missing.id != NO_MESSAGE) {
        text_add(story, "A write is missing: this call did not ");
        message_write(story, finding->missing, names);
        text_add(story, ". ");
    }
    message_write(story, finding->lead, names);
}

static void write_cause(const Finding *finding, const Names *names, Failure *failure) {
    Text cause = {0};
    if (finding->lead.id == BROKEN_PRECONDITION && finding->cause.id < KEEPS_TRYING) {
        text_add(&cause, "%s was called wrongly: ", names->helper);
    }
    message_write(&cause, finding->cause, names);
    snprintf(failure->cause, sizeof failure->cause, "%s", text_string(&cause));
    text_free(&cause);
}

static Calls calls_of(const Inquiry *inquiry, const Finding *finding) {
    Calls calls = finding->lead.id == SIZE_CAME_FROM
                      ? symbols_calls(inquiry->symbols, &finding->chain)
                      : telling_calls(inquiry, &finding->chain);
    if (calls.count > 0) {
        return calls;
    }
    const char *function = finding->function != NULL ? finding->function : inquiry->function;
    return symbols_function(inquiry->symbols, function);
}

static const Finding unset_finding = {.lead = {.id = UNSET_HERE}, .cause = {.id = UNSET_VARIABLE}};

/* Also notes any other warning that bears on these places. An unset variable can hold anything, so
 * the writes then prove nothing. */
static bool blame_unset_variable(const Submission *submission, const Calls *calls, Known known,
                                 Explanation *out) {
    Warning warning = find_warning(submission, calls->places, calls->count, known);
    out->warning = warning.text;
    if (warning.unset.line == 0) {
        return false;
    }
    out->calls = (Calls){{warning.unset}, 1};
    out->store_missing = false;
    return true;
}

/* The traced build does not get as far as the failure. A variable that is not set can do that. */
static void explain_untraced(const Inquiry *inquiry, TraceResult *result, Explanation *out) {
    Calls calls = symbols_function(inquiry->symbols, inquiry->function);
    if (blame_unset_variable(inquiry->judge->submission, &calls, KNOWN_FUNCTION, out)) {
        Names names = {inquiry->function, .source = ""};
        write_story(&unset_finding, &names, &out->story);
        write_cause(&unset_finding, &names, &result->failure);
    }
}

/* gcc fills a variable that is not set with 0xfe, and clang with 0xaa. */
static bool died_of_unset_pointer(const Inquiry *inquiry) {
    uint64_t high_half = inquiry->recording.last_access.address >> 32;
    return inquiry->died && (high_half == 0xfefefefe || high_half == 0xaaaaaaaa);
}

static void explain_traced(const Inquiry *inquiry, TraceResult *result, Explanation *out) {
    const Submission *submission = inquiry->judge->submission;
    FOR_EACH_STORE(store, inquiry) {
        symbols_expect(inquiry->symbols, store->chain.returns, MAX_CHAIN);
    }
    Finding finding = blame(inquiry);
    Calls calls = calls_of(inquiry, &finding);
    out->calls = finding.lead.id != NO_MESSAGE ? calls : (Calls){0};
    out->store_missing = finding.missing.id != NO_MESSAGE;
    list_writes(inquiry, finding.wrong, out);
    if (inquiry->lead.kind == LEAD_NONE) {
        sharpen_message(inquiry, finding.cause, &result->failure);
        note_last_write(inquiry, &result->failure, out);
    }
    if (finding.cause.id == ADDRESS_CUT) {
        text_add(&out->preface, "This file assumes that an address has 32 bits. It has 64.");
    }

    Known known = out->store_missing ? KNOWN_MISSING_WRITE : KNOWN_LINE;
    if (out->calls.count == 0 || died_of_unset_pointer(inquiry)) {
        known = KNOWN_FUNCTION;
    }
    if (blame_unset_variable(submission, &calls, known, out)) {
        finding = unset_finding;
    } else if (died_of_unset_pointer(inquiry)) {
        finding.cause = unset_finding.cause;
    } else if (inquiry->heap_began > 0 && passes_in_a_new_process(inquiry, result)) {
        finding.cause = CAUSE(LEFT_FROM_LAST_HEAP);
    }
    Names names = {inquiry->function, finding.helper, submission->source.bytes};
    write_story(&finding, &names, &out->story);
    write_cause(&finding, &names, &result->failure);
}

/* The usual rules take every call for a plain one. These calls go wrong in few ways. */
static void explain_variant(const Inquiry *inquiry, Explanation *out) {
    const Recording *recording = &inquiry->recording;
    const Access *wrong =
        is_bad_free(&inquiry->request) && recording->store_count > 0 ? recording->stores : NULL;
    const Chain *chain = &recording->last_exit;
    const char *story = "It ended here:";
    if (wrong != NULL) {
        chain = &wrong->chain;
        story = "The first write:";
    } else if (inquiry->died) {
        chain = &recording->last_step;
        story = "It had got as far as here:";
    }
    out->calls = telling_calls(inquiry, chain);
    text_add(&out->story, "%s", out->calls.count > 0 ? story : "");
    list_writes(inquiry, wrong, out);
}

static const char *why_no_line(const Inquiry *inquiry, const Explanation *out) {
    if (inquiry->symbols == NULL) {
        return "the compiler could not build the file with -fsanitize=thread";
    }
    if (inquiry->failure.fault == FAULT_TOO_SLOW && out->calls.count == 0) {
        return "tracing this many requests takes too long. Cut the trace down first";
    }
    if (out->calls.count == 0) {
        return "built without optimisation, the file does not fail at this request";
    }
    return inquiry->symbols->lacks_symbolizer
               ? "addr2line, which is part of binutils, is not installed"
               : "";
}

/* Gathers the evidence on the request that seems to be at fault. Sets `is_traced` to whether there
 * is any. */
static Inquiry *inquire(Judge *judge, Symbols *symbols, const TraceResult *result,
                        bool *is_traced) {
    bool is_variant = result->entry->trace.requests[result->failure.op].variant != VARIANT_NONE;
    bool follows_leads = symbols != NULL && judge->config->layout == LAYOUT_ANY && !is_variant;
    Inquiry *inquiry = inquiry_start(judge, symbols, result,
                                     follows_leads ? lead_from_tags(judge, result) : (Lead){0});
    *is_traced = symbols != NULL && evidence_gather(inquiry, result, symbols->library);
    if (!*is_traced || !follows_leads || inquiry->failure.fault == FAULT_NONE) {
        return inquiry;
    }
    /* Looking for a lead replays the trace, so the heap has to be got again either way. */
    Lead lead = lead_from_links(inquiry, result);
    lead = lead.kind != LEAD_NONE ? lead : inquiry->lead;
    inquiry_free(inquiry);
    inquiry = inquiry_start(judge, symbols, result, lead);
    *is_traced = evidence_gather(inquiry, result, symbols->library);
    return inquiry;
}

static void tell_of_earlier_request(const Inquiry *inquiry, Explanation *out) {
    const Lead *lead = &inquiry->lead;
    out->earlier_op = inquiry->op;
    snprintf(out->earlier_call, sizeof out->earlier_call, "%s", inquiry->failure.call);
    out->earlier_block = inquiry->failure.has_block ? inquiry->failure.block : lead->block;
    out->has_earlier_block = out->earlier_block != NOWHERE;
    if (lead->kind == LEAD_BROKEN_TAGS) {
        text_add(&out->earlier, "%s", inquiry->failure.message);
    } else {
        static const MessageId results[] = {
            [LEAD_STILL_LISTED] = LEFT_A_LINK,        [LEAD_NOT_LISTED] = LEFT_NO_LINK,
            [LEAD_LINKS_DISAGREE] = LEFT_LINKS_APART, [LEAD_LEFT_JUNK] = LEFT_JUNK,
            [LEAD_WRONG_LINK] = WROTE_A_LINK,         [LEAD_TINY_BLOCK] = MADE_A_TINY_BLOCK};
        message_write(&out->earlier, CAUSE(results[lead->kind], {lead->block}),
                      &(Names){inquiry->function, .source = ""});
    }
}

/* `symbols` is NULL if there is no traced build. The graded one then still gives a drawing. */
static void explain_one(Judge *judge, Symbols *symbols, Explained *one) {
    TraceResult *result = one->result;
    Explanation *out = &one->explanation;
    bool is_traced = false;
    Inquiry *inquiry = inquire(judge, symbols, result, &is_traced);
    bool is_at_fault =
        inquiry->failure.fault != FAULT_NONE || inquiry->lead.kind > LEAD_BROKEN_TAGS;
    bool fails_when_traced = is_traced && is_at_fault;
    if (fails_when_traced && inquiry->lead.kind != LEAD_NONE) {
        tell_of_earlier_request(inquiry, out);
    }
    if (fails_when_traced && inquiry->has_blocks) {
        out->format = format_in_words(&judge->format);
    }
    if (fails_when_traced) {
        draw_failure(inquiry, &out->drawing);
    }
    if (is_traced && inquiry->request.variant != VARIANT_NONE) {
        explain_variant(inquiry, out);
    } else if (is_traced) {
        explain_traced(inquiry, result, out);
    } else if (symbols != NULL) {
        explain_untraced(inquiry, result, out);
    }
    text_add(&out->gap, "%s", why_no_line(inquiry, out));
    inquiry_free(inquiry);
    if (fails_when_traced) {
        return;
    }
    inquiry = inquiry_start(judge, symbols, result, (Lead){0});
    judge_stop_spare_worker(judge);
    if (evidence_gather(inquiry, result, judge->submission->library)) {
        draw_failure(inquiry, &out->drawing);
    }
    inquiry_free(inquiry);
}

void explain_failures(Judge *judge, Explanations *all) {
    if (all->count == 0) {
        return;
    }
    Symbols symbols;
    bool built = symbols_open(&symbols, judge);
    int64_t began = time_worked();
    cpu_settle();
    for (Explained *one = all->items; one < all->items + all->count; one++) {
        const Failure *failure = &one->result->failure;
        progress_show("finding the line", (size_t)(one - all->items), all->count);
        if (failure->fault == FAULT_TOO_SLOW || failure->while_timed) {
            continue;
        }
        if (one->is_repeat && all->skips_repeats) {
            continue;
        }
        if (time_worked() - began < BUDGET) {
            explain_one(judge, built ? &symbols : NULL, one);
        } else {
            text_add(&one->explanation.gap,
                     "other failures used up the time. Run this trace alone");
        }
    }
    judge_stop_spare_worker(judge);
    check_settings(judge, all);
    for (Explained *one = all->items; one < all->items + all->count; one++) {
        blame_swallowed_line(judge->submission, &one->result->failure);
        quote_calls(judge->submission, &one->explanation);
        if (one->explanation.calls.count > 0) {
            one->result->failure.source = one->explanation.calls.places[0];
        }
    }
    cpu_release();
    symbols_close(&symbols);
}
