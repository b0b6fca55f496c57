/* Shows what the compiler said. A message is wrapped, but the code under it is left as it is. */
#include "judge/report/report.h"

#include <string.h>

#define ERROR_ROWS_SHOWN 20
#define WARNING_ROWS_SHOWN 8
#define MOST_WARNING_ROWS 200
#define WARNINGS_BESIDE_A_FAILURE 4
#define LONGEST_MESSAGE 300

static bool is_code_excerpt(const char *line) {
    return *line == ' ';
}

static void print_compiler_line(const char *from) {
    const char *line = copy_line(from);
    if (is_code_excerpt(line)) {
        print_lines("", line);
    } else if (strlen(line) > LONGEST_MESSAGE) {
        print_long_line(0, format("%.*s ...", LONGEST_MESSAGE, line));
    } else {
        print_long_line(0, line);
    }
}

static size_t rows_for_line(const char *from) {
    return 1 + strcspn(from, "\n") / SCREEN_COLUMNS;
}

static void print_diagnostics(const char *diagnostics, size_t most_rows) {
    size_t rows = 0;
    size_t left_over = 0;
    for (const char *at = diagnostics; *at != '\0'; at = after_line(at)) {
        if (rows < most_rows) {
            print_compiler_line(at);
            rows += rows_for_line(at);
        } else {
            left_over++;
        }
    }
    if (left_over > 0) {
        say("(and %zu more line%s from the compiler)\n", left_over, plural(left_over));
    }
    if (*diagnostics != '\0') {
        say("\n");
    }
}

static size_t warnings_shown(Brevity brevity) {
    if (brevity < BRIEF_FOLD_WARNINGS) {
        return WARNINGS_BESIDE_A_FAILURE;
    }
    return brevity < BRIEF_NO_DRAWING ? 1 : 0;
}

void print_compiler_warnings(const Grading *grading, Brevity brevity) {
    const char *diagnostics = text_string(&grading->submission.diagnostics);
    if (brevity == BRIEF_NOT_AT_ALL) {
        bool only_compiled = count_results(grading) == 0;
        bool has_room = only_compiled || grading->for_sending;
        print_diagnostics(diagnostics, has_room ? MOST_WARNING_ROWS : WARNING_ROWS_SHOWN);
        return;
    }
    size_t shown = 0;
    size_t left_out = 0;
    for (const char *at = diagnostics; *at != '\0'; at = after_line(at)) {
        if (is_code_excerpt(at) || !line_has(at, "warning: ")) {
            continue;
        }
        if (shown < warnings_shown(brevity)) {
            print_compiler_line(at);
            shown++;
        } else {
            left_out++;
        }
    }
    if (left_out > 0) {
        say("(%zu %swarning%s from the compiler; mdriver --compile shows all)\n", left_out,
            shown > 0 ? "more " : "", plural(left_out));
    }
}

/* For an undefined function, shows the compiler's warning too: it often names the header. */
static void print_undeclared(const char *from, const char *until) {
    size_t rows = 0;
    for (const char *at = from; at < until && rows < WARNING_ROWS_SHOWN; at = after_line(at)) {
        if (line_has(at, "implicit-function-declaration") || line_has(at, "#include <")) {
            print_compiler_line(at);
            rows += rows_for_line(at);
        }
    }
}

void print_rejection(const Grading *grading) {
    const Failure *failure = &grading->failure;
    const char *diagnostics = text_string(&grading->submission.diagnostics);
    /* Print from the error on, so that earlier warnings do not push it off the screen. */
    const char *error = strstr(diagnostics, failure->message);
    if (error != NULL && strstr(failure->message, "undefined reference") != NULL) {
        print_undeclared(diagnostics, error);
    }
    print_diagnostics(error != NULL ? error : diagnostics, ERROR_ROWS_SHOWN);
    print_label(COLOUR_RED, "REJECTED");
    say("  [%s]\n\n", failure_kind(failure));
    if (error != NULL) {
        print_paragraph(2, "%s does not compile.", grading->submission.path);
    } else {
        print_paragraph(2, "%s", failure->message);
    }
    print_paragraph(2, "%s", hint_for(failure));
    if (!grading->unscored) {
        say("\nScore: 0/%g\n", grading->score.max_score);
    }
}
