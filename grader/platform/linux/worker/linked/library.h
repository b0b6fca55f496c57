/* How the tracer finds the allocator's static variables, and copies without being traced. */
#pragma once

#include <stddef.h>

extern const char library_start[] __asm__("__ehdr_start") __attribute__((visibility("hidden")));
extern const char library_end[] __asm__("_end") __attribute__((visibility("hidden")));

void *real_memmove(void *to, const void *from, size_t size) __asm__("__real_memmove");
void *real_memset(void *to, int byte, size_t size) __asm__("__real_memset");

/* The compiler copies the tracer's own structs with these, and that must not be traced. */
__asm__("memcpy = __real_memmove\nmemset = __real_memset");
