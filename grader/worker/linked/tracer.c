/* Linked into the traced build of an allocator, which calls in here before every load, store,
 * branch and return. The hooks are those of ThreadSanitizer, without its runtime: gcc's
 * AddressSanitizer leaves out a store to an address that it has just checked. */
#include <stdarg.h>
#include <stdio.h>

#include "worker/linked/frames.h"
#include "worker/protocol/protocol.h"

#define WORD sizeof(Wide)
#define NEAR ((Wide)1 << (sizeof(void *) == WORD ? 30 : 28))

/* The compiler and the linker fix these names. */
#define HOOK(symbol, name, ...)                                                                    \
    void name(__VA_ARGS__) __asm__(symbol);                                                        \
    void name(__VA_ARGS__)
#define ALIAS(name, symbol, like, target)                                                          \
    __typeof__(like)(name) __asm__(symbol) __attribute__((alias(target)))

extern HeapState *mem_state;

static Mailbox *mailbox(void) {
    return mailbox_around(mem_state);
}

/* NULL unless the request that is running is one that the judge wants recorded. */
static Recording *recording_if_failing(void) {
    Recording *recording = &mailbox()->recording;
    bool is_wanted = recording->request == mailbox()->done || recording->request == EVERY_REQUEST;
    return is_wanted ? recording : NULL;
}

/* The return addresses on the stack, as far as they lie in the allocator. */
static Chain chain_from(const Frame *frame) {
    Chain chain = {0};
    for (size_t i = 0; i < MAX_CHAIN; i++, frame = frame->outer) {
        const char *address = return_address_of(frame);
        if (address < library_start || address >= library_end) {
            break;
        }
        chain.returns[i] = (uint32_t)(address - library_start);
        if ((uintptr_t)frame->outer - (uintptr_t)frame > NEAR) {
            break; /* The allocator has overwritten its own stack. */
        }
    }
    return chain;
}

/* 0 where the heap cannot be read. */
static Wide word_at(Wide address) {
    typedef uint64_t __attribute__((aligned(1))) Unaligned;
    Wide offset = address - mem_state->base;
    bool readable = offset < mem_state->open_size && mem_state->open_size - offset >= WORD;
    return readable ? *(const Unaligned *)(uintptr_t)address : 0;
}

/* Of a long copy, only the start is noted. */
static void note_writer(Recording *recording, size_t offset, size_t size, const Frame *frame) {
    size_t end = offset + (size < WORD ? size : WORD);
    for (size_t place = offset / WRITER_BYTES; place * WRITER_BYTES < end; place++) {
        recording->writers[place % WRITERS_KEPT] =
            (Writer){(uint32_t)(place + 1), (uint32_t)mailbox()->done,
                     (uint32_t)(return_address_of(frame) - library_start)};
    }
}

/* A loop that copies bytes or words becomes one store, as a call of memcpy is. */
static void note_store(Recording *recording, const Access *access) {
    size_t count = recording->store_count;
    if (count > 0 && count <= MAX_STORES) {
        Access *last = &recording->stores[count - 1];
        /* A hook runs before its store, so only now can that store's value be read. */
        last->new_word = word_at(last->address);
        bool same_place = last->chain.returns[0] == access->chain.returns[0] &&
                          last->chain.returns[1] == access->chain.returns[1];
        if (same_place && last->address + last->size == access->address) {
            last->size += access->size;
            last->is_copy = true;
            return;
        }
    }
    if (count < MAX_STORES) {
        recording->stores[count] = *access;
    }
    recording->store_count++;
}

/* Records a load or a store. In earlier requests, it notes only who wrote where. */
static void note_access(Access access, const Frame *frame) {
    Wide offset = access.address - mem_state->base;
    bool inside = offset < mem_state->size && access.size <= mem_state->size - offset;
    bool near = offset + NEAR / 8 < mem_state->size + NEAR;
    Recording *recording = recording_if_failing();
    if (recording == NULL) {
        if (inside && access.is_store) {
            note_writer(&mailbox()->recording, offset, access.size, frame);
        }
        return;
    }
    access.chain = recording->last_step = chain_from(frame);
    access.old_word = access.new_word = word_at(access.address);
    access.heap_size = mem_state->size;
    access.time = recording->store_count;
    recording->last_access = access;
    if (near && access.is_store) {
        note_store(recording, &access);
    } else if (inside) {
        recording->loads[recording->load_count++ % LOADS_KEPT] = access;
    }
    if (near && !inside && recording->stop_outside_heap) {
        __builtin_trap();
    }
}

/* Records that a given helper was called, and with what. */
static void note_entry(Helper helper, size_t argument, const Frame *frame) {
    Recording *recording = recording_if_failing();
    if (recording == NULL) {
        return;
    }
    Entry entry = {chain_from(frame), helper, argument, recording->store_count};
    if (helper < HELPER_CHECK && recording->entry_count < MAX_ENTRIES) {
        recording->entries[recording->entry_count++] = entry;
    } else if (helper >= HELPER_CHECK && recording->stop_at_debugging) {
        recording->debugging = entry;
        __builtin_trap();
    }
}

/* The traced build calls this at the start of each Helper. */
HOOK("__mm_entering", on_entry, Helper helper, size_t argument) {
    note_entry(helper, argument, HERE);
}

#define PRINT_HOOK(name, parameters, stream)                                                       \
    int on_##name parameters __asm__("__wrap_" #name);                                             \
    int on_##name parameters {                                                                     \
        note_entry(HELPER_PRINT, 0, HERE);                                                         \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        int length = vfprintf(stream, format, arguments);                                          \
        va_end(arguments);                                                                         \
        return length;                                                                             \
    }

PRINT_HOOK(printf, (const char *format, ...), stdout)
PRINT_HOOK(fprintf, (FILE * stream, const char *format, ...), stream)

int on_puts(const char *line) __asm__("__wrap_puts");
int on_puts(const char *line) {
    note_entry(HELPER_PRINT, 0, HERE);
    return fputs(line, stdout) < 0 ? EOF : fputc('\n', stdout);
}

static void note_range(const void *at, size_t size, bool is_store, bool is_copy,
                       const Frame *frame) {
    if (size > 0) {
        note_access((Access){.address = wide_address((uintptr_t)at),
                             .size = size,
                             .is_store = is_store,
                             .is_copy = is_copy},
                    frame);
    }
}

#define ACCESS_HOOK(name, bytes, stores)                                                           \
    HOOK("__tsan_" #name, on_##name, const void *at) {                                             \
        note_range(at, bytes, stores, false, HERE);                                                \
    }
#define ACCESS_HOOKS(bytes)                                                                        \
    ACCESS_HOOK(read##bytes, bytes, false)                                                         \
    ACCESS_HOOK(write##bytes, bytes, true)                                                         \
    ACCESS_HOOK(unaligned_read##bytes, bytes, false)                                               \
    ACCESS_HOOK(unaligned_write##bytes, bytes, true)

ACCESS_HOOKS(1)
ACCESS_HOOKS(2)
ACCESS_HOOKS(4)
ACCESS_HOOKS(8)
ACCESS_HOOKS(16)

HOOK("__tsan_read_range", on_read_range, const void *at, size_t size) {
    note_range(at, size, false, false, HERE);
}

HOOK("__tsan_write_range", on_write_range, const void *at, size_t size) {
    note_range(at, size, true, false, HERE);
}

void *on_copy(void *to, const void *from, size_t size) __asm__("__tsan_memcpy");
void *on_copy(void *to, const void *from, size_t size) {
    note_range(from, size, false, true, HERE);
    if (size > 0) {
        *(const volatile char *)from; /* A bad source must fault while it is the last access. */
    }
    note_range(to, size, true, true, HERE);
    return real_memmove(to, from, size);
}

void *on_fill(void *to, int byte, size_t size) __asm__("__tsan_memset");
void *on_fill(void *to, int byte, size_t size) {
    note_range(to, size, true, false, HERE);
    return real_memset(to, byte, size);
}

HOOK("__wrap_bzero", on_bzero, void *to, size_t size) {
    note_range(to, size, true, false, HERE);
    real_memset(to, 0, size);
}

HOOK("__wrap_bcopy", on_bcopy, const void *from, void *to, size_t size) {
    note_range(to, size, true, true, HERE);
    real_memmove(to, from, size);
}

/* An allocator has one thread, so an atomic operation is a plain one. */
#define ATOMIC_HOOK(bits, name, new_value)                                                         \
    uint##bits##_t on_##name##bits(uint##bits##_t *at,                                             \
                                   uint##bits##_t value) __asm__("__tsan_atomic" #bits "_" #name); \
    uint##bits##_t on_##name##bits(uint##bits##_t *at, uint##bits##_t value) {                     \
        note_range(at, sizeof *at, true, false, HERE);                                             \
        uint##bits##_t old = *at;                                                                  \
        *at = (new_value);                                                                         \
        return old;                                                                                \
    }

#define ATOMIC_HOOKS(bits)                                                                         \
    ATOMIC_HOOK(bits, store, value)                                                                \
    ATOMIC_HOOK(bits, exchange, value)                                                             \
    ATOMIC_HOOK(bits, fetch_add, old + value)                                                      \
    ATOMIC_HOOK(bits, fetch_sub, old - value)                                                      \
    ATOMIC_HOOK(bits, fetch_and, (old & value))                                                    \
    ATOMIC_HOOK(bits, fetch_or, old | value)                                                       \
    ATOMIC_HOOK(bits, fetch_xor, old ^ value)                                                      \
    ATOMIC_HOOK(bits, fetch_nand, ~(old & value))                                                  \
    uint##bits##_t on_load##bits(const uint##bits##_t *at) __asm__("__tsan_atomic" #bits "_load"); \
    uint##bits##_t on_load##bits(const uint##bits##_t *at) {                                       \
        note_range(at, sizeof *at, false, false, HERE);                                            \
        return *at;                                                                                \
    }                                                                                              \
    uint##bits##_t on_swap##bits(uint##bits##_t *at, uint##bits##_t expected,                      \
                                 uint##bits##_t value) __asm__("__tsan_atomic" #bits               \
                                                               "_compare_exchange_val");           \
    uint##bits##_t on_swap##bits(uint##bits##_t *at, uint##bits##_t expected,                      \
                                 uint##bits##_t value) {                                           \
        note_range(at, sizeof *at, true, false, HERE);                                             \
        return __sync_val_compare_and_swap(at, expected, value);                                   \
    }                                                                                              \
    int on_test_and_swap##bits(uint##bits##_t *at, uint##bits##_t *expected,                       \
                               uint##bits##_t value) __asm__("__tsan_atomic" #bits                 \
                                                             "_compare_exchange_strong");          \
    int on_test_and_swap##bits(uint##bits##_t *at, uint##bits##_t *expected,                       \
                               uint##bits##_t value) {                                             \
        note_range(at, sizeof *at, true, false, HERE);                                             \
        return __atomic_compare_exchange_n(at, expected, value, false, __ATOMIC_RELAXED,           \
                                           __ATOMIC_RELAXED);                                      \
    }                                                                                              \
    ALIAS(on_weak_swap##bits, "__tsan_atomic" #bits "_compare_exchange_weak",                      \
          on_test_and_swap##bits, "__tsan_atomic" #bits "_compare_exchange_strong");

ATOMIC_HOOKS(8)
ATOMIC_HOOKS(16)
ATOMIC_HOOKS(32)
ATOMIC_HOOKS(64)

/* Steps are counted in windows that double in length, and the last whole window is kept. So
 * however long the work before an endless loop takes, it ends up outside the window. */
static void note_loop_step(Recording *recording, const Frame *frame) {
    static const Frame *outermost;
    static Loop loop;
    size_t count = ++recording->step_count;
    bool is_power_of_two = (count & (count - 1)) == 0;
    if (is_power_of_two) {
        recording->loop = loop;
        outermost = NULL;
    }
    if (frame->outer > outermost) {
        outermost = frame->outer;
        loop = (Loop){.chain = recording->last_step};
    }
    uint32_t step = recording->last_step.returns[0];
    for (size_t i = 0; frame->outer == outermost && i < MAX_LOOP_STEPS; i++) {
        if (loop.steps[i] == 0 || loop.steps[i] == step) {
            loop.steps[i] = step;
            break;
        }
    }
}

HOOK("__sanitizer_cov_trace_pc", on_step, void) {
    Recording *recording = mem_state != NULL ? recording_if_failing() : NULL;
    if (recording != NULL) {
        recording->library = (uintptr_t)library_start;
        recording->last_step = chain_from(HERE);
        note_loop_step(recording, HERE);
    }
}

/* The traced build makes a macro of `return`, which calls this. */
HOOK("__mm_returning", on_return, void) {
    Recording *recording = recording_if_failing();
    if (recording == NULL || recording->has_ended) {
        return;
    }
    Chain chain = chain_from(HERE);
    bool is_outermost = chain.returns[1] == 0;
    bool is_first = recording->last_access.size == 0 && recording->first_return.returns[0] == 0;
    bool is_of_a_direct_helper = !is_outermost && chain.returns[2] == 0;
    if (is_first && is_of_a_direct_helper) {
        recording->first_return = chain;
    }
    if (is_outermost || recording->last_return.returns[0] != 0) {
        recording->last_return = chain;
    }
}

#define LAST_CALL_HOOK(name, symbol, parameters, arguments)                                        \
    _Noreturn void real_##name parameters __asm__("__real_" symbol);                               \
    void on_##name parameters __asm__("__wrap_" symbol);                                           \
    void on_##name parameters {                                                                    \
        mailbox()->recording.last_step = chain_from(HERE);                                         \
        real_##name arguments;                                                                     \
    }

LAST_CALL_HOOK(exit, "exit", (int status), (status))
LAST_CALL_HOOK(abort, "abort", (void), ())
LAST_CALL_HOOK(assert, "__assert_fail",
               (const char *test, const char *file, unsigned line, const char *in),
               (test, file, line, in))

/* A function that ends without a `return` is then blamed at its closing brace. */
HOOK("__tsan_func_exit", on_function_exit, void) {
    Recording *recording = mem_state != NULL ? recording_if_failing() : NULL;
    if (recording == NULL) {
        return;
    }
    recording->last_step = chain_from(HERE);
    if (recording->last_step.returns[1] == 0 && !recording->has_ended) {
        recording->last_exit = recording->last_step;
        recording->has_ended = recording->request != EVERY_REQUEST;
    }
}

HOOK("__tsan_init", on_nothing, void) {
}

HOOK("__tsan_func_entry", on_function_entry, const void *caller) {
    (void)caller;
}

ALIAS(on_memcpy, "__wrap_memcpy", on_copy, "__tsan_memcpy");
ALIAS(on_memmove, "__wrap_memmove", on_copy, "__tsan_memcpy");
ALIAS(on_move, "__tsan_memmove", on_copy, "__tsan_memcpy");
ALIAS(on_memset, "__wrap_memset", on_fill, "__tsan_memset");
ALIAS(on_builtin_memcpy, "__mm_memcpy", on_copy, "__tsan_memcpy");
ALIAS(on_builtin_memmove, "__mm_memmove", on_copy, "__tsan_memcpy");
ALIAS(on_builtin_memset, "__mm_memset", on_fill, "__tsan_memset");
ALIAS(on_thread_fence, "__tsan_atomic_thread_fence", on_nothing, "__tsan_init");
ALIAS(on_signal_fence, "__tsan_atomic_signal_fence", on_nothing, "__tsan_init");
