/* Says where the heap's bytes went at the peak. */
#include "judge/report/report.h"

const UseName use_names[USE_COUNT] = {
    {"payload", "payload", "what the program asked for", NULL},
    {"headers", "headers", "with the list heads and the end marker",
     "The blocks are so small that their headers count. Only another layout saves those."},
    {"padding", "padding", "inside used blocks, but not asked for",
     "Blocks are larger than their requests need. Split whenever the rest can be a block, and "
     "round up no further than the alignment and the minimum size demand."},
    {"free_holes", "free holes", "free blocks between used ones", NULL},
    {"gaps", "gaps", "between payloads: records, padding and holes", NULL},
    {"unused_end", "unused end", "free space at the end of the heap", NULL},
    {"later_growth", "later growth", "added after the peak", NULL},
};

static const struct {
    const char *what, *advice;
} reasons[REASON_COUNT] = {
    {"there was little or no free memory", NULL},
    {"one gap was large enough, but was not used",
     "See whether that gap is one free block, and whether a search can find it."},
    {"the free memory was in pieces too small",
     "Which block a search picks decides how many such pieces there are. Taking a block that fits "
     "tightly keeps the large ones whole."},
    {"a payload moved, though there was room behind it",
     "Let it grow into the free block that follows it."},
    {"the last payload in the heap moved",
     "The last block can grow along with the heap, and need not move."},
    {"a payload moved, as a newer one had taken the room behind it",
     "A small block took the room behind the growing one. Leave spare room with a block that "
     "grows, or place small blocks elsewhere."},
    {"a payload moved, as an older one lay behind it",
     "After a move, the payload has most room to grow at the end of the heap."},
};

size_t bytes_used(const TraceResult *result, Use use) {
    return use == USE_LATER ? result->heap_size - result->peak.heap_size : result->peak.bytes[use];
}

static double percent_used(const TraceResult *result, Use use) {
    return result->heap_size > 0 ? 100 * (double)bytes_used(result, use) / (double)result->heap_size
                                 : 0;
}

static Use largest_waste(const TraceResult *result) {
    Use largest = USE_HEADERS;
    for (Use use = USE_HEADERS; use < USE_COUNT; use++) {
        if (bytes_used(result, use) > bytes_used(result, largest)) {
            largest = use;
        }
    }
    return largest;
}

void print_largest_waste(const TraceResult *result) {
    Use use = largest_waste(result);
    say("  %2.0f%% %s\n", percent_used(result, use), use_names[use].label);
}

/* Returns the advice for the avoidable reason that grew the heap most, or NULL. */
static const char *print_growth(const TraceResult *result, const Growth *growth) {
    Reason worst = GREW_PAST_A_GAP;
    say("  Why the heap grew:\n       bytes  requests\n");
    for (Reason reason = 0; reason < REASON_COUNT; reason++) {
        if (growth->by[reason].growth > 0) {
            say("    %8zu  %8zu  %s\n", growth->by[reason].growth, growth->by[reason].count,
                reasons[reason].what);
        }
        if (reason != GREW_WHEN_FULL && growth->by[reason].growth > growth->by[worst].growth) {
            worst = reason;
        }
    }
    say("\n");
    if (growth->by[worst].growth < result->heap_size / 10) {
        return NULL;
    }
    print_paragraph(2, "Look at request %zu, where %s.", growth->by[worst].example,
                    reasons[worst].what);
    if (worst == GREW_PAST_PIECES && growth->loose_fits <= growth->fits / 20) {
        return "Your search already takes a tight block here. Such pieces are left when "
               "small payloads stay between large ones that go. Try to keep the two kinds apart.";
    }
    return reasons[worst].advice;
}

void print_usage(const TraceResult *result, const Growth *growth) {
    say("  Where the heap's %zu bytes went, at the peak (request %zu):\n", result->heap_size,
        result->peak.request);
    for (Use use = 0; use < USE_COUNT; use++) {
        if (bytes_used(result, use) > 0) {
            say("    %-12s %9zu %5.1f%%  %s\n", use_names[use].label, bytes_used(result, use),
                percent_used(result, use), use_names[use].meaning);
        }
    }
    say("\n");
    Use largest = largest_waste(result);
    /* In a short trace, only padding says anything about the design. */
    bool is_telling = result->entry->scored || largest == USE_PADDING;
    if (!is_telling || percent_used(result, largest) < 10) {
        return;
    }
    const char *advice = use_names[largest].advice;
    if (advice == NULL && growth->by[GREW_WHEN_FULL].count > 0) {
        advice = print_growth(result, growth);
    }
    if (advice != NULL) {
        print_paragraph(2, "%s", advice);
        say("\n");
    }
}
