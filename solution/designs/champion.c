/*
 * The champion: best fit with boundary tags, under a layer of stacks and slabs.
 *
 *     +--------+--------+-------+----------------------+------+-------+-----+-----+
 *     | prefix | Tables | block | slab: slot slot slot | free | block | map | top |
 *     +--------+--------+-------+----------------------+------+-------+-----+-----+
 *
 *     used block:  header | payload ...
 *     free block:  header | next | link | ... | size        (4 bytes each)
 *
 * Blocks. Free ones are merged and filed in bins by size. The free space at the end, the top, is
 * used only when no bin can serve.
 *
 * Stacks. A small payload that is freed goes onto the stack for its capacity, still marked used,
 * and most requests only pop one. The stacks are emptied when the heap would otherwise grow.
 *
 * Slabs. A size that is asked for often gets blocks that are cut into slots without headers. That
 * also keeps objects of one kind together, so that they leave large holes when they go. A map,
 * with four bytes for each KiB of heap, tells a slot from a block.
 *
 * A heap of only a few blocks has no Tables: it has one bin, and neither stacks nor slabs.
 */
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

#define SLOW __attribute__((noinline)) /* keeps the quick paths free of its register spills */
#define QUICK inline __attribute__((always_inline))

/* A payload's distance from the start of the heap. 0 is none. */
typedef uint32_t Place;

#define HEADER 4U
#define USED 1U
#define AFTER_FREE 2U
#define TAGS 3U
#define MIN_BLOCK 16U
#define PREFIX 16U /* the only bin, a word that absorbs stores to no block, the first header */
#define HEAP_MOST 0xffff0000U

#define AHEAD 64U /* extra room for a last block that grows, since it tends to grow again */
#define BINS 64
#define LOOKS 4       /* blocks compared in one bin */
#define FEW_BLOCKS 16 /* that a heap can have without Tables */
#define STACKED_MOST 636U
#define STACKS (STACKED_MOST / 4 + 3) /* by capacity / 4: odd for blocks, even for slots */
#define LENDING_STACKS 128
#define GRANULE 1024U
#define LARGEST_REQUEST (HEAP_MOST - GRANULE)
#define SLAB_STEP 32U /* Each slab is this much longer than the last, from one granule to four. */
#define POPULAR 28    /* misses for one size, within WINDOW misses, that earn it slabs */
#define WINDOW 256
#define MOST_SLAB_STEPS (3 * GRANULE / SLAB_STEP)
#define TINY 64U /* Up to here a header costs so much that misses are never forgotten. */

typedef struct {
    Place bins[BINS];
    Place stacks[STACKS];
    uint8_t stack_for[STACKS];  /* by (size + 3) / 4 */
    uint8_t demand[STACKS / 2]; /* by slot size / 8: recent misses, or else slabs */
} Tables;

/* A slab is at least a granule long, so a granule meets at most two. Offsets are in 8 bytes. */
typedef struct {
    uint8_t low_stack, low_end;     /* of the slab that reaches into it from below */
    uint8_t high_stack, high_start; /* of the slab that starts in it */
} Granule;

static struct {
    char *base;
    Tables *tables;
    Granule *map;
    uint64_t occupied;         /* a bit for each bin that is not empty */
    uint64_t idle_stacks;      /* by slot size / 8, a bit for each that holds much of the heap */
    size_t stacked_most;       /* 0 without Tables */
    size_t stacked;            /* bytes ever put on a stack, in fours */
    size_t flush_at, sweep_at; /* when it pays to empty the stacks of blocks, and of slots */
    Place bins, top, end, mapped;
    uint32_t bin_mask, blocks, misses;
} heap;

static QUICK uint32_t *word(Place place) {
    return (uint32_t *)(heap.base + place);
}

static QUICK uint32_t *header(Place block) {
    return word(block) - 1;
}

static QUICK uint32_t size_of(Place block) {
    return *header(block) & ~TAGS;
}

static QUICK Place place_of(const void *payload) {
    return (Place)((const char *)payload - heap.base);
}

static QUICK uint32_t aligned(size_t size) {
    return (uint32_t)(size + MM_ALIGNMENT - 1) & ~(MM_ALIGNMENT - 1U);
}

static QUICK uint32_t block_size_for(size_t size) {
    return size + HEADER <= MIN_BLOCK ? MIN_BLOCK : aligned(size + HEADER);
}

/* The payload at this place, or NULL for none. */
static QUICK void *payload_at(Place place) {
    return place != 0 ? word(place) : NULL;
}

/* Whether `size` is from 1 to `most`. One comparison is enough, because 0 - 1 is huge. */
static QUICK bool is_up_to(size_t size, size_t most) {
    return size - 1 < most;
}

/* ---- Blocks ---- */

/* The last word of the free block that ends at this block's header. It holds that block's size. */
static QUICK uint32_t *tag_before(Place block) {
    return word(block) - 2;
}

/* Four bins to each doubling. */
static QUICK unsigned bin_of(uint32_t size) {
    unsigned shift = 29 - (unsigned)__builtin_clz(size | 32);
    unsigned bin = 4 * (shift - 3) + (size >> shift) - 2;
    return (bin < BINS ? bin : BINS - 1) & heap.bin_mask;
}

/* A block's `link` is the place of the word that leads to it: a bin, or another block's `next`. */
static QUICK void file_block(Place block, uint32_t size) {
    unsigned bin = bin_of(size);
    Place link = heap.bins + 4 * bin;
    Place next = *word(link);
    *tag_before(block + size) = size;
    *header(block) = size;
    word(block)[0] = next;
    word(block)[1] = link;
    *word(link) = block;
    /* If there is no next block, this goes to the spare word of the prefix. */
    word(next)[1] = block;
    heap.occupied |= (uint64_t)1 << bin;
}

/* Takes a free block out of its bin. */
static QUICK void unfile(Place block) {
    Place next = word(block)[0];
    Place link = word(block)[1];
    *word(link) = next;
    word(next)[1] = link;
    uint32_t bin = (link - heap.bins) / 4;
    /* Without a branch, because a processor cannot predict this one. */
    bool was_first = bin <= heap.bin_mask;
    bool was_last = next == 0;
    uint64_t is_empty_now = was_first & was_last;
    heap.occupied &= ~(is_empty_now << bin % BINS);
}

/* The best fit among the first few blocks of one bin, or 0. */
static QUICK Place tightest(unsigned bin, uint32_t size) {
    Place best = 0;
    uint32_t least_spare = HEAP_MOST - size; /* Too small a block wraps round to more. */
    unsigned looks = bin < heap.bin_mask ? LOOKS : 2 * FEW_BLOCKS; /* The last has all sizes. */
    for (Place block = *word(heap.bins + 4 * bin); block != 0 && looks > 0; block = *word(block)) {
        looks--;
        uint32_t spare = *header(block) - size;
        best = spare < least_spare ? block : best;
        least_spare = spare < least_spare ? spare : least_spare;
    }
    return best;
}

/* Tries the bins that are not empty, from the smallest that could serve. Returns 0 if none does. */
static QUICK Place find_in_bins(uint32_t size) {
    unsigned bin = bin_of(size);
    Place block = 0;
    uint64_t bins_left = heap.occupied >> bin << bin;
    while (block == 0 && bins_left != 0) {
        block = tightest((unsigned)__builtin_ctzll(bins_left), size);
        bins_left &= bins_left - 1; /* This clears the lowest bit that is set. */
    }
    return block;
}

/* Makes the start of a free block a used one, and files the rest. */
static QUICK Place take_from_free(Place block, uint32_t size) {
    unfile(block);
    uint32_t whole = *header(block);
    if (whole - size >= MIN_BLOCK) {
        file_block(block + size, whole - size);
        *header(block) = size | USED;
    } else {
        *header(block) = whole | USED;
        *header(block + whole) &= ~AFTER_FREE;
    }
    return block;
}

/* Frees a block, and merges it with its free neighbours or with the top. */
static QUICK void release(Place block) {
    uint32_t tagged = *header(block);
    Place end = block + (tagged & ~TAGS);
    if (tagged & AFTER_FREE) {
        block -= *tag_before(block);
        unfile(block);
    }
    if (end == heap.top) {
        heap.top = block;
        return;
    }
    uint32_t following = *header(end);
    if (following & USED) {
        *header(end) = following | AFTER_FREE;
    } else {
        unfile(end);
        end += following;
    }
    file_block(block, end - block);
}

/* Moves the break to `end`, and a little further, so that most requests need not. */
static SLOW bool grow_to(uint64_t end) {
    uint32_t step = aligned(end - heap.end);
    uint32_t extra = aligned(heap.end / 1024);
    if (end + extra > HEAP_MOST) {
        return false;
    }
    if (mem_sbrk(step + extra) != (void *)-1) {
        step += extra;
    } else if (mem_sbrk(step) == (void *)-1) {
        return false;
    }
    heap.end += step;
    return true;
}

static QUICK bool top_has(uint32_t size) {
    return heap.end - heap.top >= size;
}

/* ---- The map of slabs ---- */

/* `value` or 0, worked out without a branch. */
static QUICK unsigned only_if(bool condition, unsigned value) {
    return value & -(unsigned)condition;
}

/* The stack that this slot belongs on, or 0 if it is a block. */
static QUICK unsigned slab_stack(Place place) {
    if (place >= heap.mapped) {
        return 0;
    }
    Granule granule = heap.map[place / GRANULE];
    unsigned offset = place % GRANULE / 8;
    return only_if(offset < granule.low_end, granule.low_stack) |
           only_if(offset >= granule.high_start, granule.high_stack);
}

/* Goes back through the map, to the granule in which the slot's slab starts. */
static QUICK Place slab_of(Place slot) {
    uint32_t at = slot / GRANULE;
    bool starts_lower = slot % GRANULE / 8 < heap.map[at].low_end;
    if (starts_lower) {
        at--;
    }
    while (heap.map[at].high_stack == 0) {
        at--;
    }
    return at * GRANULE + heap.map[at].high_start * 8U;
}

/* Stack 0 takes the slab off the map. */
static void map_slab(Place slab, unsigned stack) {
    Place end = slab + size_of(slab);
    Granule *granule = &heap.map[slab / GRANULE];
    granule->high_stack = (uint8_t)stack;
    granule->high_start = slab % GRANULE / 8;
    for (Place at = slab - slab % GRANULE + GRANULE; at < end; at += GRANULE) {
        uint32_t covered = end - at < GRANULE ? end - at : GRANULE;
        granule++;
        granule->low_stack = (uint8_t)stack;
        granule->low_end = stack != 0 ? covered / 8 : 0;
    }
}

/* ---- Emptying the stacks ---- */

/* A slab's last word. */
typedef struct {
    uint16_t slots;
    uint16_t stacked; /* how many of them a sweep has met; 0 at other times */
} __attribute__((may_alias)) SlabCounts;

static QUICK SlabCounts *counts_of(Place slab) {
    return (SlabCounts *)tag_before(slab + size_of(slab));
}

static void release_slab(Place slab, unsigned stack) {
    uint8_t *slabs = &heap.tables->demand[stack / 2];
    map_slab(slab, 0);
    release(slab);
    if (*slabs > 0) {
        --*slabs;
    }
}

/* Releases the slabs whose slots are all on this stack. Returns how many slots stay on it. */
static size_t sweep(unsigned stack) {
    Place *link = &heap.tables->stacks[stack];
    size_t kept = 0;
    for (Place slot = *link; slot != 0; slot = *word(slot)) {
        counts_of(slab_of(slot))->stacked++;
    }
    for (Place slot = *link, next = 0; slot != 0; slot = next) {
        next = *word(slot);
        Place slab = slab_of(slot);
        SlabCounts *counts = counts_of(slab);
        if (counts->stacked != counts->slots) {
            counts->stacked = 0;
            *link = slot;
            link = word(slot);
            kept++;
            continue;
        }
        /* The slab can go only once its last slot is off the stack. */
        counts->stacked--;
        counts->slots--;
        if (counts->slots == 0) {
            release_slab(slab, stack);
        }
    }
    *link = 0;
    return kept;
}

/* Also notes which stacks still hold much of the heap, so that other sizes can borrow from them. */
static void sweep_slot_stacks(void) {
    heap.sweep_at = heap.flush_at + heap.end / 16;
    heap.idle_stacks = 0;
    for (unsigned stack = 2; stack < STACKS; stack += 2) {
        if (heap.tables->stacks[stack] == 0) {
            continue;
        }
        size_t fours = sweep(stack) * stack;
        heap.sweep_at += fours;
        if (stack < LENDING_STACKS && 4 * fours > heap.end / 5) {
            heap.idle_stacks |= (uint64_t)1 << stack / 2;
        }
    }
}

/* Releases every stacked block, and now and then the slabs that are empty. */
static SLOW void empty_stacks(void) {
    Place *stacks = heap.tables->stacks;
    for (unsigned stack = 3; stack < STACKS; stack += 2) {
        for (Place block = stacks[stack]; block != 0; block = stacks[stack]) {
            stacks[stack] = *word(block);
            release(block);
        }
    }
    heap.flush_at = heap.stacked + (heap.end / 16 + 2 * GRANULE) / 4;
    if (heap.stacked >= heap.sweep_at) {
        sweep_slot_stacks();
    }
}

/* The heap would have to grow for this size, and enough has been stacked since the last time. */
static QUICK bool pays_to_empty_stacks(uint32_t size) {
    return heap.stacked >= heap.flush_at && !top_has(size);
}

/* The free block to use, or 0 for the top. */
static QUICK Place find_room(uint32_t size) {
    Place block = find_in_bins(size);
    if (block == 0 && pays_to_empty_stacks(size)) {
        empty_stacks();
        block = find_in_bins(size);
    }
    return block;
}

/* `room` is a free block, or 0 for the top. Returns 0 if there is no memory. */
static QUICK Place take_at(Place room, uint32_t size) {
    if (room != 0) {
        return take_from_free(room, size);
    }
    if (!top_has(size) && !grow_to((uint64_t)heap.top + size)) {
        return 0;
    }
    *header(heap.top) = size | USED;
    heap.top += size;
    return heap.top - size;
}

/* With no memory left, it is worth emptying the stacks however little they hold. */
static SLOW Place take_last_resort(uint32_t size) {
    if (heap.tables != NULL) {
        heap.sweep_at = 0;
        empty_stacks();
    }
    return take_at(find_in_bins(size), size);
}

static QUICK Place take_block(uint32_t size) {
    Place block = take_at(find_room(size), size);
    return block != 0 ? block : take_last_resort(size);
}

/* A block with room for `size` bytes, for the allocator's own use. */
static SLOW Place take_own(uint32_t size) {
    return take_block(block_size_for(size));
}

/* ---- Filling them ---- */

/* Makes the block `fresh` the map, with room for `count` granules. */
static void move_map(Place fresh, uint32_t count) {
    memset(word(fresh), 0, count * sizeof(Granule));
    if (heap.map != NULL) {
        memcpy(word(fresh), heap.map, heap.mapped / GRANULE * sizeof(Granule));
        release(place_of(heap.map));
    }
    heap.map = (Granule *)word(fresh);
    heap.mapped = count * GRANULE;
}

/* It leaves a quarter to spare, so that the map seldom moves. */
static bool map_up_to(Place end) {
    uint32_t count = (end / GRANULE + 16) / 4 * 5;
    count = count < HEAP_MOST / GRANULE ? count : HEAP_MOST / GRANULE;
    Place fresh = take_own(count * sizeof(Granule));
    if (fresh != 0) {
        move_map(fresh, count);
    }
    return fresh != 0;
}

/* Makes the map longer if need be. Returns false if there is no memory for that. */
static QUICK bool map_reaches(Place end) {
    return end <= heap.mapped || map_up_to(end);
}

/* Before a request that is large beside the heap, this frees all it can. The map is left where the
 * heap once ended, so it moves down, out of the way. */
static SLOW void clear_the_way(void) {
    heap.sweep_at = 0;
    empty_stacks();
    uint32_t size = size_of(place_of(heap.map));
    Place hole = find_in_bins(size);
    if (hole != 0 && hole < place_of(heap.map)) {
        move_map(take_from_free(hole, size), heap.mapped / GRANULE);
    }
}

/* Moves up to `count` idle slots of a larger size to this empty stack, and returns the first, or 0.
 * The map still knows their real size, so they go back when they are freed. */
static Place borrow_slots(unsigned stack, uint32_t count) {
    Place *stacks = heap.tables->stacks;
    for (unsigned other = stack + 2; other < LENDING_STACKS && other <= 8 * stack; other += 2) {
        Place first = (heap.idle_stacks >> other / 2 & 1) != 0 ? stacks[other] : 0;
        if (first != 0) {
            Place last = first;
            while (--count > 0 && *word(last) != 0) {
                last = *word(last);
            }
            stacks[other] = *word(last);
            *word(last) = 0;
            stacks[stack] = *word(first);
            return first;
        }
    }
    return 0;
}

/* Returns the first slot of a new slab, and stacks the others. It fills a hole if it can. */
static SLOW Place take_slab(unsigned stack) {
    uint8_t *slabs = &heap.tables->demand[stack / 2];
    uint32_t slot_size = 4 * stack;
    uint32_t least = (GRANULE + slot_size - 1) / slot_size;
    uint32_t count = least + *slabs * SLAB_STEP / slot_size;
    Place room = find_room(least * slot_size + MM_ALIGNMENT);
    if (room == 0 && heap.idle_stacks != 0) {
        Place borrowed = borrow_slots(stack, count);
        if (borrowed != 0) {
            return borrowed;
        }
    }
    if (room != 0 && size_of(room) < 2 * count * slot_size) {
        count = (size_of(room) - MM_ALIGNMENT) / slot_size;
    }
    Place slab = take_at(room, count * slot_size + MM_ALIGNMENT);
    if (slab != 0 && !map_reaches(slab + size_of(slab))) {
        release(slab);
        slab = 0;
    }
    if (slab == 0) {
        return take_own(slot_size);
    }
    if (*slabs < MOST_SLAB_STEPS) {
        ++*slabs;
    }
    *counts_of(slab) = (SlabCounts){.slots = (uint16_t)count};
    map_slab(slab, stack);
    Place last = slab + (count - 1) * slot_size;
    for (Place slot = slab + slot_size; slot < last; slot += slot_size) {
        *word(slot) = slot + slot_size;
    }
    *word(last) = 0;
    heap.tables->stacks[stack] = slab + slot_size;
    return slab;
}

static QUICK bool has_slabs(uint32_t slot_size) {
    return heap.tables->stack_for[slot_size / 4] % 2 == 0;
}

/* A size gets slabs once it has had a fair share of recent misses. */
static QUICK void note_miss(uint32_t slot_size) {
    Tables *tables = heap.tables;
    if (++tables->demand[slot_size / 8] == POPULAR) {
        memset(&tables->stack_for[(slot_size - MM_ALIGNMENT) / 4 + 1], (int)slot_size / 4,
               MM_ALIGNMENT / 4);
        tables->demand[slot_size / 8] = 0;
    }
    if (++heap.misses % WINDOW == 0) {
        for (uint32_t size = TINY + MM_ALIGNMENT; size / 4 < STACKS; size += MM_ALIGNMENT) {
            if (!has_slabs(size)) {
                tables->demand[size / 8] = 0;
            }
        }
    }
}

/* Serves a small request whose stack is empty. */
static SLOW void *refill(size_t size, unsigned stack) {
    bool holds_slots = stack % 2 == 0;
    if (holds_slots) {
        return payload_at(take_slab(stack));
    }
    note_miss(aligned(size));
    return payload_at(take_block(4 * stack + HEADER));
}

/* Moves on from one bin to many, and starts the stacks. */
static SLOW void make_tables(void) {
    Place place = take_own(sizeof(Tables));
    if (place == 0) {
        return;
    }
    Tables *tables = memset(word(place), 0, sizeof *tables);
    for (unsigned fours = 1; fours < STACKS; fours++) {
        tables->stack_for[fours] = (uint8_t)((block_size_for(4 * fours) - HEADER) / 4);
    }
    Place waiting = *word(heap.bins);
    heap.tables = tables;
    heap.bins = place_of(tables->bins);
    heap.bin_mask = BINS - 1;
    heap.occupied = 0;
    heap.stacked_most = STACKED_MOST;
    heap.flush_at = GRANULE;
    for (Place block = waiting; block != 0; block = waiting) {
        waiting = *word(block);
        file_block(block, size_of(block));
    }
}

/* ---- The interface ---- */

int mm_init(void) {
    memset(&heap, 0, sizeof heap);
    heap.base = mem_sbrk(PREFIX);
    if (heap.base == (void *)-1) {
        return -1;
    }
    *word(heap.bins) = 0;
    heap.top = heap.end = PREFIX;
    heap.flush_at = SIZE_MAX;
    return 0;
}

/* Serves a request that no stack is for. */
static SLOW void *malloc_block(size_t size) {
    if (!is_up_to(size, LARGEST_REQUEST)) {
        return NULL;
    }
    if (heap.tables == NULL && ++heap.blocks > FEW_BLOCKS) {
        make_tables();
    }
    if (heap.tables == NULL) { /* There is only one bin to look in, and no stack to empty. */
        return payload_at(take_at(tightest(0, block_size_for(size)), block_size_for(size)));
    }
    bool is_large = size > heap.end / 8;
    if (is_large && heap.map != NULL && pays_to_empty_stacks(size)) {
        clear_the_way();
    }
    return payload_at(take_block(block_size_for(size)));
}

void *mm_malloc(size_t size) {
    if (!is_up_to(size, heap.stacked_most)) {
        return malloc_block(size);
    }
    Tables *tables = heap.tables;
    unsigned stack = tables->stack_for[(size + 3) / 4];
    Place place = tables->stacks[stack];
    if (place == 0) {
        return refill(size, stack);
    }
    uint32_t *payload = word(place);
    tables->stacks[stack] = *payload;
    return payload;
}

static SLOW void free_block(Place block) {
    heap.blocks--;
    release(block);
}

void mm_free(void *ptr) {
    if (ptr == NULL) {
        return;
    }
    Place place = place_of(ptr);
    size_t stack = slab_stack(place);
    if (stack == 0) {
        stack = (((uint32_t *)ptr)[-1] - HEADER) / 4;
        if (4 * stack > heap.stacked_most) {
            free_block(place);
            return;
        }
    }
    Place *first = &heap.tables->stacks[stack];
    heap.stacked += stack;
    *(Place *)ptr = *first;
    *first = place;
}

static QUICK void set_size(Place block, uint32_t size) {
    *header(block) = size | (*header(block) & TAGS);
}

/* Frees the end of a used block, if that is large enough to be a block. */
static QUICK void trim(Place block, uint32_t size) {
    uint32_t spare = size_of(block) - size;
    if (spare >= MIN_BLOCK) {
        set_size(block, size);
        *header(block + size) = spare | USED;
        release(block + size);
    }
}

/* Moves the last block down into the hole before it. A gap stays there, or the next small request
 * would land behind the block, and stop it from growing. */
static SLOW Place slide_down(Place block, uint32_t gap) {
    uint32_t size = size_of(block);
    Place hole = block - *tag_before(block);
    unfile(hole);
    memmove(word(hole + gap), word(block), size - HEADER);
    file_block(hole, gap);
    *header(hole + gap) = size | USED | AFTER_FREE;
    heap.top = hole + gap + size;
    return hole + gap;
}

/* The block before the top can grow with the heap. Returns where it now is, or 0. */
static QUICK Place resize_last(Place block, uint32_t size) {
    if (size > heap.end - block) {
        uint32_t more = size - size_of(block);
        uint32_t gap = aligned(GRANULE / 2 + size / 128);
        uint32_t hole = (*header(block) & AFTER_FREE) ? *tag_before(block) : 0;
        bool is_worth_a_copy = hole > gap + size / 32;
        if (is_worth_a_copy && hole - gap >= more) {
            block = slide_down(block, gap);
        } else if (!grow_to((uint64_t)block + size + AHEAD) && !grow_to((uint64_t)block + size)) {
            return 0;
        }
    }
    set_size(block, size);
    heap.top = block + size;
    return block;
}

/* Returns where the block now is, or 0 if it has to be copied. */
static QUICK Place resize(Place block, uint32_t size) {
    uint32_t now = size_of(block);
    Place end = block + now;
    if (end == heap.top) {
        return resize_last(block, size);
    }
    if (size > now) {
        if ((*header(end) & USED) || now + *header(end) < size) {
            return 0;
        }
        unfile(end);
        set_size(block, now + *header(end));
        *header(block + size_of(block)) &= ~AFTER_FREE;
    }
    trim(block, size);
    return block;
}

void *mm_realloc(void *ptr, size_t size) {
    if (ptr == NULL || !is_up_to(size, LARGEST_REQUEST)) {
        if (size == 0) {
            mm_free(ptr);
        }
        return mm_malloc(size);
    }
    Place place = place_of(ptr);
    size_t capacity = 4 * (size_t)slab_stack(place);
    if (capacity == 0) {
        capacity = size_of(place) - HEADER;
        place = resize(place, block_size_for(size));
        if (place != 0) {
            return word(place);
        }
    } else if (size <= capacity && 2 * size + MIN_BLOCK > capacity) {
        return ptr; /* The slot is large enough, and not more than about half of it is wasted. */
    }
    void *fresh = mm_malloc(size);
    if (fresh == NULL) {
        return size <= capacity ? ptr : NULL;
    }
    memcpy(fresh, ptr, size < capacity ? size : capacity);
    mm_free(ptr);
    return fresh;
}

/* `after_free` is the tag that the block should have. */
static bool is_sound(Place block, uint32_t after_free) {
    uint32_t size = size_of(block);
    bool fits = size >= MIN_BLOCK && size <= heap.top - block;
    if (!fits || size % MM_ALIGNMENT != 0) {
        return false;
    }
    if ((*header(block) & AFTER_FREE) != after_free) {
        return false;
    }
    if (*header(block) & USED) {
        return true;
    }
    return after_free == 0 && *tag_before(block + size) == size;
}

/* Checks the blocks, but not the bins or the stacks. */
int mm_check(void) {
    uint32_t after_free = 0;
    for (Place block = PREFIX; block != heap.top; block += size_of(block)) {
        if (!is_sound(block, after_free)) {
            return 1;
        }
        after_free = (*header(block) & USED) ? 0 : AFTER_FREE;
    }
    return after_free != 0;
}
