/* Reads the habits from single calls. A call has the chance to show a habit only if any allocator
 * that has the habit might show it there. */
#include "judge/mark/internal.h"

/* The size of the longest run of free neighbours. */
static size_t longest_free_run(const Blocks *blocks) {
    size_t longest = 0;
    size_t run = 0;
    for (size_t i = 0; i < blocks->count; i++) {
        run = blocks->items[i].is_used ? 0 : run + blocks->items[i].size;
        if (run > longest) {
            longest = run;
        }
    }
    return longest;
}

static void note_malloc(Case *one, const Call *call, const Block *given, const Lessons *lessons) {
    const Blocks *before = &call->before->blocks;
    size_t needed = lessons_block_for(lessons, call->request.size);
    const Block *old = block_holding(before, given->offset);
    bool has_grown = call->after.size > before->heap_size;
    bool is_in_a_hole = old != NULL && old != &before->items[before->count - 1];

    /* Taking the heap's last block shows nothing either way, unless the heap grew for it. */
    bool a_block_fits = tightest_fit(before, needed) != NULL;
    bool last_block_fits = free_size_at(before, before->count - 1) >= needed;
    if (a_block_fits && (has_grown || !last_block_fits)) {
        one->chances |= HABIT_REUSE;
    }
    if (is_in_a_hole) {
        one->habits |= HABIT_REUSE;
    }

    size_t room = has_grown ? call->after.size - WORD - given->offset : 0;
    if (old != NULL && !has_grown) {
        room = old->size;
    }
    if (room >= needed + lessons_smallest_block(lessons)) {
        one->chances |= HABIT_SPLIT;
    }
    if (given->size < room) {
        one->habits |= HABIT_SPLIT;
    }

    bool only_a_run_fits = !a_block_fits && longest_free_run(before) >= needed;
    if (only_a_run_fits) {
        one->chances |= HABIT_MERGE;
        one->habits |= has_grown ? 0 : HABIT_MERGE;
    }
}

void habits_note(Case *one, const Call *call, const Block *given, size_t block_count,
                 const Lessons *lessons) {
    const Blocks *before = &call->before->blocks;
    if (call->request.kind == REQUEST_MALLOC) {
        note_malloc(one, call, given, lessons);
    }
    bool has_merged = block_count < before->count;
    if (call->request.kind != REQUEST_REALLOC && has_merged) {
        one->habits |= HABIT_MERGE;
    }
}
