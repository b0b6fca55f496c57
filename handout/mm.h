/*
 * mm.h - what your allocator must provide. The grader uses its own copy of this
 * file, so changing it has no effect.
 */
#ifndef MM_H
#define MM_H

#include <stddef.h>

/* Every payload address is a multiple of this. The grader sets it from the course's rubric. */
#ifndef MM_ALIGNMENT
#define MM_ALIGNMENT 8
#endif

/* Sets up an empty heap. Returns 0, or -1 on failure. It may be called again
 * after the heap has been reset, and must then forget the old heap. */
int mm_init(void);

/* Returns room for `size` bytes, or NULL if `size` is 0 or there is no memory. */
void *mm_malloc(size_t size);

/* Gives back a payload that the allocator returned. NULL does nothing. */
void mm_free(void *ptr);

/* Resizes a payload, keeping as much of its contents as fits, and returns its
 * address, which may have changed. A NULL `ptr` acts as mm_malloc; a `size` of 0
 * frees and returns NULL. With no memory, returns NULL and leaves `ptr` as it was. */
void *mm_realloc(void *ptr, size_t size);

/* Returns 0 if the heap is sound, and anything else if it is not. */
int mm_check(void);

#endif
