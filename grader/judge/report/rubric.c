/* Describes a config's rubric in Markdown, for the students' README. */
#include "judge/report/report.h"

#include <stdio.h>

#include "common/base/memory.h"

static const char *scale_in_words(Scale scale, double factor, const char *unit) {
    return format("nothing at %g%s, everything at %g%s", factor * scale.zero, unit,
                  factor * scale.full, unit);
}

static const char *correctness_in_words(const Config *config) {
    if (config->situation_share == 0) {
        return "The share of traces that pass";
    }
    double points = config->correctness_points;
    bool with_realloc = config->realloc_points == 0 && config->realloc == SWITCH_ON;
    return format(
        "%g for the situations of `mm_malloc`%s, shared equally; and %g more once those and "
        "the traces all pass",
        points * config->situation_share,
        with_realloc ? ", `mm_free` and `mm_realloc`" : " and `mm_free`",
        points * (1 - config->situation_share));
}

static const char *speed_in_words(const Config *config) {
    const char *words =
        format("The geometric mean over the workloads: %s. Every workload must pass",
               scale_in_words(config->speed, 1, ""));
    if (config->speed_needs_utilization == 0) {
        return words;
    }
    return format("%s. Below %g%% utilization, it earns less in proportion", words,
                  100 * config->speed_needs_utilization);
}

static void print_part(const Config *config, const char *name, double points,
                       const char *earned_by) {
    if (points > 0) {
        printf("| %s | %g%s | %s |\n", name, points,
               config_is_extra(config, name) ? ", as extra credit" : "", earned_by);
    }
}

void rubric_print(const Config *config) {
    /* In the order of PartKind. */
    const char *earned_by[MAX_PARTS] = {
        correctness_in_words(config),
        format("The mean over the workloads: %s", scale_in_words(config->utilization, 100, "%")),
        speed_in_words(config),
        format("A third each for passing %sthe traces that use it, their utilization (mean: %s) "
               "and their speed (mean: %s)",
               config->situation_share > 0 ? "its situations and " : "",
               scale_in_words(config->realloc_utilization, 100, "%"),
               scale_in_words(config->realloc_speed, 1, "")),
        "The share of damaged heaps that `mm_check` catches, if it passes every sound one",
        "The share of the five situations with a bad pointer that pass",
        "Half for the zeros, and half for refusing a product that overflows"};
    printf("| Part | Points | Earned by |\n|---|---|---|\n");
    for (PartKind kind = 0; kind < MAX_PARTS; kind++) {
        print_part(config, part_names[kind], config_points(config, kind), earned_by[kind]);
    }
    double total = config_total_points(config);
    for (size_t i = 0; i < config->manual.count; i++) {
        const ManualPart *part = &config->manual.items[i];
        print_part(config, part->name, part->points, "Staff mark this by hand");
        total += config_is_extra(config, part->name) ? 0 : part->points;
    }
    printf("| total | %g | |\n\n", total);
    if (config->checkpoint_points > 0 && config->checkpoint == SWITCH_OFF) {
        printf("The checkpoint is graded apart, out of %g. It counts only the correctness of "
               "`mm_malloc` and `mm_free`.\n`make grade CHECKPOINT=1` gives its score.\n\n",
               config->checkpoint_points);
    }

    printf("Payloads are aligned to %zu bytes, the heap can grow to %g MiB, and you may keep %zu\n"
           "bytes of global and static variables. ",
           config->alignment, (double)config->heap_limit / MIB, config->static_limit);
    if (config->layout == LAYOUT_ANY) {
        printf("The format of the heap is yours to choose.\n");
    } else {
        printf("The heap must keep the BlockInfo format%s.\n",
               config->coalescing == COALESCING_DEFERRED ? ",\nbut you may put off coalescing"
                                                         : "");
    }
    if (config->pointer_size == 4) {
        printf(
            "\nYour file is built as a 32-bit program, so a pointer and a `size_t` have 4 bytes.\n"
            "`make doctor` says whether your machine can do that.\n");
    }
}
