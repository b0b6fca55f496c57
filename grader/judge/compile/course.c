/* What a course adds to every build: its defines, its headers and its support files. A support
 * file runs beside the allocator, so it has to keep the same rules. */
#include "judge/compile/compile.h"

#include <string.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/input/decode.h"
#include "common/input/lines.h"

const SourceFile *course_file_named(const CourseFiles *course, const char *name) {
    for (size_t i = 0; i < course->count; i++) {
        if (strcmp(course->files[i].name, name) == 0) {
            return &course->files[i];
        }
    }
    return NULL;
}

/* NULL if the course can add a file of this name. */
static const char *why_refused(const CourseFiles *course, const char *name) {
    if (starts_with(name, "memlib.")) {
        return "the grader always uses its own memlib";
    }
    if (strcmp(name, "mm.c") == 0) {
        return "that is the student's file";
    }
    if (!ends_with(name, ".h") && !ends_with(name, ".c")) {
        return "only .h and .c files can be added";
    }
    if (course_file_named(course, name) != NULL) {
        return "a file of that name is there already";
    }
    return course->count == MAX_COURSE_FILES ? "there are too many" : NULL;
}

static bool add_course_file(CourseFiles *course, const char *path, Error *error) {
    const char *reason = why_refused(course, path_name(path));
    if (reason != NULL) {
        return error_set(error, "course_files cannot list %s: %s", path, reason);
    }
    course->paths[course->count] = path;
    SourceFile *file = &course->files[course->count++];
    file->name = path_name(path);
    if (!file_read(path, MIB, &file->text, error)) {
        return false;
    }
    file->digest = sha256(text_string(&file->text), file->text.length);
    return decode_text(&file->text, path, error);
}

bool course_files_read(CourseFiles *course, const Config *config, const char *config_path,
                       Error *error) {
    *course = (CourseFiles){.config = config};
    const char *folder = path_folder(config_path);
    char *rest = copy_string(config->course_files);
    bool ok = true;
    for (const char *word = next_word(&rest); ok && word != NULL; word = next_word(&rest)) {
        const char *path = word[0] == '/' ? word : format("%s/%s", folder, word);
        ok = add_course_file(course, path, error);
    }
    return ok;
}

void course_add_defines(const CourseFiles *course, Command *command) {
    char *rest = copy_string(course->config->defines);
    for (const char *word = next_word(&rest); word != NULL; word = next_word(&rest)) {
        command_add(command, format("-D%s", word));
    }
    command_add(command, format("-DMM_ALIGNMENT=%zu", course->config->alignment));
}

const char *course_support_source(const CourseFiles *course) {
    Text source = {0};
    for (size_t i = 0; i < course->count; i++) {
        const SourceFile *file = &course->files[i];
        if (ends_with(file->name, ".c")) {
            text_add(&source, "#line 1 \"%s\"\n%s\n", file->name, text_string(&file->text));
        }
    }
    return source.bytes;
}
