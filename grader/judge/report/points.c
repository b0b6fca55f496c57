/* Prints the measurements and the parts of the score, with advice on each lost point. */

#include <string.h>

#include "common/base/memory.h"
#include "judge/report/report.h"

#define BASIS_COLUMN 28

static bool is_measured(const TraceResult *result) {
    return result->entry->scored && result->verdict == TRACE_PASSED;
}

static const TraceResult *end_of_traces(const Grading *grading) {
    return grading->found.traces + grading->found.trace_count;
}

bool is_ranked(const Grading *grading) {
    return grading->verdict == VERDICT_PASS &&
           grading->score.plain.skipped + grading->score.with_realloc.skipped == 0;
}

static bool has_speed(const Grading *grading) {
    bool is_graded = !grading->unscored && grading->config.checkpoint == SWITCH_OFF;
    return is_graded && grading->is_native && !grading->was_silenced;
}

static void print_workload(const Grading *grading, const TraceResult *result, int width) {
    size_t requests = result->entry->trace.length - 1;
    say("  %-*s  %8zu  %10.1f%%", width, result->entry->name, requests,
        100 * trace_utilization(result));
    if (has_speed(grading)) {
        say("  %6.3f  %10.1f", trace_speed(result), result->cost / (double)requests);
    }
    print_largest_waste(result);
}

/* Each side of the rubric has its own rows, so that its means are those of the rows. */
static void print_side(const Grading *grading, bool for_realloc, int width) {
    const char *cost = grading->config.speed_method == SPEED_TIMED ? "ns/request" : "instr/req.";
    bool any = false;
    for (const TraceResult *one = grading->found.traces; one < end_of_traces(grading); one++) {
        if (!is_measured(one) || counts_for_realloc(&grading->config, one) != for_realloc) {
            continue;
        }
        if (!any) {
            say("  %-*s  requests  utilization%s%s  most waste\n", width,
                for_realloc ? "with realloc" : "workload", has_speed(grading) ? "   speed  " : "",
                has_speed(grading) ? cost : "");
        }
        any = true;
        print_workload(grading, one, width);
    }
}

void print_workloads(const Grading *grading) {
    size_t width = strlen("with realloc");
    for (const TraceResult *one = grading->found.traces; one < end_of_traces(grading); one++) {
        if (is_measured(one)) {
            width = larger(width, strlen(one->entry->name));
        }
    }
    print_side(grading, false, (int)width);
    print_side(grading, true, (int)width);
    end_paragraph();
}

/* The measured trace of one side for which `figure` is least. */
static const TraceResult *worst_trace(const Grading *grading, bool for_realloc,
                                      double (*figure)(const TraceResult *)) {
    const TraceResult *worst = NULL;
    for (const TraceResult *one = grading->found.traces; one < end_of_traces(grading); one++) {
        bool counts = is_measured(one) && counts_for_realloc(&grading->config, one) == for_realloc;
        if (counts && (worst == NULL || figure(one) < figure(worst))) {
            worst = one;
        }
    }
    return worst;
}

static const char *with_command(const Grading *grading, const char *words,
                                const TraceResult *result) {
    const char *command =
        suggest(&grading->setting, "check", result ? name_to_type(result) : NULL, NULL);
    return format("%s: %s", words, command);
}

static const char *step_to_pass(const Grading *grading, const Side *side) {
    unsigned lacking = grading->found.situations.lacking;
    for (size_t i = 0; i < grading->explanations.count; i++) {
        const TraceResult *failed = grading->explanations.items[i].result;
        if (counts_for_realloc(&grading->config, failed) == side->for_realloc) {
            return with_command(grading, "fix this failure", failed);
        }
    }
    if (side->skipped > 0) {
        return "write mm_realloc";
    }
    if (first_policy_miss(grading) != NULL) {
        return with_command(grading, "keep the course's policy",
                            &first_policy_miss(grading)->shown);
    }
    if ((lacking & HABIT_REUSE) != 0) {
        return "serve requests from memory that was freed";
    }
    if ((lacking & HABIT_SPLIT) != 0) {
        return "split a free block that is larger than the request";
    }
    return "merge free blocks that are neighbours";
}

static const char *step_to_waste_less(const Grading *grading, const Side *side) {
    if (side->scored_and_passed < side->scored) {
        return "pass every workload, since one that fails counts as 0%";
    }
    return with_command(grading, "see where the memory goes",
                        worst_trace(grading, side->for_realloc, trace_utilization));
}

static const char *step_to_speed_up(const Grading *grading, const Side *side) {
    if (side->scored_and_passed < side->scored) {
        return "pass every workload";
    }
    if (grading->debugging.what != NULL) {
        return format("take out the debugging on line %u",
                      source_origin(&grading->submission, grading->debugging.place.line).line);
    }
    if (side->reuse_factor < 1) {
        return "raise the utilization first";
    }
    return with_command(grading, "see where the time goes",
                        worst_trace(grading, side->for_realloc, trace_speed));
}

static const char *step_for_realloc(const Grading *grading) {
    const Side *side = &grading->score.with_realloc;
    if (side->passing_credit < 1 - 1e-12) {
        return step_to_pass(grading, side);
    }
    if (side->utilization_credit < 1) {
        return step_to_waste_less(grading, side);
    }
    return step_to_speed_up(grading, side);
}

const char *next_step(const Grading *grading, const Part *part) {
    if (part->score == part->max_score || grading->found.trace_count == 0) {
        return "";
    }
    switch (part->kind) {
    case PART_CORRECTNESS:
        return step_to_pass(grading, &grading->score.plain);
    case PART_UTILIZATION:
        return step_to_waste_less(grading, &grading->score.plain);
    case PART_SPEED:
        return step_to_speed_up(grading, &grading->score.plain);
    case PART_REALLOC:
        return step_for_realloc(grading);
    case PART_BAD_FREES:
        return with_command(grading, "have mm_free notice each bad pointer", NULL);
    case PART_CALLOC:
        return with_command(grading, "get mm_calloc right", NULL);
    default:
        if (grading->found.exam.outcome == EXAM_NO_SOUND_HEAP) {
            return "fix the failures, and see that mm_check only reads the heap";
        }
        if (grading->found.exam.caught == 0 && grading->found.exam.outcome != EXAM_FALSE_ALARM) {
            return "have mm_check test the rules of a sound heap, one at a time";
        }
        return with_command(grading, "see what mm_check gets wrong", NULL);
    }
}

static void print_rivals(const Grading *grading) {
    const Rivals *rivals = &grading->config.rivals;
    say("  %-28s %11s  %6s\n", "To strive for, unscored", "utilization", "speed");
    say("  %-28s %10.1f%%  %6.2f\n", "this file, on all workloads",
        100 * grading->score.utilization, grading->score.speed);
    for (const Rival *rival = rivals->items; rival < rivals->items + rivals->count; rival++) {
        say("  %-28s %10.1f%%  %6.2f\n", rival->name, 100 * rival->utilization, rival->speed);
    }
    say("\n");
}

static void print_next_step(const Grading *grading, const Part *part) {
    const char *step = next_step(grading, part);
    const char *colon = strstr(step, ": ");
    if (colon != NULL) {
        /* The command gets a line of its own, to be pasted. */
        print_paragraph(BASIS_COLUMN, "Next: %.*s:", (int)(colon - step), step);
        say("%*s%s\n", BASIS_COLUMN + 2, "", colon + strlen(": "));
    } else if (*step != '\0') {
        print_paragraph(BASIS_COLUMN, "Next: %s", step);
    }
}

void print_parts(const Grading *grading, bool with_next_steps) {
    const Score *score = &grading->score;
    for (const Part *part = score->parts; part < score->parts + score->part_count; part++) {
        say("  %-12s %5g / %-4g ", part->name, part->score, part->max_score);
        const char *remark = part->is_extra ? "extra credit: " : "";
        print_hanging(BASIS_COLUMN, format("%s%s", remark, part->basis));
        if (with_next_steps) {
            print_next_step(grading, part);
        }
    }
    for (size_t i = 0; score->part_count > 0 && i < grading->config.manual.count; i++) {
        const ManualPart *part = &grading->config.manual.items[i];
        say("  %-12s     ? / %-4g marked by staff, and not in this score\n", part->name,
            part->points);
    }
    end_paragraph();
    bool has_full_marks = score->score >= score->max_score && score->speed > 0;
    bool can_compare = grading->with_situations && grading->config.rivals.count > 0;
    if (has_full_marks && can_compare) {
        print_rivals(grading);
    }
}
