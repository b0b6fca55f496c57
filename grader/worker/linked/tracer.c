/* Linked into the traced build of an allocator, where it writes the recording. The hooks for
 * statements and variables are put in by judge/compile/hooks.c. Those for loads and stores are
 * ThreadSanitizer's, without its runtime: gcc's AddressSanitizer leaves out a store to an address
 * that it has just checked. */
#include "worker/linked/library.h"
#include "worker/protocol/protocol.h"

#define WORD sizeof(Wide)
#define NEAR ((Wide)1 << (sizeof(void *) == WORD ? 30 : 28))

/* The compiler and the linker fix these names. */
#define HOOK(type, symbol, name, ...)                                                              \
    type name(__VA_ARGS__) __asm__(symbol);                                                        \
    type name(__VA_ARGS__)
#define ALIAS(name, symbol, like, target)                                                          \
    __typeof__(like)(name) __asm__(symbol) __attribute__((alias(target)))

typedef struct {
    const void *address;
    unsigned long size, site, flags;
} StaticVariable;

extern HeapState *mem_state;
extern const StaticVariable *const static_variables[] __asm__("__mm_statics");

static Recording *recording; /* NULL, unless the request that is running is wanted */
static uint32_t sites[3];    /* as in a Writer */
static Event *unfinished;    /* a hook runs before its store, so that has no value yet */

/* ---- Adding events ---- */

static bool is_near_heap(Wide address) {
    return address - mem_state->base + NEAR / 8 < mem_state->size + NEAR;
}

static bool is_static(const void *at) {
    return (const char *)at >= library_start && (const char *)at < library_end;
}

/* A bad address crashes here, just as it would have in the allocator. */
static Wide value_of(const Event *event) {
    Wide value = 0;
    for (size_t i = 0; i < event->size && i < WORD; i++) {
        value |= (Wide)((const volatile unsigned char *)(uintptr_t)event->address)[i] << 8 * i;
    }
    return value;
}

static Event *append(Event event) {
    event.site = event.site != 0 ? event.site : sites[0];
    event.depth = (uint16_t)recording->depth;
    event.heap_size = mem_state->size;
    if (!recording->is_cut) {
        recording->is_cut = ++recording->count == MAX_EVENTS;
    }
    Event *added = &recording->events[(recording->count - 1) % MAX_EVENTS];
    *added = event;
    return added;
}

/* First adds what has happened since the last hook. */
static Event *add(Event event) {
    if (unfinished != NULL) {
        unfinished->value = value_of(unfinished);
    }
    /* To copy a struct, gcc announces the store before the load. */
    unfinished = event.kind == EVENT_LOAD && !recording->is_cut ? unfinished : NULL;
    Wide printed = mailbox_around(mem_state)->printed.total;
    if (printed > recording->printed && recording->count > 0) {
        append((Event){.kind = EVENT_PRINT,
                       .address = recording->printed,
                       .size = printed - recording->printed});
    }
    recording->printed = printed;
    return append(event);
}

/* ---- Loops ---- */

static bool changes_heap(const Event *event) {
    bool is_store = event->kind == EVENT_STORE && (event->flags & IS_PART) == 0;
    return event->kind == EVENT_GROW || (is_store && is_near_heap(event->address));
}

/* Where this statement began last time, if the heap has not changed since; or NULL. */
static Event *turn_before(Event *line) {
    for (Event *event = line - 1; event > recording->events; event--) {
        if (event->depth < line->depth || changes_heap(event)) {
            break;
        }
        if (event->kind == EVENT_LINE && event->site == line->site && event->depth == line->depth) {
            return event;
        }
    }
    return NULL;
}

/* Once room is short, each turn of a loop takes the place of the turn before it. */
static void fold_loop(Event *line) {
    Event *kept = turn_before(line);
    Event *dropped = kept != NULL ? turn_before(kept) : NULL;
    if (dropped == NULL) {
        return;
    }
    kept->value += dropped->value + 1;
    real_memmove(dropped, kept, (size_t)(line + 1 - kept) * sizeof *line);
    recording->count -= (Wide)(kept - dropped);
    /* No loop over the blocks takes this many turns, so this one never ends. */
    recording->is_cut = ++recording->turns_folded > MAX_EVENTS / 8 + mem_state->size / WORD;
}

/* A loop that copies bytes or words counts as one store, as a call of memcpy does. */
static void join_stores(Event *store) {
    static Event *first;
    static uint32_t first_caller;
    static Wide first_request;
    bool is_same_code = first != NULL && first < store && first->site == store->site &&
                        first_caller == sites[1] && first_request == recording->request;
    Event *line = store;
    while (is_same_code && line > first && line->kind != EVENT_LINE) {
        line--;
    }
    if (is_same_code && line > first && first->address + first->size == store->address) {
        first->size += store->size;
        first->flags |= IS_COPY;
        store->flags |= IS_PART;
        recording->turns_folded = 0;
        return;
    }
    first = store;
    first_caller = sites[1];
    first_request = recording->request;
}

/* ---- Statements and variables ---- */

static void add_variable(const void *at, size_t size, unsigned site, unsigned flags) {
    flags |= is_static(at) ? IS_STATIC : 0;
    Event *variable = add((Event){site, EVENT_VARIABLE, (uint8_t)flags, .size = size,
                                  .address = wide_address((uintptr_t)at)});
    variable->old_value = variable->value = value_of(variable);
}

/* `saved` is a variable of that function, which on_leave gets back. */
HOOK(void, "__mm_enter", on_enter, uint32_t *saved, unsigned site) {
    Mailbox *mailbox = mailbox_around(mem_state);
    Wide wanted = mailbox->recording.request;
    recording = wanted == mailbox->done || wanted == EVERY_REQUEST ? &mailbox->recording : NULL;
    if (recording != NULL) {
        bool is_first = recording->count == 0;
        unfinished = is_first ? NULL : unfinished;
        for (size_t i = 0; is_first && static_variables[i] != NULL; i++) {
            const StaticVariable *one = static_variables[i];
            add_variable(one->address, one->size, (unsigned)one->site, (unsigned)one->flags);
        }
        add((Event){.kind = EVENT_ENTER, .value = site});
        recording->depth++;
    }
    *saved = sites[2];
    sites[2] = sites[1];
    sites[1] = sites[0];
    sites[0] = site;
}

HOOK(void, "__mm_leave", on_leave, const uint32_t *saved) {
    if (recording != NULL) {
        add((Event){.kind = EVENT_LEAVE});
        recording = --recording->depth > 0 ? recording : NULL;
    }
    sites[0] = sites[1];
    sites[1] = sites[2];
    sites[2] = *saved;
}

/* Adds to the counts of the statement at this site, if they are wanted and there is room. */
static void count_step(uint32_t site, Wide runs, Wide times_true) {
    Mailbox *mailbox = mailbox_around(mem_state);
    for (size_t i = 0; mailbox->recording.counts_steps && i < COUNTED_STEPS; i++) {
        uint32_t kind = channel_requests(mailbox)[mailbox->done].kind;
        StepCount *count = &mailbox->recording.counts[(site + kind + i) % COUNTED_STEPS];
        if (count->site == 0 || (count->site == site && count->kind == kind)) {
            *count = (StepCount){site, kind, count->runs + runs, count->times_true + times_true};
            return;
        }
    }
}

HOOK(int, "__mm_line", on_line, unsigned site) {
    count_step(site, 1, 0);
    Event *line = recording != NULL ? add((Event){site, EVENT_LINE, .value = 0}) : NULL;
    sites[0] = site;
    if (line != NULL && recording->count > MAX_EVENTS / 2 && !recording->is_cut) {
        fold_loop(line);
    }
    return 0;
}

HOOK(int, "__mm_test", on_test, int holds) {
    count_step(sites[0], 0, holds != 0);
    if (recording != NULL) {
        add((Event){.kind = EVENT_TEST, .value = holds != 0});
    }
    return holds;
}

/* Once its address has been given away like this, the sanitizer traces a local variable too. */
HOOK(void, "__mm_variable", on_variable, const void *at, size_t size, unsigned site,
     unsigned flags) {
    if (recording != NULL) {
        add_variable(at, size, site, flags);
    }
}

void *real_sbrk(size_t increment) __asm__("__real_mem_sbrk");

HOOK(void *, "__wrap_mem_sbrk", on_sbrk, size_t increment) {
    void *old_break = real_sbrk(increment);
    if (recording != NULL) {
        add((Event){.kind = EVENT_GROW,
                    .size = sizeof increment,
                    .value = increment,
                    .address = wide_address((uintptr_t)old_break)});
    }
    return old_break;
}

/* ---- Loads and stores ---- */

/* Of a long copy, only the start is noted. */
static void note_writer(const void *at, size_t size) {
    Mailbox *mailbox = mailbox_around(mem_state);
    Wide start = wide_address((uintptr_t)at);
    if (!is_static(at) && start - mem_state->base >= mem_state->size) {
        return;
    }
    for (Wide address = start - start % WRITER_BYTES; address < start + smaller(size, WORD);
         address += WRITER_BYTES) {
        mailbox->recording.writers[writer_index(address, is_static(at))] =
            (Writer){address, (uint32_t)mailbox->done, {sites[0], sites[1], sites[2]}};
    }
}

static void note_access(EventKind kind, const void *at, size_t size, unsigned flags) {
    if (recording == NULL || size == 0) {
        if (kind == EVENT_STORE && mem_state != NULL) {
            note_writer(at, size);
        }
        return;
    }
    flags |= is_static(at) ? IS_STATIC : 0;
    Event *access = add((Event){.kind = kind,
                                .flags = (uint8_t)flags,
                                .size = size,
                                .address = wide_address((uintptr_t)at)});
    Wide offset = access->address - mem_state->base;
    bool is_inside = offset < mem_state->size && size <= mem_state->size - offset;
    if (is_near_heap(access->address) && !is_inside && recording->stop_outside_heap) {
        __builtin_trap();
    }
    access->old_value = access->value = value_of(access);
    unfinished = kind == EVENT_STORE ? access : unfinished;
    if (kind == EVENT_STORE && is_inside && !recording->is_cut) {
        join_stores(access);
    }
}

#define ACCESS_HOOK(name, kind, bytes)                                                             \
    HOOK(void, "__tsan_" #name, on_##name, const void *at) {                                       \
        note_access(kind, at, bytes, 0);                                                           \
    }
#define ACCESS_HOOKS(bytes)                                                                        \
    ACCESS_HOOK(read##bytes, EVENT_LOAD, bytes)                                                    \
    ACCESS_HOOK(write##bytes, EVENT_STORE, bytes)                                                  \
    ACCESS_HOOK(unaligned_read##bytes, EVENT_LOAD, bytes)                                          \
    ACCESS_HOOK(unaligned_write##bytes, EVENT_STORE, bytes)

ACCESS_HOOKS(1)
ACCESS_HOOKS(2)
ACCESS_HOOKS(4)
ACCESS_HOOKS(8)
ACCESS_HOOKS(16)

HOOK(void, "__tsan_read_range", on_read_range, const void *at, size_t size) {
    note_access(EVENT_LOAD, at, size, 0);
}

HOOK(void, "__tsan_write_range", on_write_range, const void *at, size_t size) {
    note_access(EVENT_STORE, at, size, 0);
}

HOOK(void *, "__tsan_memcpy", on_copy, void *to, const void *from, size_t size) {
    note_access(EVENT_LOAD, from, size, IS_COPY);
    note_access(EVENT_STORE, to, size, IS_COPY);
    return real_memmove(to, from, size);
}

HOOK(void *, "__tsan_memset", on_fill, void *to, int byte, size_t size) {
    note_access(EVENT_STORE, to, size, 0);
    return real_memset(to, byte, size);
}

HOOK(void, "__wrap_bzero", on_bzero, void *to, size_t size) {
    on_fill(to, 0, size);
}

HOOK(void, "__wrap_bcopy", on_bcopy, const void *from, void *to, size_t size) {
    on_copy(to, from, size);
}

/* An allocator has one thread, so an atomic operation is a plain one. */
#define ATOMIC(type, bits, name, ...)                                                              \
    HOOK(type, "__tsan_atomic" #bits "_" #name, on_##name##bits, uint##bits##_t *at, __VA_ARGS__)
#define ATOMIC_CHANGE(type, bits, name, new_value)                                                 \
    ATOMIC(type, bits, name, type value) {                                                         \
        note_access(EVENT_STORE, at, sizeof *at, 0);                                               \
        type old = *at;                                                                            \
        *at = (new_value);                                                                         \
        return old;                                                                                \
    }
#define ATOMIC_SWAP(type, bits, name)                                                              \
    ATOMIC(int, bits, name, uint##bits##_t *expected, type value) {                                \
        type wanted = *expected;                                                                   \
        *expected = on_compare_exchange_val##bits(at, wanted, value);                              \
        return *expected == wanted;                                                                \
    }

#define ATOMIC_HOOKS(type, bits)                                                                   \
    ATOMIC_CHANGE(type, bits, store, value)                                                        \
    ATOMIC_CHANGE(type, bits, exchange, value)                                                     \
    ATOMIC_CHANGE(type, bits, fetch_add, old + value)                                              \
    ATOMIC_CHANGE(type, bits, fetch_sub, old - value)                                              \
    ATOMIC_CHANGE(type, bits, fetch_and, (old & value))                                            \
    ATOMIC_CHANGE(type, bits, fetch_or, old | value)                                               \
    ATOMIC_CHANGE(type, bits, fetch_xor, old ^ value)                                              \
    ATOMIC_CHANGE(type, bits, fetch_nand, ~(old & value))                                          \
    ATOMIC(type, bits, load, int order __attribute__((unused))) {                                  \
        note_access(EVENT_LOAD, at, sizeof *at, 0);                                                \
        return *at;                                                                                \
    }                                                                                              \
    ATOMIC(type, bits, compare_exchange_val, type expected, type value) {                          \
        return on_exchange##bits(at, *at == expected ? value : *at);                               \
    }                                                                                              \
    ATOMIC_SWAP(type, bits, compare_exchange_strong)                                               \
    ATOMIC_SWAP(type, bits, compare_exchange_weak)

ATOMIC_HOOKS(uint8_t, 8)
ATOMIC_HOOKS(uint16_t, 16)
ATOMIC_HOOKS(uint32_t, 32)
ATOMIC_HOOKS(uint64_t, 64)

HOOK(void, "__tsan_init", on_nothing, void) {
}

HOOK(void, "__tsan_func_entry", on_function_entry, const void *caller) {
    (void)caller;
}

ALIAS(on_function_exit, "__tsan_func_exit", on_nothing, "__tsan_init");
ALIAS(on_memcpy, "__wrap_memcpy", on_copy, "__tsan_memcpy");
ALIAS(on_memmove, "__wrap_memmove", on_copy, "__tsan_memcpy");
ALIAS(on_move, "__tsan_memmove", on_copy, "__tsan_memcpy");
ALIAS(on_memset, "__wrap_memset", on_fill, "__tsan_memset");
ALIAS(on_builtin_memcpy, "__mm_memcpy", on_copy, "__tsan_memcpy");
ALIAS(on_builtin_memmove, "__mm_memmove", on_copy, "__tsan_memcpy");
ALIAS(on_builtin_memset, "__mm_memset", on_fill, "__tsan_memset");
ALIAS(on_thread_fence, "__tsan_atomic_thread_fence", on_nothing, "__tsan_init");
ALIAS(on_signal_fence, "__tsan_atomic_signal_fence", on_nothing, "__tsan_init");
