/* Lets a worker make only the system calls that printf, assert and the replay need. Any other
 * is not carried out, and raises SIGSYS. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/syscall.h>

#if defined(__i386__)
#define CALL_MMAP SYS_mmap2
#else
#define CALL_MMAP SYS_mmap
#endif

typedef enum {
    FILTER_LOADING, /* also allows what dlopen does with a file that is already open */
    FILTER_RUNNING, /* added after FILTER_LOADING, to forbid the loading calls again */
    /* The same two under valgrind, which runs in the same process and so needs more. */
    FILTER_COUNTED_LOADING,
    FILTER_COUNTED_RUNNING
} Filter;

bool seccomp_enter(Filter filter, uintptr_t heap, size_t heap_span);

/* The number of a call as SIGSYS gives it, or -1 if it is of another architecture. */
int seccomp_call_number(int number, unsigned architecture);
