/* Turns the results into points, by the rubric. */
#include "judge/score/score.h"

#include <math.h>

double trace_utilization(const TraceResult *result) {
    bool measured = result->verdict == TRACE_PASSED && result->heap_size > 0;
    return measured ? (double)result->peak_payload / (double)result->heap_size : 0;
}

double trace_speed(const TraceResult *result) {
    bool measured = result->verdict == TRACE_PASSED && result->cost > 0;
    return measured ? result->yardstick_cost / result->cost : 0;
}

bool counts_for_realloc(const Config *config, const TraceResult *result) {
    return result->entry->trace.uses_realloc && config->realloc_points > 0;
}

static double credit(double value, double zero, double full) {
    return fmin(1, fmax(0, (value - zero) / (full - zero)));
}

/* Failing a trace on purpose must never lift the speed. So speed earns nothing until every scored
 * trace passes. */
static void add_credits(Side *side, const Config *config, unsigned lacking) {
    Scale utilization = side->for_realloc ? config->realloc_utilization : config->utilization;
    Scale speed = side->for_realloc ? config->realloc_speed : config->speed;
    side->utilization_credit = credit(side->utilization, utilization.zero, utilization.full);
    side->reuse_factor = side->utilization < config->speed_needs_utilization
                             ? side->utilization / config->speed_needs_utilization
                             : 1;
    if (config->speed_needs_utilization > 0) {
        side->reuse_factor = fmin(side->reuse_factor, 1 - __builtin_popcount(lacking) / 3.0);
    }
    if (side->timed == side->scored) {
        /* Each doubling earns the same, so a given noise costs the same anywhere on the scale. */
        side->speed_credit =
            side->reuse_factor * credit(log(side->speed), log(speed.zero), log(speed.full));
    }
}

static void add_workload(Side *side, const TraceResult *result) {
    side->scored++;
    if (result->verdict == TRACE_PASSED) {
        side->scored_and_passed++;
    }
    side->utilization_sum += trace_utilization(result);
    if (trace_speed(result) > 0) {
        side->timed++;
        side->log_speed_sum += log(trace_speed(result));
    }
}

static Side measure_side(const Config *config, const Results *results, bool for_realloc) {
    Side side = {.for_realloc = for_realloc};
    for (size_t i = 0; i < results->trace_count; i++) {
        const TraceResult *result = &results->traces[i];
        if (counts_for_realloc(config, result) != for_realloc) {
            continue;
        }
        side.count++;
        if (result->verdict == TRACE_PASSED) {
            side.passed++;
        } else if (result->verdict == TRACE_SKIPPED) {
            side.skipped++;
        }
        if (result->entry->scored) {
            add_workload(&side, result);
        }
    }
    if (side.scored > 0) {
        side.utilization = side.utilization_sum / (double)side.scored;
        side.speed = side.timed > 0 ? exp(side.log_speed_sum / (double)side.timed) : 0;
        add_credits(&side, config, results->situations.lacking);
    }
    return side;
}

/* Down to a tenth, so that nothing short of full marks reads as full marks. */
static double points_earned(double points, double share) {
    return share > 1 - 1e-12 ? points : floor(points * share * 10 + 1e-9) / 10;
}

static void add_part(Score *score, PartKind kind, double points, double share, const char *basis) {
    if (points > 0) {
        double earned = points_earned(points, share);
        bool is_extra = config_is_extra(score->config, part_names[kind]);
        score->parts[score->part_count++] =
            (Part){kind, part_names[kind], earned, points, basis, is_extra};
        score->score += earned;
        score->max_score += is_extra ? 0 : points;
    }
}

/* The mean credit of one function's situations, or -1 if none was run. */
static double function_credit(const SituationResults *all, RequestKind function) {
    double sum = 0;
    double count = 0;
    for (const SituationResult *one = all->results; one < all->results + all->count; one++) {
        if (one->situation->function == function &&
            one->situation->optional_part == OPTIONAL_NONE) {
            sum += one->mark.credit;
            count++;
        }
    }
    return count > 0 ? sum / count : -1;
}

/* Works out side->passing_credit, and returns its working. The situations of `count` functions,
 * from `first` on, divide their share equally. The rest is earned only if nothing falls short. */
static const char *credit_passing(Side *side, const Config *config, const SituationResults *all,
                                  RequestKind first, size_t count, double points) {
    double share = all->count > 0 ? config->situation_share : 0;
    if (share == 0) {
        side->passing_credit = (double)side->passed / (double)side->count;
        return format("%zu of %zu traces pass", side->passed, side->count);
    }
    Text working = {0};
    bool flawless = side->passed == side->count;
    for (RequestKind function = first; function < first + count; function++) {
        double earned = function_credit(all, function);
        double worth = share / (double)count;
        flawless &= earned == 1;
        side->passing_credit += worth * earned;
        text_add(&working, "%s %.3g/%.3g, ", request_function(&(Request){.kind = function}),
                 points * worth * earned, points * worth);
    }
    side->passing_credit += flawless ? 1 - share : 0;
    text_add(&working, "all correct %.3g/%.3g", flawless ? points * (1 - share) : 0,
             points * (1 - share));
    return text_keep(&working);
}

static const char *speed_working(const Side *side, Scale scale) {
    if (side->scored_and_passed < side->scored) {
        return "not counted until every workload passes";
    }
    if (side->timed == 0) {
        return "not measured";
    }
    const char *working = format("mean %.3f; full marks at %g", side->speed, scale.full);
    if (side->reuse_factor < 1) {
        return format("%s; times %.2f, as too little memory is reused", working,
                      side->reuse_factor);
    }
    return working;
}

static void add_main_parts(Score *score, const Config *config, const Results *results) {
    const SituationResults *all = &results->situations;
    Side *side = &score->plain;
    if (side->count > 0) {
        bool with_realloc = config->realloc_points == 0 && config->realloc == SWITCH_ON;
        const char *working = credit_passing(side, config, all, REQUEST_MALLOC,
                                             with_realloc ? 3 : 2, config->correctness_points);
        add_part(score, PART_CORRECTNESS, config->correctness_points, side->passing_credit,
                 working);
    }
    if (side->scored > 0) {
        add_part(score, PART_UTILIZATION, config->utilization_points, side->utilization_credit,
                 format("mean %.1f%%; full marks at %g%%", 100 * side->utilization,
                        100 * config->utilization.full));
    }
    if (side->scored > 0 && results->speed_is_unknown) {
        score->unknown_points += config->speed_points;
    } else if (side->scored > 0) {
        add_part(score, PART_SPEED, config->speed_points, side->speed_credit,
                 speed_working(side, config->speed));
    }
}

static void add_realloc_part(Score *score, const Config *config, const Results *results) {
    Side *side = &score->with_realloc;
    double points = config->realloc_points;
    if (side->count == 0) {
        return;
    }
    if (side->skipped > 0) {
        add_part(score, PART_REALLOC, points, 0, "mm_realloc is not written yet");
        return;
    }
    const char *passing = credit_passing(side, config, &results->situations, REQUEST_REALLOC, 1,
                                         side->scored > 0 ? points / 3 : points);
    if (side->scored == 0) {
        add_part(score, PART_REALLOC, points, side->passing_credit, passing);
        return;
    }
    const char *known = format("%s; utilization %.1f%% of %g%%", passing, 100 * side->utilization,
                               100 * config->realloc_utilization.full);
    double known_credit = side->passing_credit + side->utilization_credit;
    if (results->speed_is_unknown) {
        score->unknown_points += points / 3;
        add_part(score, PART_REALLOC, points - points / 3, known_credit / 2, known);
        return;
    }
    const char *speed = speed_working(side, config->realloc_speed);
    add_part(score, PART_REALLOC, points, (known_credit + side->speed_credit) / 3,
             format("%s; speed %s", known, speed));
}

static void add_checker_part(Score *score, const Config *config, const Exam *exam) {
    static const char *const reasons[] = {
        [EXAM_NO_CHECKER] = "there is no mm_check of the form int mm_check(void)",
        [EXAM_NO_SOUND_HEAP] = "the allocator fails before mm_check can be examined",
        [EXAM_FALSE_ALARM] = "mm_check fails on a sound heap",
    };
    if (exam->outcome == EXAM_HELD) {
        add_part(score, PART_CHECKER, config->checker_points,
                 (double)exam->caught / (double)exam->asked,
                 format("mm_check catches %zu of %zu kinds of damage", exam->caught, exam->asked));
    } else if (exam->outcome != EXAM_NOT_HELD) {
        add_part(score, PART_CHECKER, config->checker_points, 0, reasons[exam->outcome]);
    }
}

/* Each of these situations earns 0 or 1. */
static void add_extra_part(Score *score, PartKind kind, const SituationResults *all) {
    OptionalPart optional_part = kind == PART_CALLOC ? OPTIONAL_CALLOC : OPTIONAL_BAD_FREES;
    double count = 0;
    double passed = 0;
    for (const SituationResult *one = all->results; one < all->results + all->count; one++) {
        if (one->situation->optional_part == optional_part) {
            count++;
            passed += one->mark.credit;
        }
    }
    if (count > 0) {
        add_part(score, kind, config_points(score->config, kind), passed / count,
                 format("%g of %g situations pass", passed, count));
    }
}

static void add_overall_figures(Score *score) {
    const Side *one = &score->plain;
    const Side *other = &score->with_realloc;
    double passed = (double)(one->scored_and_passed + other->scored_and_passed);
    double timed = (double)(one->timed + other->timed);
    if (passed > 0) {
        score->utilization = (one->utilization_sum + other->utilization_sum) / passed;
    }
    if (timed > 0) {
        score->speed = exp((one->log_speed_sum + other->log_speed_sum) / timed);
    }
}

Score score_compute(const Config *config, const Results *results) {
    Score score = {config, .plain = measure_side(config, results, false),
                   .with_realloc = measure_side(config, results, true)};
    add_main_parts(&score, config, results);
    add_realloc_part(&score, config, results);
    add_checker_part(&score, config, &results->exam);
    add_extra_part(&score, PART_BAD_FREES, &results->situations);
    add_extra_part(&score, PART_CALLOC, &results->situations);
    add_overall_figures(&score);
    return score;
}

Score score_nothing(const Config *config, const char *reason) {
    Score score = {.config = config};
    for (PartKind kind = 0; kind < MAX_PARTS; kind++) {
        add_part(&score, kind, config_points(config, kind), 0, reason);
    }
    return score;
}

void fail_when_measured(TraceResult *result, const Failure *failure) {
    result->verdict = TRACE_FAILED;
    result->failure = *failure;
    result->failure.while_timed = true;
    result->cost = 0;
}
