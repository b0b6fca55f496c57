/* Describes a config's rubric in Markdown, for the students' README. */
#include "judge/report/report.h"

#include <stdio.h>

#include "common/base/memory.h"

static void print_scale(const char *what, Scale scale, double factor, const char *unit) {
    printf("%s: nothing at %g%s, everything at %g%s", what, factor * scale.zero, unit,
           factor * scale.full, unit);
}

static bool start_row(const Config *config, const char *name, double points) {
    if (points > 0) {
        printf("| %s | %g%s | ", name, points,
               config_is_extra(config, name) ? ", as extra credit" : "");
    }
    return points > 0;
}

static void print_passing(const Config *config) {
    if (config->situation_share == 0) {
        printf("The share of traces that pass |\n");
        return;
    }
    double points = config->correctness_points;
    bool with_realloc = config->realloc_points == 0 && config->realloc == SWITCH_ON;
    printf("%g for the situations of `mm_malloc`%s, shared equally; and %g more once those and "
           "the traces all pass |\n",
           points * config->situation_share,
           with_realloc ? ", `mm_free` and `mm_realloc`" : " and `mm_free`",
           points * (1 - config->situation_share));
}

static void print_speed_conditions(const Config *config) {
    printf(". Every workload must pass");
    if (config->speed_needs_utilization > 0) {
        printf(". Below %g%% utilization, it earns less in proportion",
               100 * config->speed_needs_utilization);
    }
}

void rubric_print(const Config *config) {
    printf("| Part | Points | Earned by |\n|---|---|---|\n");
    if (start_row(config, "correctness", config->correctness_points)) {
        print_passing(config);
    }
    if (start_row(config, "utilization", config->utilization_points)) {
        print_scale("The mean over the workloads", config->utilization, 100, "%");
        printf(" |\n");
    }
    if (start_row(config, "speed", config->speed_points)) {
        print_scale("The geometric mean over the workloads", config->speed, 1, "");
        print_speed_conditions(config);
        printf(" |\n");
    }
    if (start_row(config, "realloc", config->realloc_points)) {
        printf("A third each for passing %sthe traces that use it, ",
               config->situation_share > 0 ? "its situations and " : "");
        print_scale("their utilization (mean", config->realloc_utilization, 100, "%");
        print_scale(") and their speed (mean", config->realloc_speed, 1, "");
        printf(") |\n");
    }
    if (start_row(config, "checker", config->checker_points)) {
        printf(
            "The share of damaged heaps that `mm_check` catches, if it passes every sound one |\n");
    }
    if (start_row(config, "bad_frees", config->bad_frees_points)) {
        printf("The share of the five situations with a bad pointer that pass |\n");
    }
    if (start_row(config, "calloc", config->calloc_points)) {
        printf("Half for the zeros, and half for refusing a product that overflows |\n");
    }
    double total = config_total_points(config);
    for (size_t i = 0; i < config->manual.count; i++) {
        const ManualPart *part = &config->manual.items[i];
        start_row(config, part->name, part->points);
        printf("Staff mark this by hand |\n");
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
