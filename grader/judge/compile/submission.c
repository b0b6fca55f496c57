/* Reads a student's file, builds it for grading, and says why if that fails. */
#include "judge/compile/compile.h"

#include <string.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/host/scratch.h"
#include "common/input/decode.h"
#include "judge/compile/rules.h"

#define MAX_SOURCE_BYTES (4 * MIB)
#define MAX_FREE_LISTS 65536

bool submission_read(Submission *submission, const char *path, const CourseFiles *course,
                     Error *error) {
    *submission = (Submission){path, course, .list_count = 1};
    SourceFile *file = &submission->files[submission->file_count++];
    file->name = path_name(path);
    bool ok = file_read(path, MAX_SOURCE_BYTES, &file->text, error);
    file->digest = sha256(text_string(&file->text), file->text.length);
    return ok;
}

/* Keeps a tool's output, with the student's own path wherever it names our copy. */
static void add_diagnostics(Submission *submission, Text *output) {
    const char *in_scratch = format("%s/mm.c:", scratch_folder());
    Text renamed = {0};
    const char *start = text_string(output);
    for (const char *at = start; *at != '\0'; at++) {
        bool starts_word = at == start || at[-1] == '\n' || at[-1] == ' ';
        bool names_our_copy = starts_with(at, "mm.c:") || starts_with(at, in_scratch);
        if (starts_word && names_our_copy) {
            text_add(&renamed, "%s", submission->path);
            at += (*at == '/' ? strlen(in_scratch) : strlen("mm.c:")) - 1;
        }
        text_append(&renamed, starts_with(at, INCLUDED_MM_C) ? "m" : at, 1);
    }
    text_append_printable(&submission->diagnostics, renamed.bytes, renamed.length);
    text_free(&renamed);
    text_free(output);
}

static void fail_with_first_error(const Submission *submission, Failure *failure) {
    const char *all = text_string(&submission->diagnostics);
    for (const char *at = all; *at != '\0'; at = after_line(at)) {
        Diagnostic found = diagnostic_in(submission, copy_line(at));
        if (line_has(found.text, "error: ") || line_has(found.text, "undefined reference")) {
            fail(failure, FAULT_COMPILE, "%s", found.text);
            failure->source.line = found.line;
            return;
        }
    }
    fail(failure, FAULT_COMPILE, "%s does not build: %.300s", submission->path, all);
}

#define TAKEN_BY(compiler)                                                                         \
    " " compiler " accepts it, so staff can grade this file with CC=" compiler "."

#define FROM_THE_COURSE "If your course supplies that file, staff can add it to course_files."
#define A_DEFINE "If your course's Makefile defines a macro, staff can add it to defines."

/* What a key of the config may mend, and what one compiler takes and the other refuses. The last
 * row that fits counts. Only the page has errors with -Werror. */
static const struct {
    const char *error, *cause;
} differences[] = {
    {"undefined reference", "A function is mistyped, or not written yet. " FROM_THE_COURSE
                            " If only an assert calls it, they can set defines = NDEBUG."},
    {"No such file", FROM_THE_COURSE},
    {"file not found", FROM_THE_COURSE},
    {"#error", A_DEFINE},
    {"undeclared", "A name is mistyped, or is used above its declaration. " A_DEFINE},
    {"variably modified", "For gcc, a const variable cannot give a global array its size. Use a "
                          "#define or an enum." TAKEN_BY("clang")},
    {"a parameter list without types",
     "For clang, each parameter in a declaration needs a type." TAKEN_BY("gcc")},
    {"function definition is not allowed here",
     "For clang, a function cannot stand inside another. "
     "Or a closing brace is missing above." TAKEN_BY("gcc")},
    {"fields must have a constant size",
     "For clang, an array in a struct needs a constant size." TAKEN_BY("gcc")},
    {"-Werror,-Wgnu-folding-constant",
     "For gcc, which staff grade with, a const variable is no constant. Use a #define or an enum."},
    {"call to undeclared", "An #include is missing, such as \"memlib.h\", or a name is mistyped. A "
                           "function of your own must stand above its first call."},
    {"-Werror,-Wreturn-type", "Return a value on every path. Without one, a file can pass here and "
                              "fail when staff grade it."},
};

static void explain_compile_error(const Submission *submission, Failure *failure) {
    const char *line = line_at(submission->source.bytes, failure->source.line);
    for (size_t i = 0; i < COUNT_OF(differences); i++) {
        if (strstr(failure->message, differences[i].error) != NULL ||
            starts_with(line, differences[i].error)) {
            failure->cause = differences[i].cause;
        }
    }
    if (submission->unread != NULL && strstr(failure->message, submission->unread) != NULL) {
        failure->cause =
            "A file may include only .h and .inc files, and mm.c, from its own folder. They "
            "must be plain files, not links.";
    }
    bool has_stray_byte = strstr(failure->message, "stray") || strstr(failure->message, "UTF-8");
    if (has_stray_byte && !is_utf8_until(submission->source.bytes, "")) {
        failure->cause = "The file is in another encoding. " SAVE_AS_UTF8 ".";
    }
    blame_swallowed_line(submission, failure);
}

static bool tool_succeeded(Submission *submission, ToolResult result, Text *output,
                           Failure *failure) {
    if (result == TOOL_FAILED || result == TOOL_MISSING) {
        tool_require_sound_machine(text_string(output));
    }
    add_diagnostics(submission, output);

    if (result == TOOL_TOO_SLOW) {
        return fail(failure, FAULT_COMPILE, "The compiler did not finish within %d seconds.",
                    TOOL_SECONDS);
    }
    if (result != TOOL_SUCCEEDED) {
        fail_with_first_error(submission, failure);
        explain_compile_error(submission, failure);
        return false;
    }
    return true;
}

static bool exports(const Object *object, const char *name) {
    const Symbol *symbol = object_find(object, name);
    return symbol != NULL && symbol->is_global && symbol->is_function && !symbol->is_hidden;
}

/* A format only helps to explain, so a wrong one is no reason to reject the file. */
static void read_heap_format(Submission *submission, const Object *object) {
    const Symbol *symbol = object_find(object, "mm_heap_format");
    if (symbol == NULL) {
        return;
    }
    const char *text = symbol->value;
    StatedTags *stated = &submission->heap_format;
    stated->is_stated = text != NULL && tags_parse(&stated->tags, text);
    if (!stated->is_stated) {
        text_add(&submission->diagnostics,
                 "%s: warning: mm_heap_format is ignored. It must be a "
                 "const char array that says " TAGS_EXPECTED "\n",
                 submission->path);
    }
}

static bool read_interface(Submission *submission, const Object *object, Failure *failure) {
    static const char *const required[] = {"mm_init", "mm_malloc", "mm_free"};
    for (size_t i = 0; i < COUNT_OF(required); i++) {
        if (!exports(object, required[i])) {
            return fail(failure, FAULT_MISSING_FUNCTION, "%s does not define %s.", submission->path,
                        required[i]);
        }
    }
    submission->calls_libc_allocator = calls_libc_allocator(object);
    submission->uses_libc_state = uses_libc_state(object);
    submission->has_statics = object->static_size > 0;
    submission->has_realloc = exports(object, "mm_realloc");
    submission->has_calloc = exports(object, "mm_calloc");
    submission->has_check =
        exports(object, "mm_check") && dialect_has_our_check(&submission->dialect);
    read_heap_format(submission, object);
    const Symbol *count = object_find(object, "mm_free_list_count");
    if (count == NULL) {
        return true;
    }
    bool is_a_number = symbol_read_integer(count, &submission->list_count);
    if (!is_a_number || !is_within(submission->list_count, 1, MAX_FREE_LISTS)) {
        return fail(failure, FAULT_LIST_COUNT,
                    "mm_free_list_count must be a constant from 1 to %d.", MAX_FREE_LISTS);
    }
    return true;
}

static bool inspect_object(Submission *submission, const Config *config, Failure *failure) {
    const Object *object = built_object(BUILD_GRADED);
    if (object == NULL) {
        return fail(failure, FAULT_COMPILE,
                    "The compiled file is not an object file of at most %zu MiB.",
                    MAX_OBJECT_BYTES / MIB);
    }
    return rules_check(object, config, failure) && read_interface(submission, object, failure);
}

/* They are the course's, so what is wrong with them is no student's fault. */
static void build_support(Submission *submission, const Kit *kit, const Config *config) {
    if (!compiler_compile_support(kit, submission)) {
        return;
    }
    const Object *object = built_object(BUILD_SUPPORT);
    Failure breach = {.message = "It cannot be read."};
    if (object == NULL || !rules_check(object, config, &breach)) {
        fatal("one of the course_files breaks a rule for allocators. %s", breach.message);
    }
    submission->has_support = true;
    submission->uses_libc_state |= uses_libc_state(object);
    submission->has_statics |= object->static_size > 0;
}

static bool build(Submission *submission, const Kit *kit, const Config *config, Failure *failure) {
    compiler_supply(kit, submission);
    text_free(&submission->diagnostics);
    Text output = {0};
    ToolResult compiled = compiler_compile_graded(kit, submission, &output);
    const char *errors = compiled == TOOL_FAILED ? text_string(&output) : "";
    if (dialect_back_off(&submission->dialect, errors) || compiler_be_lenient(errors)) {
        text_free(&output);
        return build(submission, kit, config, failure);
    }
    if (!tool_succeeded(submission, compiled, &output, failure) ||
        !inspect_object(submission, config, failure)) {
        return false;
    }
    build_support(submission, kit, config);
    ToolResult linked = compiler_link(kit, submission, BUILD_GRADED, &output);
    return tool_succeeded(submission, linked, &output, failure);
}

/* The dialect goes on using this text. */
static const char *with_course_headers(const Submission *submission) {
    Text all = {0};
    text_add(&all, "%s", submission->source.bytes);
    for (size_t i = 0; i < submission->course->count; i++) {
        const SourceFile *file = &submission->course->files[i];
        text_add(&all, "\n%s", text_string(&file->text));
    }
    return all.bytes;
}

bool submission_build(Submission *submission, const Kit *kit, const Config *config,
                      Failure *failure) {
    if (decode_text(&submission->files->text, submission->path, &submission->not_text)) {
        includes_read(submission);
    }
    if (submission->not_text.text[0] != '\0') {
        return fail(failure, FAULT_COMPILE, "%s.", submission->not_text.text);
    }
    submission->dialect = dialect_of(with_course_headers(submission));
    submission->library = build_product(BUILD_GRADED, ".so");
    if (build(submission, kit, config, failure)) {
        return true;
    }
    if (failure->fault != FAULT_COMPILE || compiler_prove(kit)) {
        return false;
    }
    *failure = (Failure){0};
    return build(submission, kit, config, failure);
}
