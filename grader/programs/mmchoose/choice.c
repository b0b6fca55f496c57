/* Chooses the file to grade, and the files that are compiled with it. The file to grade is the one
 * named like mm.c, or else one that defines mm_malloc. The untouched skeleton counts only if there
 * is nothing else. Of several, the latest upload counts, and then the one nearest the top. If that
 * leaves two texts, there is no choice. */
#include "programs/mmchoose/choice.h"

#include <ctype.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/files.h"
#include "common/input/decode.h"
#include "common/input/tokens.h"

#define NAMES_SHOWN 5

/* In UW's kit, this file holds mm_realloc, and includes mm.c. */
#define REALLOC_FILE "mm-realloc.c"

/* mm.c, with what browsers, platforms and editors add to a name. */
#define LIKE_MM_C                                                                                  \
    "^mm([-_ ]*(\\([0-9]+\\)|[0-9]+|copy|[0-9a-f]{8}(-[0-9a-f]+){4}))*(\\.c)+(\\.txt)?$"

/* The text without white space. UTF-16's zero bytes go too. The caller frees it. */
static char *squeezed(const Text *text) {
    char *kept = allocate(text->length + 1, 1);
    size_t length = 0;
    for (size_t i = 0; i < text->length; i++) {
        if (text->bytes[i] != '\0' && !isspace((unsigned char)text->bytes[i])) {
            kept[length++] = text->bytes[i];
        }
    }
    return kept;
}

/* Whether the file holds the start of that function's definition. It need not compile. */
static bool defines_function(const File *file, const char *name) {
    const char *start = format("%s(", name);
    bool found = false;
    for (const char *at = strstr(file->code, start); at != NULL && !found;
         at = strstr(at + 1, start)) {
        const char *parameters = at + strlen(start);
        found = starts_with(parameters + strcspn(parameters, ";{}()"), "){");
    }
    return found;
}

/* The grader's own yardstick comes with a whole handout, and is not the student's. */
static bool is_the_graders(const char *path) {
    return starts_with(path, "grader/") || strstr(path, "/grader/") != NULL;
}

static bool is_allocator(const File *file) {
    static const char *const extensions[] = {".c", ".cpp", ".cc", ".txt"};
    bool is_source = false;
    for (size_t i = 0; i < COUNT_OF(extensions); i++) {
        is_source |= has_extension(file->path, extensions[i]);
    }
    if (!is_source || is_the_graders(file->path)) {
        return false;
    }
    /* CMU's files call it malloc, and rename it with a macro. */
    bool is_renamed = strstr(file->code, "#definemallocmm_malloc") != NULL;
    return is_renamed || defines_function(file, "mm_malloc");
}

static bool is_skeleton(const File *file, const Text *skeletons) {
    for (const char *at = text_string(skeletons); *at != '\0'; at += strspn(at, "\f")) {
        Text skeleton = {.bytes = (char *)at, .length = strcspn(at, "\f")};
        char *code = squeezed(&skeleton);
        bool is_same = strcmp(file->code, code) == 0;
        free(code);
        if (is_same) {
            return true;
        }
        at += skeleton.length;
    }
    return false;
}

static Claim claim_of(const File *file, const regex_t *like_mm_c, const Text *skeletons) {
    bool is_named = regexec(like_mm_c, path_name(file->path), 0, NULL, 0) == 0;
    if (!is_named && !is_allocator(file)) {
        return CLAIM_NONE;
    }
    if (is_skeleton(file, skeletons)) {
        return CLAIM_SKELETON;
    }
    return is_named ? CLAIM_NAME : CLAIM_DEFINES_MALLOC;
}

static size_t depth_of(const File *file) {
    size_t depth = 0;
    for (const char *at = file->path; *at != '\0'; at++) {
        if (*at == '/') {
            depth++;
        }
    }
    return depth;
}

/* Positive if `one` is the better choice, negative if `other` is, and 0 for a tie. */
static int compare(const File *one, const File *other) {
    if (one->claim != other->claim) {
        return (int)one->claim - (int)other->claim;
    }
    if (one->upload != other->upload) {
        return one->upload > other->upload ? 1 : -1;
    }
    return (int)depth_of(other) - (int)depth_of(one);
}

static bool is_copy(const File *one, const File *other) {
    return one->size == other->size && one->text.length == other->text.length &&
           memcmp(text_string(&one->text), text_string(&other->text), one->text.length) == 0;
}

/* `listed` is how many files were added before. A long list ends in "...". */
static void add_name(Text *list, size_t listed, const File *file) {
    if (listed <= NAMES_SHOWN) {
        text_add(list, "%s%s", listed > 0 ? ", " : "", listed < NAMES_SHOWN ? file->path : "...");
    }
}

static Choice say_there_is_no_code(const Handin *handin, Text *note) {
    text_add(note, handin->count == 0 ? "nothing was handed in" : "there is no mm.c, only ");
    for (size_t i = 0; i < handin->count; i++) {
        add_name(note, i, &handin->files[i]);
    }
    return CHOICE_NO_CODE;
}

static Choice check_contents(const File *file, Text *note) {
    const char *text = text_string(&file->text);
    if (file->is_link) {
        text_add(note, "%s is a link, not a file", file->path);
        return CHOICE_REFUSED;
    }
    if (file->size > LARGEST_SOURCE) {
        text_add(note, "%s has %zu bytes, and the limit is %zu MiB", file->path, file->size,
                 LARGEST_SOURCE / MIB);
        return CHOICE_REFUSED;
    }
    if (file->code[0] == '\0') {
        text_add(note, "%s is empty", file->path);
        return CHOICE_NO_CODE;
    }
    if (starts_with(text, "%PDF") || starts_with(text, "PK\3\4") || starts_with(text, "{\\rtf")) {
        text_add(note, "%s is a PDF, a document or an archive, not C source", file->path);
        return CHOICE_NO_CODE;
    }
    return CHOICE_MADE;
}

/* Compares the best file with the others that have a claim. */
static Choice settle(Handin *handin, File *best, Text *note) {
    Text rivals = {0};
    Text passed_over = {0};
    size_t rival_count = 0;
    size_t passed_over_count = 0;
    for (File *other = handin->files; other < handin->files + handin->count; other++) {
        if (other->claim == CLAIM_NONE || is_copy(other, best)) {
            continue;
        }
        if (other->claim != CLAIM_SKELETON && compare(other, best) == 0) {
            other->role = ROLE_CANDIDATE;
            add_name(&rivals, rival_count++, other);
        } else if (other->upload >= best->upload) {
            add_name(&passed_over, passed_over_count++, other);
        }
    }

    Choice choice = rival_count > 0 ? CHOICE_UNCLEAR : check_contents(best, note);
    if (choice == CHOICE_UNCLEAR) {
        best->role = ROLE_CANDIDATE;
        text_add(note, "it is not clear which file to grade: %s, %s", best->path, rivals.bytes);
    } else if (best->claim == CLAIM_SKELETON) {
        choice = CHOICE_SKELETON;
        text_add(note, "the skeleton is unchanged");
    } else if (choice == CHOICE_MADE && passed_over_count > 0) {
        text_add(note, "graded %s, and not %s", best->path, passed_over.bytes);
    }
    return choice;
}

/* The latest upload of that name in the same folder as `chosen`, or NULL. */
static File *file_beside(Handin *handin, const File *chosen, const char *name) {
    int folder_length = (int)(path_name(chosen->path) - chosen->path);
    Text path = {0};
    text_add(&path, "%.*s%s", folder_length, chosen->path, name);
    File *found = NULL;
    for (File *file = handin->files; file < handin->files + handin->count; file++) {
        bool is_later = found == NULL || file->upload >= found->upload;
        if (is_later && !file->is_link && strcmp(file->path, path.bytes) == 0) {
            found = file;
        }
    }
    text_free(&path);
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
        char *name = allocate_string(include.name.start, include.name.length);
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

/* Marks the headers that `chosen` includes from its own folder, and UW's mm-realloc.c. */
static void mark_what_goes_along(Handin *handin, const File *chosen) {
    mark_headers_of(handin, chosen, chosen);
    File *realloc_file = file_beside(handin, chosen, REALLOC_FILE);
    if (realloc_file == NULL || defines_function(chosen, "mm_realloc")) {
        return;
    }
    if (mark_headers_of(handin, chosen, realloc_file) && realloc_file != chosen) {
        realloc_file->role = ROLE_GOES_ALONG;
    }
}

Choice choose(Handin *handin, const Text *skeletons, Text *note) {
    regex_t like_mm_c;
    if (regcomp(&like_mm_c, LIKE_MM_C, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0) {
        fatal("the grader ran out of memory");
    }
    File *best = NULL;
    for (File *file = handin->files; file < handin->files + handin->count; file++) {
        file->code = squeezed(&file->text);
        file->claim = claim_of(file, &like_mm_c, skeletons);
        if (file->claim != CLAIM_NONE && (best == NULL || compare(file, best) > 0)) {
            best = file;
        }
    }
    if (best == NULL) {
        return say_there_is_no_code(handin, note);
    }

    Choice choice = settle(handin, best, note);
    if (choice == CHOICE_MADE || choice == CHOICE_SKELETON) {
        best->role = ROLE_CHOSEN;
        mark_what_goes_along(handin, best);
    }
    return choice;
}
