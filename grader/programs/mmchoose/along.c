/* Finds the files that are compiled along with the chosen one. */
#include "programs/mmchoose/along.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/files.h"
#include "common/input/decode.h"
#include "common/input/tokens.h"
#include "programs/mmchoose/squeeze.h"

/* In UW's kit, this file holds mm_realloc, and includes mm.c. */
#define REALLOC_FILE "mm-realloc.c"

/* The latest upload of that name in the same folder as `chosen`, or NULL. */
static File *file_beside(Handin *handin, const File *chosen, const char *name) {
    int folder_length = (int)(path_name(chosen->path) - chosen->path);
    char *path = format("%.*s%s", folder_length, chosen->path, name);
    File *found = NULL;
    for (File *file = handin->files; file < handin->files + handin->count; file++) {
        bool is_later = found == NULL || file->upload >= found->upload;
        if (is_later && !file->is_link && strcmp(file->path, path) == 0) {
            found = file;
        }
    }
    free(path);
    return found;
}

/* Returns whether `file` includes mm.c. */
static bool mark_headers_of(Handin *handin, const File *chosen, const File *file) {
    Text source = {0};
    text_append(&source, text_string(&file->text), file->text.length);
    decode_text(&source, file->path, &(Error){0});
    bool includes_mm_c = false;
    for (Include include = tokens_next_include(text_string(&source)); include.hash != NULL;
         include = tokens_next_include(include.end)) {
        char *name = format("%.*s", (int)include.name.length, include.name.start);
        includes_mm_c |= strcmp(name, "mm.c") == 0;
        bool is_students = is_header_name(name) && strcmp(name, "memlib.h") != 0;
        File *header = is_students ? file_beside(handin, chosen, name) : NULL;
        if (header != NULL && header->role == ROLE_NONE) {
            header->role = ROLE_GOES_ALONG;
            mark_headers_of(handin, chosen, header);
        }
        free(name);
    }
    text_free(&source);
    return includes_mm_c;
}

void mark_what_goes_along(Handin *handin, const File *chosen) {
    mark_headers_of(handin, chosen, chosen);
    File *realloc_file = file_beside(handin, chosen, REALLOC_FILE);
    if (realloc_file == NULL || defines_function(chosen, "mm_realloc")) {
        return;
    }
    if (mark_headers_of(handin, chosen, realloc_file) && realloc_file != chosen) {
        realloc_file->role = ROLE_GOES_ALONG;
    }
}
