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

typedef struct {
    /* Allows what dlopen does with a file that is already open. A second filter without this then
     * forbids those calls again. */
    bool is_loading;
    bool is_counted; /* Valgrind runs in the same process, and so needs more. */
    uintptr_t heap;
    size_t heap_span;
} Filter;

bool seccomp_enter(Filter filter);

/* The number of a call as SIGSYS gives it, or -1 if it is of another architecture. */
int seccomp_call_number(int number, unsigned architecture);
