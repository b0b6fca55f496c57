/* The file to grade is the one named like mm.c, or else one that defines mm_malloc. The untouched
 * skeleton counts only if there is nothing else. Of several, the latest upload counts, and then
 * the one nearest the top. If that leaves two texts, there is no choice. */
#include "mmchoose/choice.h"

#include <regex.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"

#define NAMES_SHOWN 5

/* mm.c, with what browsers, platforms and editors add to a name. */
#define LIKE_MM_C                                                                                  \
    "^mm([-_ ]*(\\([0-9]+\\)|[0-9]+|copy|[0-9a-f]{8}(-[0-9a-f]+){4}))*(\\.c)+(\\.txt)?$"

/* Why a file could be the one. A later claim is a stronger one. */
typedef enum {
    CLAIM_NONE,
    CLAIM_SKELETON,
    CLAIM_DEFINES_MALLOC,
    CLAIM_NAME
} Claim;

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
    char *source = squeezed(&file->text);
    bool is_renamed = strstr(source, "#definemallocmm_malloc") != NULL;
    free(source);
    return is_renamed || defines_function(&file->text, "mm_malloc");
}

static bool is_skeleton(const File *file, const Text *skeletons) {
    for (const char *at = text_string(skeletons); *at != '\0'; at += strspn(at, "\f")) {
        Text skeleton = {.bytes = (char *)at, .length = strcspn(at, "\f")};
        if (is_same_but_for_spaces(&file->text, &skeleton)) {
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

typedef struct {
    File *file;
    Claim claim;
} Claimant;

/* Positive if `one` is the better choice, negative if `other` is, and 0 for a tie. */
static int compare(Claimant one, Claimant other) {
    if (one.claim != other.claim) {
        return (int)one.claim - (int)other.claim;
    }
    if (one.file->upload != other.file->upload) {
        return one.file->upload > other.file->upload ? 1 : -1;
    }
    return (int)depth_of(other.file) - (int)depth_of(one.file);
}

static bool is_copy(const File *one, const File *other) {
    return one->size == other->size && one->text.length == other->text.length &&
           memcmp(text_string(&one->text), text_string(&other->text), one->text.length) == 0;
}

typedef struct {
    Text text;
    size_t count;
} Names;

static void add_name(Names *names, const File *file) {
    names->count++;
    if (names->count <= NAMES_SHOWN + 1) {
        text_add(&names->text, "%s%s", names->count > 1 ? ", " : "",
                 names->count <= NAMES_SHOWN ? file->path : "...");
    }
}

static Choice say_there_is_no_code(const Handin *handin, Text *note) {
    Names all = {0};
    for (size_t i = 0; i < handin->count; i++) {
        add_name(&all, &handin->files[i]);
    }
    if (all.count == 0) {
        text_add(note, "nothing was handed in");
    } else {
        text_add(note, "there is no mm.c, only %s", all.text.bytes);
    }
    text_free(&all.text);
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
    if (is_same_but_for_spaces(&file->text, &(Text){0})) {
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
static Choice settle(Claimant best, const Claimant all[], size_t count, Text *note) {
    Names rivals = {0};
    Names passed_over = {0};
    for (const Claimant *other = all; other < all + count; other++) {
        if (other->claim == CLAIM_NONE || is_copy(other->file, best.file)) {
            continue;
        }
        if (other->claim != CLAIM_SKELETON && compare(*other, best) == 0) {
            other->file->role = ROLE_CANDIDATE;
            add_name(&rivals, other->file);
        } else if (other->file->upload >= best.file->upload) {
            add_name(&passed_over, other->file);
        }
    }

    Choice choice = rivals.count > 0 ? CHOICE_UNCLEAR : check_contents(best.file, note);
    if (choice == CHOICE_UNCLEAR) {
        best.file->role = ROLE_CANDIDATE;
        text_add(note, "it is not clear which file to grade: %s, %s", best.file->path,
                 rivals.text.bytes);
    } else if (best.claim == CLAIM_SKELETON) {
        choice = CHOICE_SKELETON;
        text_add(note, "the skeleton is unchanged");
    } else if (choice == CHOICE_MADE && passed_over.count > 0) {
        text_add(note, "graded %s, and not %s", best.file->path, passed_over.text.bytes);
    }
    text_free(&rivals.text);
    text_free(&passed_over.text);
    return choice;
}

Choice choose(Handin *handin, const Text *skeletons, Text *note) {
    regex_t like_mm_c;
    if (regcomp(&like_mm_c, LIKE_MM_C, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0) {
        fatal("the grader ran out of memory");
    }
    Claimant *all = allocate(handin->count + 1, sizeof *all);
    Claimant best = {NULL, CLAIM_NONE};
    for (size_t i = 0; i < handin->count; i++) {
        all[i] = (Claimant){&handin->files[i], claim_of(&handin->files[i], &like_mm_c, skeletons)};
        if (all[i].claim != CLAIM_NONE && (best.file == NULL || compare(all[i], best) > 0)) {
            best = all[i];
        }
    }
    regfree(&like_mm_c);
    if (best.file == NULL) {
        free(all);
        return say_there_is_no_code(handin, note);
    }

    Choice choice = settle(best, all, handin->count, note);
    free(all);
    if (choice == CHOICE_MADE || choice == CHOICE_SKELETON) {
        best.file->role = ROLE_CHOSEN;
        mark_what_goes_along(handin, best.file);
    }
    return choice;
}
