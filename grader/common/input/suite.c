/* Finds, selects and loads the traces of one grading. */
#include "common/input/suite.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/input/lines.h"
#include "common/input/recipe.h"

#define MAX_FOLDER_DEPTH 8

/* The file's name without its extension, and in a course without the "03-" that orders it. */
static const char *trace_name(const char *path, bool from_course) {
    const char *name = path_name(path);
    size_t digits = strspn(name, "0123456789");
    if (from_course && digits > 0 && name[digits] == '-') {
        name += digits + 1;
    }
    const char *dot = strrchr(name, '.');
    if (dot == NULL || dot == name) {
        return name;
    }
    return format("%.*s", (int)(dot - name), name);
}

static SuiteEntry *find_entry(const TraceSuite *suite, const char *name) {
    for (size_t i = 0; i < suite->count; i++) {
        if (strcmp(suite->entries[i].name, name) == 0) {
            return &suite->entries[i];
        }
    }
    return NULL;
}

static void add_file(TraceSuite *suite, const char *path, SuiteEntry entry) {
    text_append(&suite->files, path, strlen(path) + 1);
    entry.path = copy_string(path);
    entry.name = trace_name(entry.path, entry.from_course);
    if (find_entry(suite, entry.name) != NULL) {
        entry.name = entry.path;
    }
    suite->entries = reserve(suite->entries, &suite->capacity, suite->count + 1, sizeof entry);
    suite->entries[suite->count++] = entry;
}

/* Traces may have any extension or none, so leave out only what is plainly something else. */
static int may_be_trace(const struct dirent *file) {
    static const char *const endings[] = {"~",  ".md", ".pl",  ".py",  ".sh",
                                          ".c", ".h",  ".ini", ".json"};
    const char *name = file->d_name;
    bool other =
        name[0] == '.' || strncasecmp(name, "README", 6) == 0 || strcasecmp(name, "Makefile") == 0;
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        other |= has_extension(name, endings[i]);
    }
    return !other;
}

/* Adds a file, or all the traces in a folder and below it. */
static bool add_path(TraceSuite *suite, const char *path, SuiteEntry entry, int depth,
                     Error *error) {
    if (!path_is_folder(path)) {
        entry.by_name = depth == 0;
        add_file(suite, path, entry);
        return true;
    }
    if (depth == MAX_FOLDER_DEPTH) {
        return error_set(error, "%s: folders of traces may nest %d deep", path, MAX_FOLDER_DEPTH);
    }
    struct dirent **files = NULL;
    int count = scandir(path, &files, may_be_trace, alphasort);
    if (count < 0) {
        return error_set(error, "cannot read the folder %s: %s", path, strerror(errno));
    }
    size_t count_before = suite->count;
    bool ok = true;
    for (int i = 0; i < count; i++) {
        const char *slash = ends_with(path, "/") ? "" : "/";
        const char *inside = format("%s%s%s", path, slash, files[i]->d_name);
        if (ok) {
            ok = add_path(suite, inside, entry, depth + 1, error);
        }
        free(files[i]);
    }
    free(files);
    if (ok && depth == 0 && suite->count == count_before) {
        return error_set(error, "the folder %s holds no traces", path);
    }
    return ok;
}

bool suite_add_path(TraceSuite *suite, const char *path, Error *error) {
    return add_path(suite, path, (SuiteEntry){.scored = true}, 0, error);
}

/* Each word of the list is looked for beside the config, and then among the kit's traces. */
static bool add_listed(TraceSuite *suite, const char *list, bool scored, const char *config_path,
                       const char *kit_traces, Error *error) {
    const char *folder = path_folder(config_path);
    char *rest = copy_string(list);
    for (char *word = next_word(&rest); word != NULL; word = next_word(&rest)) {
        const char *path = word[0] == '/' ? word : format("%s/%s", folder, word);
        if (word[0] != '/' && !path_exists(path)) {
            path = format("%s/%s", kit_traces, word);
        }
        if (!path_exists(path)) {
            return error_set(error, "%s: %s_traces lists '%s', which is neither in %s nor in %s",
                             config_path, scored ? "scored" : "checked", word, folder, kit_traces);
        }
        if (!add_path(suite, path, (SuiteEntry){.scored = scored, .from_course = true}, 0, error)) {
            return false;
        }
    }
    return true;
}

bool suite_add_course(TraceSuite *suite, const Config *config, const char *config_path,
                      const char *kit_traces, Error *error) {
    return add_listed(suite, config->checked_traces, false, config_path, kit_traces, error) &&
           add_listed(suite, config->scored_traces, true, config_path, kit_traces, error);
}

void suite_drop_scored(TraceSuite *suite) {
    while (suite->count > 0 && suite->entries[suite->count - 1].scored) {
        trace_free(&suite->entries[--suite->count].trace);
    }
}

bool suite_can_select(const TraceSuite *suite, const char *name) {
    const char *path = format("%s.trace", name);
    return find_entry(suite, name) != NULL || path_exists(name) || path_exists(path);
}

bool suite_select(TraceSuite *suite, const char *name, Error *error) {
    const char *path = format("%s%s", name, path_exists(name) ? "" : ".trace");
    SuiteEntry *chosen = find_entry(suite, name);
    if (chosen == NULL && path_exists(path)) {
        *suite = (TraceSuite){0};
        return suite_add_path(suite, path, error);
    }
    if (chosen == NULL && strchr(name, '/') == NULL) {
        chosen = find_entry(suite, trace_name(name, true)); /* It may be given as 02-split.trace. */
    }
    if (chosen == NULL) {
        Text names = {0};
        for (size_t i = 0; i < suite->count; i++) {
            text_add(&names, "%s%s", i > 0 ? ", " : "", suite->entries[i].name);
        }
        return error_set(error,
                         "no trace, situation or file is called '%s'. grader/docs/situations.md "
                         "lists the situations. The traces are: %s",
                         name, text_keep(&names));
    }
    SuiteEntry kept = *chosen;
    *chosen = suite->entries[0];
    suite->entries[0] = kept;
    while (suite->count > 1) {
        trace_free(&suite->entries[--suite->count].trace);
    }
    return true;
}

bool suite_load_entry(SuiteEntry *entry, size_t heap_limit, const char *seed, Error *error) {
    return is_recipe(entry->path) ? recipe_generate(entry->path, seed, &entry->trace, error)
                                  : trace_read(&entry->trace, entry->path, heap_limit, error);
}

bool suite_load(TraceSuite *suite, const Config *config, const char *seed, Error *error) {
    for (size_t i = 0; i < suite->count; i++) {
        SuiteEntry *entry = &suite->entries[i];
        if (!suite_load_entry(entry, config->heap_limit, seed, error) ||
            !trace_fits(&entry->trace, entry->path, config->heap_limit, error)) {
            return false;
        }
        if (config->pointer_size == 4) {
            trace_narrow(&entry->trace);
        }
    }
    size_t kept = 0;
    for (SuiteEntry *entry = suite->entries; entry < suite->entries + suite->count; entry++) {
        if (config->realloc == SWITCH_OFF && entry->trace.uses_realloc) {
            if (entry->by_name) {
                text_add(
                    &suite->warnings,
                    "warning: %s is left out: it uses realloc, which the config switches off\n",
                    entry->path);
            }
            trace_free(&entry->trace);
        } else {
            suite->entries[kept++] = *entry;
        }
    }
    if (suite->count == 0) {
        return error_set(error, "the config lists no traces to run");
    }
    suite->count = kept;
    if (kept == 0) {
        return error_set(error,
                         "every trace asked for uses realloc, which the config switches off");
    }
    return true;
}

void suite_warn_about_unmeasured_parts(TraceSuite *suite, const Config *config) {
    bool measures = false;
    bool reallocs = false;
    for (const SuiteEntry *entry = suite->entries; entry < suite->entries + suite->count; entry++) {
        bool counts_for_realloc = entry->trace.uses_realloc && config->realloc_points > 0;
        measures |= entry->scored && !counts_for_realloc;
        reallocs |= counts_for_realloc;
    }
    if (!measures && config->utilization_points + config->speed_points > 0) {
        text_add(&suite->warnings,
                 "warning: utilization and speed are left out of the score: the config lists no "
                 "scored trace that counts for them. One that calls realloc counts only if realloc "
                 "is on and realloc_points is 0\n");
    }
    if (!reallocs && config->realloc_points > 0) {
        text_add(
            &suite->warnings,
            "warning: realloc is left out of the score: the config lists no trace that calls it\n");
    }
}
