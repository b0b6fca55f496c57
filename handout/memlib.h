/*
 * memlib.h - the only source of memory for your allocator: one heap that grows
 * upward. Its end is called the break. The grader uses its own copy of this file.
 */
#ifndef MEMLIB_H
#define MEMLIB_H

#include <stddef.h>

/* Adds `increment` bytes to the heap and returns the first of them (the old break).
 * They may hold junk. Returns (void *)-1, not NULL, if the heap cannot grow. */
void *mem_sbrk(size_t increment);

/* The heap's first byte. It is page aligned and never moves. */
void *mem_heap_lo(void);

/* The heap's last byte, one below the break. */
void *mem_heap_hi(void);

/* The heap's size in bytes. */
size_t mem_heapsize(void);

/* 4096 on every machine, so that scores agree. */
size_t mem_pagesize(void);

#endif
