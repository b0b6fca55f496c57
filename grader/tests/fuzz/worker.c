/* Whatever one call of a worker does, the judge marks it, mends the heap, and explains it. */
#include <stdlib.h>

#include "common/base/memory.h"
#include "judge/explain/code.h"
#include "judge/explain/explain.h"
#include "judge/mark/batches.h"
#include "mock.h"

#define MOST_REQUESTS 16

/* Nothing is compiled here: the mock writes the recording. */
const char *no_rebuild(void) __asm__("__wrap_compiler_rebuild");
const char *no_rebuild(void) {
    return "traced.so";
}

ToolResult no_tool(void) __asm__("__wrap_tool_run");
ToolResult no_tool(void) {
    return TOOL_MISSING;
}

/* Mallocs and frees, and then perhaps a realloc. */
static Trace choose_trace(Choices *choices) {
    Trace trace = trace_start();
    bool is_live[MOST_REQUESTS + 1] = {false};
    for (size_t left = choose_below(choices, MOST_REQUESTS); left > 0; left--) {
        uint32_t slot = (uint32_t)choose_below(choices, 2 * trace.slot_count);
        size_t size = 1 + choose_below(choices, 256) * (1 + choose_below(choices, 2) * 20);
        if (slot >= trace.slot_count || !is_live[slot]) {
            is_live[trace_add_malloc(&trace, size)] = true;
        } else if (left == 1 && size % 2 == 0) {
            trace_add(&trace, (Request){size, slot, .kind = REQUEST_REALLOC}, 0);
        } else {
            trace_add(&trace, (Request){.slot = slot, .kind = REQUEST_FREE}, 0);
            is_live[slot] = false;
        }
    }
    return trace;
}

static void mark_and_mend(Judge *judge, const Trace *trace) {
    Marking *marking = marking_start(judge, NULL);
    const Path *path = run_init(marking);
    for (size_t i = 1; path != NULL && i + 1 < trace->length; i++) {
        path = path_extend(&marking->newest, path, trace->requests[i]);
    }
    Request last = trace->requests[trace->length - 1];
    bool is_mended = path != NULL && last.kind != REQUEST_INIT && last.kind != REQUEST_REALLOC;
    if (last.kind == REQUEST_REALLOC && go_to_heap(marking, path)) {
        run_calls(marking, &(Requests){&last, 1, 1}, NULL, 0);
    } else if (is_mended) {
        path = follow_call(marking, path, last);
    }
    if (is_mended && path != NULL && path->mend_count > 0) {
        bool is_sound = go_to_heap(marking, path);
        assert(is_sound || mock_has_lied() || judge->config->layout == LAYOUT_ANY);
    }
    Mark marks[SITUATION_COUNT];
    table_mark(&marking->table, 0, marks);
    for (size_t id = 0; id < SITUATION_COUNT; id++) {
        assert(marks[id].credit >= 0 && marks[id].credit <= 1);
    }
    marking_free(marking);
}

static void judge_and_explain(Judge *judge, const Trace *trace) {
    SuiteEntry entry = {.trace = *trace};
    TraceResult result = {.entry = &entry};
    Explanations all = {0};
    judge_trace(judge, &result);
    explanations_add(&all, &result);
    explain_failures(judge, &all);
    for (size_t i = 0; i < all.count; i++) {
        Explanation *one = &all.items[i].explanation;
        Text *texts[] = {&one->preface, &one->drawing,          &one->story,           &one->values,
                         &one->earlier, &one->origins[0].words, &one->origins[1].words};
        for (size_t j = 0; j < COUNT_OF(texts); j++) {
            text_free(texts[j]);
        }
    }
    if (judge->code != NULL) {
        free(judge->code->functions);
        free(judge->code);
    }
    free(all.items);
    text_free(&result.output.tail);
}

int fuzz_one(const uint8_t *data, size_t size) {
    static Arena arena;
    static char source[] =
        "#define LEAST 32\nvoid insertFreeBlock(int b) { b = TAG_USED; }\n"
        "int get(int *p) { return *p; }\n"
        "void mm_free(int *p) { for (;;) { if (p) return; else p[1] = LEAST; } }";
    if (arena.heap == NULL) {
        arena = arena_create(MIB, OWN_TRACE_LENGTH);
    }
    Choices choices = {data, size};
    Config config = config_defaults();
    config.heap_limit = MIB;
    config.layout = choose_below(&choices, 3) == 1 ? LAYOUT_ANY : LAYOUT_BLOCKINFO;
    config.coalescing = choose_below(&choices, 4) == 1 ? COALESCING_DEFERRED : COALESCING_IMMEDIATE;
    Origin origin = {1, 1, "mm.c"};
    Submission submission = {.path = "mm.c",
                             .source = {source, sizeof source - 1, 0},
                             .origins = &origin,
                             .origin_count = 1,
                             .has_realloc = true,
                             .has_support = true,
                             .list_count = 1};
    Judge judge = {&config, &(Kit){0}, &submission, .arena = arena};
    judge.format = format_blockinfo(1, WORD);
    if (config.layout == LAYOUT_ANY) {
        Tags tags = {WORD >> choose_below(&choices, 2), choose_below(&choices, 2) == 1, true};
        judge.format = format_own(choose_below(&choices, 2), tags, 2 * WORD - tags.size, WORD);
    }
    Trace trace = choose_trace(&choices);
    mock_plan(trace.length - 1, choices);
    mark_and_mend(&judge, &trace);
    judge_and_explain(&judge, &trace);
    trace_free(&trace);
    free_kept_strings();
    return 0;
}
