/* Gives a worker its job and its orders. process.h has what differs between platforms. */
#include "judge/run/process.h"

static void describe_job(const Worker *worker) {
    Mailbox *mailbox = worker->arena->mailbox;
    mailbox->length = worker->job.trace->length;
    mailbox->slot_count = worker->job.trace->slot_count;
    mailbox->alignment = worker->job.alignment;
    mailbox->prefault = worker->job.prefault;
    mailbox->heap.gives_zeros = worker->job.gives_zeros && worker->job.mode == MODE_CHECKED;
}

/* The requests are copied in last, so that an allocator cannot study them before timing starts. */
static void send_requests(Worker *worker) {
    Mailbox *mailbox = worker->arena->mailbox;
    const Trace *trace = worker->job.trace;
    worker->cpu_time_at_start = worker_cpu_time(worker);
    memcpy(channel_requests(mailbox), trace->requests, trace->length * sizeof(Request));
    mailbox->mend_count = trace->mend_count;
    for (size_t i = 0; i < trace->mend_count; i++) {
        mailbox->mends[i] = trace->mends[i];
    }
    memset(channel_results(mailbox, trace->length), 0, trace->length * sizeof(uintptr_t));
}

void worker_start(Worker *worker, Arena *arena, const Job *job) {
    assert(job->trace->length <= arena->longest_trace && job->heap_limit <= arena->heap_capacity);
    *worker = (Worker){.job = *job, .arena = arena};
    Mailbox *mailbox = memset(arena->mailbox, 0, offsetof(Mailbox, printed.ring));
    mailbox->mode = job->mode;
    mailbox->is_counted = job->valgrind != NULL;
    mailbox->low_heap = job->low_heap;
    mailbox->heap.limit = job->heap_limit;
    mailbox->heap_pieces = arena->heap_pieces;
    for (Guard guard = 0; guard < GUARD_COUNT; guard++) {
        arena->mailbox->guards[guard] = guard_works(guard);
    }
    describe_job(worker);
    process_start(worker);
    send_requests(worker);
}

bool worker_suits(const Worker *worker, const Job *job) {
    const Job *last = &worker->job;
    if (worker->state != WORKER_READY || last->library != job->library) {
        return false;
    }
    bool runs_alike = last->valgrind == job->valgrind && last->mode == job->mode;
    bool has_that_heap = last->low_heap == job->low_heap && last->heap_limit == job->heap_limit;
    return runs_alike && has_that_heap;
}

void worker_reuse(Worker *worker, const Job *job) {
    assert(job->trace->length <= worker->arena->longest_trace);
    process_resume(worker);
    worker->job = *job;
    worker->cpu_time_at_start = worker_cpu_time(worker);
    describe_job(worker);
    worker_order(worker, ORDER_RESET, 0); /* If it has died, the next order will say so. */
    send_requests(worker);
}

bool worker_order(Worker *worker, Order order, size_t until) {
    if (worker->state != WORKER_READY) {
        return false;
    }
    worker->arena->mailbox->order = order;
    worker->arena->mailbox->until = until;
    return process_take_turn(worker, order);
}

Output worker_take_output(Worker *worker) {
    process_collect_output(worker);
    Printed *printed = &worker->arena->mailbox->printed;
    Output output = worker->output;
    output_finish(&output, printed);
    printed->total = 0;
    worker->output = (Output){0};
    return output;
}

void worker_stop(Worker *worker) {
    process_stop(worker);
    text_free(&worker->output.tail);
}
