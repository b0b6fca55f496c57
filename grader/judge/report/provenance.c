/* Writes the versions and digests that show what was graded, and how. */
#include "judge/report/report.h"

#include "common/base/version.h"
#include "common/host/guards.h"

#define FINGERPRINT_LENGTH 16

static Digest digest_of_traces(const TraceSuite *suite) {
    Text all = {0};
    for (const SuiteEntry *entry = suite->entries; entry < suite->entries + suite->count; entry++) {
        text_add(&all, "%s %d\n", entry->name, entry->scored);
        /* Field by field, since a Request has padding. */
        for (size_t i = 0; i < entry->trace.length; i++) {
            const Request *request = &entry->trace.requests[i];
            uint64_t rest = (uint64_t)request->slot << 8 | request->filling << 4 |
                            request->if_room << 3 | request->kind << 1 | request->no_growth;
            uint64_t words[] = {request->size, rest};
            text_append(&all, words, sizeof words);
        }
    }
    Digest digest = sha256(text_string(&all), all.length);
    text_free(&all);
    return digest;
}

static void add_files(Json *json, const char *name, const SourceFile files[], size_t count) {
    if (count == 0) {
        return;
    }
    json_open(json, name, '[');
    for (size_t i = 0; i < count; i++) {
        json_open(json, NULL, '{');
        json_string(json, "file", files[i].name);
        json_string(json, "sha256", files[i].digest.hex);
        json_close(json, '}');
    }
    json_close(json, ']');
}

void provenance_write(const Provenance *provenance, const TraceSuite *suite, Json *json) {
    Digest fingerprint = provenance->seed;
    fingerprint.hex[FINGERPRINT_LENGTH] = '\0';
    json_open(json, "provenance", '{');
    json_string(json, "kit_version", KIT_VERSION);
    json_string(json, "compiler", provenance->compiler != NULL ? provenance->compiler : "");
    const Submission *submission = provenance->submission;
    json_string(json, "submission_sha256", submission != NULL ? submission->files->digest.hex : "");
    if (submission != NULL) {
        add_files(json, "included", submission->files + 1, submission->file_count - 1);
    }
    if (provenance->course != NULL) {
        add_files(json, "course_files", provenance->course->files, provenance->course->count);
    }
    json_string(json, "config_sha256", provenance->config.hex);
    json_string(json, "traces_sha256", digest_of_traces(suite).hex);
    json_string(json, "seed_fingerprint", fingerprint.hex);
    json_open(json, "guards_missing", '[');
    for (Guard guard = 0; guard < GUARD_COUNT; guard++) {
        if (!guard_works(guard)) {
            json_string(json, NULL, guard_name(guard));
        }
    }
    json_close(json, ']');
    json_close(json, '}');
}
