/* Implements statics.h in a browser. The allocator's variables lie between the marks of
 * worker/linked/edge.c. */
#include "worker/statics.h"

extern char data_before[] __asm__("__mm_data_before");
extern char data_after[] __asm__("__mm_data_after");
extern char zeros_before[] __asm__("__mm_zeros_before");
extern char zeros_after[] __asm__("__mm_zeros_after");

#define DATA_SIZE ((uintptr_t)data_after - (uintptr_t)data_before)
#define ZEROS_SIZE ((uintptr_t)zeros_after - (uintptr_t)zeros_before)

static char *saved, *marked;

static void copy_out(char *copy) {
    memcpy(copy, data_before, DATA_SIZE);
    memcpy(copy + DATA_SIZE, zeros_before, ZEROS_SIZE);
}

static void copy_back(const char *copy) {
    memcpy(data_before, copy, DATA_SIZE);
    memcpy(zeros_before, copy + DATA_SIZE, ZEROS_SIZE);
}

void statics_save(const void *variable) {
    (void)variable;
    saved = allocate(DATA_SIZE + ZEROS_SIZE, 1);
    marked = allocate(DATA_SIZE + ZEROS_SIZE, 1);
    copy_out(saved);
}

void statics_restore(void) {
    copy_back(saved);
}

void statics_mark(void) {
    copy_out(marked);
}

void statics_return_to_mark(void) {
    copy_back(marked);
}
