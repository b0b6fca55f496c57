/* Implements platform_report of report.h: the result in the form that a grading platform, such as
 * Autolab, reads. */
#include "judge/report/report.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/base/files.h"
#include "common/base/memory.h"

/* Far below PrairieLearn's 1 MB, even if every byte needs an escape. */
#define LONGEST_FEEDBACK (100 * KIB)

struct Platform {
    const char *name;
    void (*write)(const Grading *grading, const char *feedback, Json *json);
};

static const char *title_of(const Part *part) {
    return format("%c%s", toupper(part->name[0]), part->name + 1);
}

static const Part *end_of_parts(const Grading *grading) {
    return grading->score.parts + grading->score.part_count;
}

static double if_ranked(const Grading *grading, double figure) {
    return is_ranked(grading) ? (double)(long)(figure * 1000 + 0.5) / 1000 : 0;
}

static void add_ranking(Json *json, const char *name, double value) {
    json_open(json, NULL, '{');
    json_string(json, "name", name);
    json_number(json, "value", value);
    json_close(json, '}');
}

static void write_gradescope(const Grading *grading, const char *feedback, Json *json) {
    json_number(json, "score", grading->score.score);
    json_string(json, "output", feedback);
    json_string(json, "output_format", "text");
    json_string(json, "test_output_format", "text");
    json_open(json, "tests", '[');
    for (const Part *part = grading->score.parts; part < end_of_parts(grading); part++) {
        bool passed = part->is_extra || part->score == part->max_score ||
                      (grading->verdict == VERDICT_PASS && part->score > 0);
        json_open(json, NULL, '{');
        json_string(json, "name", title_of(part));
        json_number(json, "score", part->score);
        json_number(json, "max_score", part->is_extra ? 0 : part->max_score);
        json_string(json, "status", passed ? "passed" : "failed");
        json_string(json, "output", part->basis);
        json_string(json, "visibility", "visible");
        json_close(json, '}');
    }
    json_close(json, ']');
    json_open(json, "leaderboard", '[');
    add_ranking(json, "Score", grading->score.score);
    add_ranking(json, "Utilization", if_ranked(grading, grading->score.utilization));
    add_ranking(json, "Speed", if_ranked(grading, grading->score.speed));
    json_close(json, ']');
}

static void write_autolab(const Grading *grading, const char *feedback, Json *json) {
    fputs(feedback, stdout);
    json_open(json, "scores", '{');
    for (const Part *part = grading->score.parts; part < end_of_parts(grading); part++) {
        json_number(json, title_of(part), part->score);
    }
    json_close(json, '}');
    json_open(json, "scoreboard", '[');
    json_number(json, NULL, grading->score.score);
    json_number(json, NULL, if_ranked(grading, grading->score.utilization));
    json_number(json, NULL, if_ranked(grading, grading->score.speed));
    json_close(json, ']');
}

/* A submission that is not gradable costs the student no attempt. */
static void write_prairielearn(const Grading *grading, const char *feedback, Json *json) {
    const Score *score = &grading->score;
    bool gradable = grading->verdict == VERDICT_PASS || grading->verdict == VERDICT_FAIL;
    json_bool(json, "gradable", gradable);
    json_number(json, "score", score->max_score > 0 ? fmin(1, score->score / score->max_score) : 0);
    json_string(json, "output", feedback);
    if (!gradable) {
        json_open(json, "format_errors", '[');
        json_string(json, NULL, grading->failure.message);
        json_close(json, ']');
        return;
    }
    json_open(json, "tests", '[');
    for (const Part *part = score->parts; part < end_of_parts(grading); part++) {
        json_open(json, NULL, '{');
        json_string(json, "name", title_of(part));
        json_number(json, "points", part->score);
        json_number(json, "max_points", part->is_extra ? 0 : part->max_score);
        json_string(json, "message", part->basis);
        json_close(json, '}');
    }
    json_close(json, ']');
}

const Platform *platform_named(const char *name) {
    static const Platform platforms[] = {{"gradescope", write_gradescope},
                                         {"autolab", write_autolab},
                                         {"prairielearn", write_prairielearn}};
    for (size_t i = 0; i < COUNT_OF(platforms); i++) {
        if (strcmp(platforms[i].name, name) == 0) {
            return &platforms[i];
        }
    }
    return NULL;
}

static const char *capture_report(const Grading *grading) {
    if (grading->verdict == VERDICT_ERROR) {
        return format("The grader failed, through no fault of your code. Please tell the course "
                      "staff.\n\n%s\n",
                      grading->failure.message);
    }
    Text report = {0};
    Text *outer = say_into(&report);
    terminal_report(grading);
    say_into(outer);
    size_t left_out = report.length - smaller(report.length, LONGEST_FEEDBACK);
    return text_keep(&report) + left_out;
}

bool platform_report(const Platform *platform, const Grading *grading, const char *path,
                     Error *error) {
    const char *feedback = capture_report(grading);
    bool is_autolab = platform->write == write_autolab;
    if (is_autolab && grading->verdict == VERDICT_ERROR) {
        /* Any scores would replace a regraded file's. */
        return fputs(feedback, stdout) >= 0;
    }
    Json json = {.on_one_line = is_autolab};
    json_open(&json, NULL, '{');
    platform->write(grading, feedback, &json);
    json_close(&json, '}');
    return path != NULL ? file_write(path, &json.text, error) : fputs(json.text.bytes, stdout) >= 0;
}
