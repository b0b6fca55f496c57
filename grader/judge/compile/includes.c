/* Joins a submission and the files that it includes into one text. A submission may include headers
 * from its own folder, and UW's mm-realloc.c includes mm.c. The compiler cannot see that folder, so
 * the grader reads them. It reads plain files with plain names only: no link, and no other
 * folder. */

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/input/decode.h"
#include "judge/compile/compile.h"

#define MAX_WHOLE_BYTES (8 * MIB)

typedef struct {
    Submission *submission;
    unsigned line; /* the one that is being added to the source */
    bool is_open[MAX_SOURCE_FILES], was_added[MAX_SOURCE_FILES];
} Joiner;

static bool is_supplied(const CourseFiles *course, const char *name) {
    if (strcmp(name, "mm.h") == 0) {
        return course->config->own_mm_h == SWITCH_OFF;
    }
    return strcmp(name, "memlib.h") == 0 || course_file_named(course, name) != NULL;
}

/* Any other C file in the folder may be someone else's submission. */
static bool may_be_included(const char *name) {
    return is_header_name(name) || strcmp(name, "mm.c") == 0;
}

static bool read_plain_file(const char *path, Text *text, bool *exists) {
    struct stat status;
    int fd = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    *exists = fd >= 0 || errno != ENOENT;
    if (fd < 0) {
        return false;
    }
    *text = (Text){0};
    bool ok = fstat(fd, &status) == 0 && status.st_nlink == 1 &&
              file_read_open(fd, path, MAX_WHOLE_BYTES, text, &(Error){0});
    close(fd);
    return ok;
}

/* Returns NULL if the compiler is left to look for it, as for a header of the system. */
static SourceFile *find_file(Submission *submission, const char *name) {
    for (size_t i = 1; i < submission->file_count; i++) {
        if (strcmp(submission->files[i].name, name) == 0) {
            return &submission->files[i];
        }
    }
    if (is_supplied(submission->course, name) || submission->file_count == MAX_SOURCE_FILES) {
        return NULL;
    }
    int folder_length = (int)(path_name(submission->path) - submission->path);
    Text path = {0};
    text_add(&path, "%.*s%s", folder_length, submission->path, name);
    SourceFile *file = &submission->files[submission->file_count];
    bool exists = true;
    if (may_be_included(name) && read_plain_file(path.bytes, &file->text, &exists)) {
        file->name = copy_string(name);
        file->digest = sha256(file->text.bytes, file->text.length);
        decode_text(&file->text, name, &submission->not_text);
        submission->file_count++;
    } else {
        file = NULL;
        if (exists && submission->unread == NULL) {
            submission->unread = copy_string(name);
        }
    }
    text_free(&path);
    return file;
}

static void add_part(Joiner *joiner, const SourceFile *file, const char *from, const char *until) {
    Submission *submission = joiner->submission;
    submission->origins = reserve(submission->origins, &submission->origin_capacity,
                                  submission->origin_count + 1, sizeof(Origin));
    submission->origins[submission->origin_count++] =
        (Origin){joiner->line, line_number(file->text.bytes, from), file->name};
    text_append(&submission->source, from, (size_t)(until - from));
    text_add(&submission->source, "\n");
    joiner->line += line_number(from, until);
}

static void add_file(Joiner *joiner, const SourceFile *file) {
    Submission *submission = joiner->submission;
    size_t index = (size_t)(file - submission->files);
    const char *from = file->text.bytes;
    bool is_done = joiner->was_added[index] && tokens_have(from, "pragma", "once");
    if (is_done || joiner->is_open[index] || submission->source.length > MAX_WHOLE_BYTES) {
        return;
    }
    joiner->is_open[index] = joiner->was_added[index] = true;
    for (Include include = tokens_next_include(from); include.hash != NULL;
         include = tokens_next_include(include.end)) {
        char *name = allocate_string(include.name.start, include.name.length);
        const SourceFile *included = find_file(submission, name);
        free(name);
        if (included != NULL) {
            add_part(joiner, file, from, include.hash);
            add_file(joiner, included);
            from = include.end;
        }
    }
    add_part(joiner, file, from, strchr(from, '\0'));
    joiner->is_open[index] = false;
}

void includes_read(Submission *submission) {
    add_file(&(Joiner){submission, .line = 1}, submission->files);
    for (SourceFile *file = submission->files; file < submission->files + submission->file_count;
         file++) {
        for (Include include = tokens_next_include(file->text.bytes); include.hash != NULL;
             include = tokens_next_include(include.end)) {
            if (token_is(include.name, "mm.c")) {
                memcpy((char *)include.name.start, INCLUDED_MM_C, include.name.length);
            }
        }
    }
}

Origin source_origin(const Submission *submission, unsigned line) {
    Origin found = {line, line, path_name(submission->path)};
    for (size_t i = 0; i < submission->origin_count && submission->origins[i].first <= line; i++) {
        found = submission->origins[i];
        found.line += line - found.first;
    }
    return found;
}

unsigned source_line_of(const Submission *submission, const char *name, unsigned line) {
    unsigned found = 0;
    for (size_t i = 0; i < submission->origin_count; i++) {
        const Origin *origin = &submission->origins[i];
        if (strcmp(origin->name, name) == 0 && origin->line <= line) {
            found = origin->first + line - origin->line;
        }
    }
    return found;
}
