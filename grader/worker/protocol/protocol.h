/* What the judge and a worker share: the heap, and a channel that holds a mailbox, the
 * requests and the addresses that they returned.
 *
 * They take turns. Each has a doorbell, which is a pipe. The judge writes an order in the mailbox
 * and rings the worker's with one byte. The worker carries out the order and rings the judge's.
 * Student code can write to all of this memory, so the judge trusts nothing in it. */
#pragma once

#include <string.h>

#include "common/base/memory.h"
#include "common/host/guards.h"
#include "common/host/pages.h"
#include "worker/protocol/cases.h"
#include "worker/protocol/recording.h"

/* This address is unused on x86-64 and arm64, even with 39 address bits. It is round, so the
 * last digits of a pointer show its offset in the heap. */
#define HEAP_ADDRESS ((uintptr_t)0x3000000000)

/* For heap_address = low. A 1 GiB heap still ends below 2^31, and below valgrind's own code. */
#define LOW_HEAP_ADDRESS ((uintptr_t)0x10000000)

#define JUNK_BYTE 0xa5
#define JUNK_WORD ((size_t)0xa5a5a5a5a5a5a5a5U)

/* Callgrind adds a count to the file before and after each call of this function. */
#define COUNTED_FUNCTION "mmworker_timed_loop"
#define COUNT_FILE "count"

/* In a checked run, the heap is made accessible in steps of this size. It is the largest page size
 * of common machines, so that a read past the break has the same outcome on all of them. */
#define HEAP_STEP ((size_t)16 * 1024)

static inline size_t heap_step(void) {
    return larger(page_size(), HEAP_STEP);
}

/* The descriptors that a worker starts with. The heap may come in several pieces, because a limit
 * on the size of files also holds for files in memory. */
enum {
    CHANNEL_FD = 3,
    JUDGES_BELL_FD,
    WORKERS_BELL_FD,
    FIRST_HEAP_FD,
    MAX_HEAP_PIECES = 16
};

/* libc's allocator is not for students. A call to one of these fails, where it is reached. */
typedef enum {
    LIBC_NONE,
    LIBC_MALLOC,
    LIBC_CALLOC,
    LIBC_REALLOC,
    LIBC_FREE
} LibcCall;

static inline const char *libc_call_name(LibcCall call) {
    static const char *const names[] = {"", "malloc", "calloc", "realloc", "free"};
    return names[call <= LIBC_FREE ? call : LIBC_NONE];
}

typedef enum {
    MODE_CHECKED, /* payloads are filled, and memory past the break is inaccessible */
    MODE_TIMED    /* only the calls */
} RunMode;

typedef enum {
    ORDER_RUN,           /* go on to request `until`, or stop earlier if something looks wrong */
    ORDER_RUN_TO_GROWTH, /* the same, but also stop when the heap has grown */
    ORDER_CASES,         /* run the first `until` cases of the batch. ORDER_RUN may not follow */
    ORDER_CHECK,         /* call mm_check */
    ORDER_RESET          /* get ready for another trace */
} Order;

/* What memlib works on. */
typedef struct {
    Wide base;
    Wide size, limit;
    Wide open_size; /* how much may be touched: `size`, up to the next step */
    _Alignas(Wide) void (*grow_to)(
        size_t size); /* for a heap that is not all open, or gives zeros */
    _Alignas(
        Wide) bool frozen; /* mem_sbrk must refuse to grow the heap: this is a nogrow request */
    bool gives_zeros;      /* and not junk. Before a timed run, the judge puts them there itself */
    bool refused;          /* mem_sbrk failed during this request */
} HeapState;

/* Written by the worker's signal handler, so that the judge can explain a crash. */
typedef struct {
    int signal;
    int call; /* for SIGSYS, the system call that was tried */
    LibcCall libc_call;
    bool has_address;
    Wide address, stack_pointer;
} CrashInfo;

enum {
    OUTPUT_KEPT = 32 * 1024
};

typedef struct {
    Wide total;
    char ring[OUTPUT_KEPT];
} Printed;

static inline void printed_add(Printed *printed, const char *bytes, size_t length) {
    for (size_t done = 0; done < length;) {
        size_t at = printed->total % OUTPUT_KEPT;
        size_t piece = smaller(length - done, OUTPUT_KEPT - at);
        memcpy(printed->ring + at, bytes + done, piece);
        printed->total += piece;
        done += piece;
    }
}

typedef struct {
    /* From the judge. */
    RunMode mode;
    bool is_counted, low_heap;
    bool guards[GUARD_COUNT];
    Wide probe_seed; /* picks the byte that a timed realloc is tested on */
    Wide length, slot_count, mend_count, alignment, heap_pieces;
    Wide prefault; /* bytes of heap to touch first, so that a timed run takes no page faults */
    Order order;
    Wide until;

    /* From the worker. */
    HeapState heap;
    Wide done; /* requests finished, which is also the number of the one that is running */
    int check_result;
    bool lost_data; /* a timed run stopped because its last realloc lost data */
    CrashInfo crash_info;

    Printed printed;

    /* These come last, since a new worker does not need them to be cleared. */
    Recording recording;
    Mend mends[MAX_MENDS]; /* in the order of their requests */
    Batch batch;
} Mailbox;

/* What is linked with an allocator is given only the heap's state. */
static inline Mailbox *mailbox_around(HeapState *heap) {
    return (Mailbox *)((char *)heap - offsetof(Mailbox, heap));
}

static inline Request *channel_requests(Mailbox *mailbox) {
    return (Request *)(mailbox + 1);
}

static inline Wide *channel_results(Mailbox *mailbox, size_t length) {
    return (Wide *)(channel_requests(mailbox) + length);
}

static inline size_t channel_size(size_t length) {
    return sizeof(Mailbox) + length * (sizeof(Request) + sizeof(Wide));
}
