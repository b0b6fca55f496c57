/* Runs a program under the recorder, and turns its logs into a trace. */
#include "programs/mmtrace/mmtrace.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/base/memory.h"
#include "common/base/numbering.h"
#include "common/host/kit.h"
#include "common/host/preloaded.h"
#include "common/host/scratch.h"
#include "programs/preload/log.h"

/* Turns one process's addresses into slots. Freed slots are used again, to keep ids short. */
typedef struct {
    Trace *trace;
    size_t limit;
    bool was_cut;
    Numbering addresses;
    uint32_t *slots; /* by the number of an address; NULL_SLOT if it is not live */
    uint32_t *spares;
    size_t slot_capacity, spare_count, spare_capacity;
} Translator;

static uint32_t *slot_at(Translator *translator, uintptr_t address) {
    size_t known = translator->addresses.count;
    uint32_t number = numbering_of(&translator->addresses, address);
    translator->slots =
        reserve(translator->slots, &translator->slot_capacity, number + 1, sizeof number);
    if (number > known) {
        translator->slots[number] = NULL_SLOT;
    }
    return &translator->slots[number];
}

static uint32_t take(uint32_t *slot) {
    uint32_t taken = *slot;
    *slot = NULL_SLOT;
    return taken;
}

static void add(Translator *translator, RequestKind kind, uint32_t slot, size_t size) {
    translator->was_cut |= translator->trace->length > translator->limit;
    if (!translator->was_cut) {
        trace_add(translator->trace, (Request){size, slot, .kind = (uint8_t)kind}, 0);
    }
}

/* A block that a child inherited has no slot, and its free is left out. */
static void add_free(Translator *translator, uint32_t slot) {
    if (slot != NULL_SLOT) {
        add(translator, REQUEST_FREE, slot, 0);
        translator->spares = reserve(translator->spares, &translator->spare_capacity,
                                     translator->spare_count + 1, sizeof slot);
        translator->spares[translator->spare_count++] = slot;
    }
}

static void add_event(Translator *translator, Event event) {
    uint32_t slot = event.before != 0 ? take(slot_at(translator, event.before)) : NULL_SLOT;
    if (event.after == 0) {
        add_free(translator, slot);
        return;
    }
    add_free(translator, take(slot_at(translator, event.after))); /* if we missed its free */
    RequestKind kind = slot != NULL_SLOT ? REQUEST_REALLOC : REQUEST_MALLOC;
    if (slot == NULL_SLOT && translator->spare_count > 0) {
        slot = translator->spares[--translator->spare_count];
    } else if (slot == NULL_SLOT) {
        slot = trace_add_slot(translator->trace);
    }
    add(translator, kind, slot, event.size);
    *slot_at(translator, event.after) = slot;
}

/* The trace has one process after another. The blocks that the previous process left live are
 * freed first, because its exit released them. */
static void add_process(Translator *translator, const Log *log) {
    for (size_t number = 1; number <= translator->addresses.count; number++) {
        add_free(translator, translator->slots[number]);
    }
    numbering_free(&translator->addresses);
    size_t count = log->count;
    for (size_t i = 0; i < smaller(count, MAX_REQUESTS) && !translator->was_cut; i++) {
        add_event(translator, log->events[i]);
    }
    translator->was_cut |= count > MAX_REQUESTS;
}

/* Returns NULL if the log cannot be opened, or if its process never gave it its full size. */
static const Log *map_log(const char *name) {
    int fd = open(format("%s/%s", scratch_folder(), name), O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return NULL;
    }
    const Log *log = NULL;
    if (lseek(fd, 0, SEEK_END) == sizeof(Log)) {
        log = mmap(NULL, sizeof(Log), PROT_READ, MAP_SHARED, fd, 0);
        if (log == MAP_FAILED) {
            fatal("cannot map the log %s: %s", name, strerror(errno));
        }
    }
    close(fd);
    return log;
}

static int is_log(const struct dirent *file) {
    return ends_with(file->d_name, LOG_SUFFIX);
}

/* Adds the logs by name, which is by the time of the first request. Lists programs in `seen`. */
static void add_logs(Translator *translator, const char *only, Text *seen) {
    struct dirent **files = NULL;
    int count = scandir(scratch_folder(), &files, is_log, alphasort);
    if (count < 0) {
        fatal("cannot read the logs in %s: %s", scratch_folder(), strerror(errno));
    }
    for (int i = 0; i < count; i++) {
        const Log *log = map_log(files[i]->d_name);
        if (log != NULL) {
            const char *name = format(" %.63s,", log->program);
            if (strstr(text_string(seen), name) == NULL) {
                text_add(seen, "%s", name);
            }
            if (only == NULL || strncmp(only, log->program, sizeof log->program - 1) == 0) {
                add_process(translator, log);
            }
            munmap((void *)log, sizeof(Log));
        }
    }
}

int record(const Recording *recording, Trace *trace) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur < sizeof(Log)) {
        fatal("recording needs sparse files of %zu MiB, which ulimit -f forbids",
              sizeof(Log) / MIB + 1);
    }
    const char *recorder = format("%s/recorder.so", kit_find().build);
    if (setenv(LOG_FOLDER_VARIABLE, scratch_folder(), 1) != 0) {
        fatal("cannot set " LOG_FOLDER_VARIABLE ": %s", strerror(errno));
    }
    int status = preloaded_run(recorder, recording->command);
    *trace = trace_start();
    Translator translator = {.trace = trace, .limit = recording->limit};
    Text seen = {0};
    add_logs(&translator, recording->only, &seen);
    if (trace->length == 1 && seen.length > 0 && recording->only != NULL) {
        fatal("no program called '%s' allocated anything. These did:%.*s", recording->only,
              (int)seen.length - 1, seen.bytes);
    }
    if (trace->length == 1) {
        fatal("nothing was recorded: %s never called malloc, or is static or set-uid, or has an "
              "allocator of its own built in",
              recording->command[0]);
    }
    if (translator.was_cut) {
        fprintf(stderr, "warning: only the first %zu requests are kept\n", trace->length - 1);
    }
    return status;
}
