#include "mock.h"

#include <signal.h>
#include <string.h>

#include "common/base/memory.h"
#include "mm.h"
#include "worker/protocol/pattern.h"

#define WORD sizeof(size_t)
#define MOST_SLOTS 64
#define SAVED_BYTES (256 * KIB)

extern HeapState *mem_state;

static HeapState heap;
static void *pointers[MOST_SLOTS];
static size_t done, next_mend;
static bool is_wrecked; /* the reference can no longer be called */

/* As the real worker does, this fills a payload only before the next call. */
static struct {
    void *payload;
    size_t size;
    Pattern pattern;
} unfilled;

static size_t bad_request;
static Choices planned;
static bool has_lied;

void mock_plan(size_t request, Choices mischief) {
    bad_request = request;
    planned = mischief;
    has_lied = false;
}

bool mock_has_lied(void) {
    return has_lied;
}

static void open_to(size_t size) {
    size_t end = round_up(size, heap_step());
    memset((char *)heap.base + heap.open_size, JUNK_BYTE, end - heap.open_size);
    heap.open_size = end;
}

static void resize(size_t size) {
    heap.size = size;
    heap.open_size = size;
    open_to(size);
}

static uintptr_t call_reference(const Request *request) {
    if (request->kind == REQUEST_INIT) {
        resize(0);
        return (uintptr_t)mm_init();
    }
    if (request->kind == REQUEST_FREE) {
        mm_free(pointers[request->slot]);
        return 0;
    }
    void *old = request->kind == REQUEST_REALLOC ? pointers[request->slot] : NULL;
    return (uintptr_t)mm_realloc(old, request->size);
}

static size_t choose_value(Choices *choices, size_t usual) {
    switch (choose_below(choices, 8)) {
    case 1:
        return usual ^ choose_below(choices, 8);
    case 2:
        return usual + WORD * choose_below(choices, 16) - 8 * WORD;
    case 3:
        return (uintptr_t)heap.base + WORD * choose_below(choices, 1024);
    case 4:
        return choose_below(choices, 256);
    case 5:
        return choose_below(choices, SIZE_MAX);
    default:
        return usual;
    }
}

static Event *add_event(Recording *recording, Choices *choices, EventKind kind) {
    Event *event = &recording->events[recording->count++ % MAX_EVENTS];
    *event = (Event){(uint32_t)choose_below(choices, 256), kind,
                     .depth = (uint16_t)(1 + choose_below(choices, 3)), .heap_size = heap.size};
    return event;
}

/* Any event at all, about one of a few variables. */
static void add_odd_event(Recording *recording, Choices *choices, uintptr_t value) {
    Event *event = add_event(recording, choices, choose_below(choices, EVENT_PRINT + 1));
    event->flags = (uint8_t)choose_below(choices, 256);
    event->address = WORD * choose_below(choices, 4);
    event->size = choose_value(choices, WORD);
    event->value = choose_value(choices, value);
}

static void touch(Recording *recording, Choices *choices, uintptr_t address, size_t word,
                  bool is_store) {
    size_t offset = address - (uintptr_t)heap.base;
    Event *access = add_event(recording, choices, is_store ? EVENT_STORE : EVENT_LOAD);
    access->address = address;
    access->size = WORD;
    if (offset < heap.open_size && heap.open_size - offset >= WORD) {
        memcpy(&access->old_value, (char *)heap.base + offset, WORD);
        memcpy((char *)heap.base + offset, is_store ? &word : &access->old_value, WORD);
    }
    access->value = is_store ? word : access->old_value;
    if (choose_below(choices, 16) == 1) {
        access->flags = IS_COPY;
        access->size = choose_value(choices, WORD);
    }
}

/* Takes back each word that the reference wrote, and writes it again, rightly or not. */
static void garble_writes(Recording *recording, Choices *choices, const size_t before[],
                          size_t old_size) {
    size_t *words = (size_t *)heap.base;
    for (size_t i = 0; i < heap.size / WORD; i++) {
        size_t old = i < old_size / WORD ? before[i] : JUNK_WORD;
        size_t right = words[i];
        if (old == right) {
            continue;
        }
        words[i] = old;
        uintptr_t address = choose_value(choices, (uintptr_t)&words[i]);
        size_t kind = choose_below(choices, 8);
        if (kind == 1) {
            touch(recording, choices, address, old, false);
        }
        for (size_t count = kind == 2 ? choose_below(choices, 8) : 0; count > 0; count--) {
            add_odd_event(recording, choices, address);
        }
        if (kind != 3) {
            touch(recording, choices, address, choose_value(choices, right), true);
        }
    }
}

static void scribble(void *start, size_t size, Choices *choices) {
    size_t offset = choose_below(choices, size - WORD);
    size_t word = choose_value(choices, 0);
    memcpy((char *)start + offset, &word, WORD);
    has_lied = true;
}

/* Once the order is done, so that what the judge reads is what was scribbled. */
static void lie(Worker *worker, Choices *choices) {
    Mailbox *mailbox = worker->arena->mailbox;
    for (size_t count = choose_below(choices, 8); count > 4; count--) {
        size_t part = choose_below(choices, 4);
        if (part == 0) {
            scribble(&mailbox->heap,
                     offsetof(Mailbox, printed.ring) + WORD - offsetof(Mailbox, heap), choices);
        } else if (part == 1) {
            scribble(&mailbox->recording, offsetof(Recording, events[32]), choices);
        } else if (part == 2) {
            scribble(mailbox->batch.cases, sizeof(BatchCase), choices);
        } else {
            scribble(channel_results(mailbox, worker->job.trace->length),
                     2 * WORD * worker->job.trace->length, choices);
        }
    }
}

/* Returns false if the call crashes. */
static bool misbehave(Worker *worker, const Request *request, Choices *choices, uintptr_t *result) {
    static size_t before[SAVED_BYTES / WORD];
    Mailbox *mailbox = worker->arena->mailbox;
    Recording *recording = memset(&mailbox->recording, 0, offsetof(Recording, events));
    size_t old_size = request->kind == REQUEST_INIT ? 0 : heap.size;
    memcpy(before, (char *)heap.base, old_size);
    *result = choose_value(choices, call_reference(request));
    if (choose_below(choices, 16) == 1) {
        resize(heap.size + choose_below(choices, 256));
    }
    garble_writes(recording, choices, before, old_size);
    for (size_t count = choose_below(choices, 4); count > 0; count--) {
        uintptr_t address = choose_value(choices, (uintptr_t)heap.base);
        touch(recording, choices, address, choose_value(choices, 0), count > 1);
    }
    add_odd_event(recording, choices, *result);
    recording->count += choose_below(choices, 32) == 1 ? MAX_EVENTS / 2 : 0;
    mailbox->crash_info = (CrashInfo){SIGSEGV, .has_address = true, .address = *result};
    return choose_below(choices, 4) != 1;
}

static void mend(const Trace *trace, uintptr_t *result) {
    *result = 0;
    for (; next_mend < trace->mend_count && trace->mends[next_mend].request == done; next_mend++) {
        const Mend *one = &trace->mends[next_mend];
        size_t word = one->kind == MEND_LINK ? (uintptr_t)heap.base + one->value : one->value;
        if (one->kind == MEND_SIZE) {
            resize(one->value);
        } else if (one->kind == MEND_RESULT) {
            *result = (uintptr_t)heap.base + one->value;
        } else if (one->kind != MEND_SKIP) {
            assert(one->offset + WORD <= heap.size);
            memcpy((char *)heap.base + one->offset, &word, WORD);
        }
    }
}

static void fill_last_payload(void) {
    pattern_fill(unfilled.payload, unfilled.size, unfilled.pattern);
    unfilled.size = 0;
}

static void run_request(Worker *worker, Choices *choices) {
    const Trace *trace = worker->job.trace;
    const Request *request = &trace->requests[done];
    bool is_mended = next_mend < trace->mend_count && trace->mends[next_mend].request == done;
    bool is_skipped = is_mended && trace->mends[next_mend].kind == MEND_SKIP;
    uintptr_t result = 0;
    fill_last_payload();
    if (done == bad_request && !is_skipped) {
        bool has_crashed = !misbehave(worker, request, choices, &result);
        is_wrecked = !is_mended;
        if (has_crashed && !is_mended) {
            worker->state = choose_below(choices, 2) == 0 ? WORKER_SIGNALLED : WORKER_HUNG;
            worker->code = SIGSEGV;
            return;
        }
    } else if (!is_skipped && !is_wrecked) {
        result = call_reference(request);
    }
    if (is_mended) {
        mend(trace, &result);
    }
    pointers[request->slot] = (void *)result;
    unfilled.payload = (void *)result;
    unfilled.size = is_wrecked ? 0 : request->size;
    unfilled.pattern = pattern_of(request, done);
    channel_results(worker->arena->mailbox, trace->length)[done++] = result;
}

/* One case in each order, whose heap is left in place or copied. */
static void run_case(Worker *worker, Choices *choices) {
    Batch *batch = &worker->arena->mailbox->batch;
    BatchCase *one = batch->cases;
    fill_last_payload();
    *one = (BatchCase){one->request, .copy_at = NOT_COPIED};
    if (done == bad_request) {
        one->crashed = !misbehave(worker, &one->request, choices, &one->result);
    } else {
        one->result = call_reference(&one->request);
    }
    one->heap_size = heap.size;
    memcpy(batch->copies, (char *)heap.base, heap.size);
}

bool worker_order(Worker *worker, Order order, size_t until) {
    Mailbox *mailbox = worker->arena->mailbox;
    Choices choices = planned;
    if (worker->state != WORKER_READY) {
        return false;
    }
    if (order == ORDER_CASES) {
        run_case(worker, &choices);
    }
    while (order == ORDER_RUN && done < until && worker->state == WORKER_READY) {
        run_request(worker, &choices);
    }
    mailbox->done = order == ORDER_CASES ? 1 : done;
    mailbox->heap = heap;
    mailbox->lost_data = false;
    if (choices.size < planned.size) {
        lie(worker, &choices);
    }
    return worker->state == WORKER_READY;
}

void worker_reuse(Worker *worker, const Job *job) {
    worker->job = *job;
    heap =
        (HeapState){(uintptr_t)worker->arena->heap, .limit = SAVED_BYTES / 2, .grow_to = open_to};
    mem_state = &heap;
    memset(pointers, 0, sizeof pointers);
    done = next_mend = unfilled.size = 0;
    is_wrecked = false;
}

void worker_start(Worker *worker, Arena *arena, const Job *job) {
    *worker = (Worker){.arena = arena, .heap_base = (uintptr_t)arena->heap};
    worker_reuse(worker, job);
}

bool worker_suits(const Worker *worker, const Job *job) {
    return worker->job.library == job->library;
}

Output worker_take_output(Worker *worker) {
    Output output = {0};
    output_finish(&output, &worker->arena->mailbox->printed);
    worker->arena->mailbox->printed.total = 0;
    return output;
}

void worker_stop(Worker *worker) {
    worker->state = WORKER_EXITED;
}

int64_t worker_cpu_time(const Worker *worker) {
    return worker->cpu_time_at_start;
}

bool cpu_settle(void) {
    return false;
}

void cpu_release(void) {
}
