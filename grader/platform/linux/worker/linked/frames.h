/* How the tracer finds the calls that are in progress, and copies without being traced. */
#pragma once

extern const char library_start[] __asm__("__ehdr_start") __attribute__((visibility("hidden")));
extern const char library_end[] __asm__("_end") __attribute__((visibility("hidden")));

void *real_memmove(void *to, const void *from, size_t size) __asm__("__real_memmove");
void *real_memset(void *to, int byte, size_t size) __asm__("__real_memset");

/* The compiler copies the tracer's own structs with these, and that must not be traced. */
__asm__("memcpy = __real_memmove\nmemset = __real_memset");

/* How a call looks on the stack, on x86 and on arm64. */
typedef struct Frame {
    const struct Frame *outer;
    const char *return_address;
} Frame;

#define HERE ((const Frame *)__builtin_frame_address(0))

/* On arm64, a function may sign its return address in the upper bits. */
static inline const char *return_address_of(const Frame *frame) {
#if defined(__aarch64__)
    register const char *address __asm__("x30") = frame->return_address;
    __asm__("hint 7" : "+r"(address)); /* xpaclri, which older CPUs skip */
    return address;
#else
    return frame->return_address;
#endif
}
