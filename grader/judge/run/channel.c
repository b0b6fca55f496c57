/* Reads what a worker has written in the channel. The allocator can write anything into the
 * channel, at any time. So each field is read once, a flag is read as a byte, and a count or an
 * offset is checked before it is used. */
#include "judge/run/run.h"

static bool read_flag(const volatile bool *flag) {
    return *(const volatile unsigned char *)flag != 0;
}

Status worker_status(const Worker *worker) {
    const volatile Mailbox *mailbox = worker->arena->mailbox;
    return (Status){.done = mailbox->done,
                    .heap_size = mailbox->heap.size,
                    .open_size = mailbox->heap.open_size,
                    .sbrk_refused = read_flag(&mailbox->heap.refused),
                    .lost_data = read_flag(&mailbox->lost_data),
                    .check_result = mailbox->check_result};
}

CrashInfo worker_crash_info(const Worker *worker) {
    CrashInfo info;
    memcpy(&info, &worker->arena->mailbox->crash_info, sizeof info);
    info.has_address = read_flag(&info.has_address);
    if (info.libc_call > LIBC_FREE) {
        info.libc_call = LIBC_NONE;
    }
    return info;
}

static const uintptr_t *results_of(const Worker *worker) {
    return channel_results(worker->arena->mailbox, worker->job.trace->length);
}

uintptr_t worker_result(const Worker *worker, size_t request) {
    const volatile uintptr_t *results = results_of(worker);
    return request < worker->job.trace->length ? results[request] : 0;
}

bool worker_results_are(const Worker *worker, const uintptr_t results[]) {
    return memcmp(results, results_of(worker), worker->job.trace->length * sizeof *results) == 0;
}

void worker_set_cases(Worker *worker, const Request requests[], size_t count) {
    assert(count <= CASES_IN_BATCH);
    for (size_t i = 0; i < count; i++) {
        worker->arena->mailbox->batch.cases[i].request = requests[i];
    }
    worker->arena->mailbox->done = 0;
}

bool worker_case(const Worker *worker, size_t index, CaseStatus *status) {
    assert(index < CASES_IN_BATCH);
    Batch *batch = &worker->arena->mailbox->batch;
    const volatile BatchCase *one = &batch->cases[index];
    size_t copy_at = one->copy_at;
    *status = (CaseStatus){one->result, read_flag(&one->crashed), read_flag(&one->sbrk_refused),
                           one->heap_size, NULL};
    if (copy_at == NOT_COPIED) {
        return status->heap_size <= worker->job.heap_limit;
    }
    if (copy_at % sizeof(size_t) != 0 || copy_at > BATCH_COPY_BYTES) {
        return false;
    }
    status->copy = batch->copies + copy_at;
    return status->heap_size <= BATCH_COPY_BYTES - copy_at;
}

void worker_forget_writers(Worker *worker) {
    Recording *recording = &worker->arena->mailbox->recording;
    memset(recording->writers, 0, sizeof recording->writers);
}

void worker_start_recording(Worker *worker, size_t request, bool stop_outside_heap) {
    Recording *recording = &worker->arena->mailbox->recording;
    memset(recording, 0, offsetof(Recording, events));
    recording->request = request;
    recording->stop_outside_heap = stop_outside_heap;
}

void worker_take_recording(const Worker *worker, Recording *recording) {
    const volatile Recording *shared = &worker->arena->mailbox->recording;
    recording->is_cut = read_flag(&shared->is_cut);
    recording->printed = worker->arena->mailbox->printed.total;
    recording->count = smaller(shared->count, MAX_EVENTS);
    memcpy(recording->events, (const Event *)shared->events, recording->count * sizeof(Event));
}

void worker_take_writers(const Worker *worker, Recording *recording) {
    const Recording *shared = &worker->arena->mailbox->recording;
    memcpy(recording->writers, shared->writers, sizeof recording->writers);
}

void worker_start_counting(Worker *worker) {
    Recording *recording = &worker->arena->mailbox->recording;
    memset(recording->counts, 0, sizeof recording->counts);
    recording->counts_steps = true;
}

void worker_take_counts(const Worker *worker, StepCount counts[COUNTED_STEPS]) {
    memcpy(counts, worker->arena->mailbox->recording.counts, COUNTED_STEPS * sizeof *counts);
}

Text arena_printed(const Arena *arena, size_t start, size_t size) {
    Text printed = {0};
    for (size_t i = 0; i < smaller(size, OUTPUT_KEPT); i++) {
        text_append(&printed, &arena->mailbox->printed.ring[(start + i) % OUTPUT_KEPT], 1);
    }
    return printed;
}
