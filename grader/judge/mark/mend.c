/* Writes down how to turn the heap that a failed call left into the nearest sound one. The worker
 * does that after the call, each time that the path is run. */
#include "judge/mark/marking.h"

#include <stdlib.h>

#include "common/base/memory.h"
#include "judge/heap/fitting.h"

/* A call that has damaged more words of others' payloads than this is undone. */
#define MOST_PAYLOAD_WORDS 16

/* An allocator keeps no record of these steps, so the judge can take them safely. */
#define HARMLESS_STEPS (STEP_TAG | STEP_TELL | STEP_LEAVE_ALONE)

/* Puts back the words of one payload that the call overwrote. */
static void restore_payload(Differences *words, const Call *call, const Block *block, size_t most) {
    size_t start = block->offset + heap_tag_size(&call->after);
    if (heap_ranges_match(&call->before->heap, start, &call->after, start, block->payload_size)) {
        return;
    }
    for (size_t at = start; at < start + block->payload_size && words->count <= most; at += WORD) {
        size_t wanted = heap_read(&call->before->heap, at);
        differences_add(words, &call->after,
                        (Difference){STEP_LEAVE_ALONE, at, wanted, .is_link = false});
    }
}

/* A checker may compare all of a boundary tag, so the judge writes it as the allocator would. */
static void write_boundary_tag(Differences *words, const Call *call, const Block *block,
                               bool preceding_is_used, const Profile *profile) {
    size_t offset = block_end(block) - WORD;
    size_t tags = (block->is_used ? USED_BIT : 0) | (preceding_is_used ? PRECEDING_USED_BIT : 0);
    bool header_is_right = heap_read_tag(&call->after, block->offset) == (block->size | tags);
    bool size_is_right = (heap_read_tag(&call->after, offset) & ~TAG_BITS) == block->size;
    if (!header_is_right || !size_is_right) {
        size_t copied = profile->tag_bits != 0 ? tags : 0;
        differences_add(words, &call->after,
                        (Difference){STEP_TAG, offset, block->size | copied, .is_tag = true});
    }
}

/* Returns false if too much has been overwritten. */
static bool find_words(Differences *words, const Call *call, const Blocks *wanted,
                       const Profile *profile) {
    differences_find(words, &call->after, wanted, call, profile);
    for (size_t i = 0; !format_is_own(profile->format) && i < wanted->count; i++) {
        const Block *block = &wanted->items[i];
        bool has_room = block->size >= block->payload_size + 2 * WORD;
        bool has_tag = !block->is_used || (profile->tags_used_blocks && has_room);
        if (has_tag && block->made_by != 0) {
            write_boundary_tag(words, call, block, i == 0 || block[-1].is_used, profile);
        }
    }
    size_t most = words->count + MOST_PAYLOAD_WORDS;
    for (size_t i = 0; i < wanted->count; i++) {
        if (wanted->items[i].is_used && wanted->items[i].made_by == 0) {
            restore_payload(words, call, &wanted->items[i], most);
        }
    }
    return words->count <= most;
}

static void add_mend(Path *path, MendKind kind, size_t offset, size_t value) {
    path->mends[path->mend_count++] = (Mend){(uint32_t)path->length - 1, kind, offset, value};
    path->all_mends++;
}

static Path *write_mends(Marking *marking, const Call *call, Block given, size_t heap_size,
                         const Differences *words, bool is_undone) {
    const Path *before = call->request.kind == REQUEST_INIT ? NULL : marking->here.path;
    Path *path = path_extend(&marking->newest, before, call->request);
    path->mends = allocate(words->count + 3, sizeof *path->mends);
    if (is_undone) {
        add_mend(path, MEND_SKIP, 0, 0);
    }
    add_mend(path, MEND_SIZE, 0, heap_size);
    if (given.size > 0) {
        add_mend(path, MEND_RESULT, 0, given.offset + heap_tag_size(&call->after));
    }
    for (const Difference *word = words->items; word < words->items + words->count; word++) {
        path->was_helped |= word->is_link || (word->step & HARMLESS_STEPS) == 0;
        if (word->is_link && word->wanted != 0) {
            add_mend(path, MEND_LINK, word->offset, word->wanted - call->after.base);
        } else {
            bool is_half = word->is_tag && heap_tag_size(&call->after) < WORD;
            add_mend(path, is_half ? MEND_HALF : MEND_WORD, word->offset, word->wanted);
        }
    }
    path->was_helped |= is_undone || !call->returned;
    return path;
}

/* Returns NULL if it cannot be done. */
static const Path *mend_towards(Marking *marking, const Call *call, Block given, size_t heap_size,
                                bool is_undone) {
    const Profile *profile = &marking->profile;
    bool keeps_borders = profile->coalescing == COALESCING_DEFERRED;
    Blocks wanted = {0};
    Differences words = {0};
    const Path *path = NULL;
    if (blocks_fit(&wanted, call, given, heap_size, profile, keeps_borders) &&
        find_words(&words, call, &wanted, profile)) {
        path = write_mends(marking, call, given, heap_size, &words, is_undone);
    }
    blocks_free(&wanted);
    free(words.items);
    return path != NULL && path->all_mends <= MAX_MENDS ? path : NULL;
}

/* Chooses a block as a plain allocator would, and grows `heap_size` if none fits. */
static Block choose_block(const Call *call, const Profile *profile, size_t *heap_size) {
    const Blocks *before = &call->before->blocks;
    size_t needed = profile_block_for(profile, call->request.size);
    const Block *fit = tightest_fit(before, needed);
    Block given = call_new_block(call, 0, needed);
    size_t room = 0;
    if (fit != NULL) {
        given.offset = fit->offset;
        room = fit->size;
    } else {
        size_t end = larger(*heap_size, profile->format->first_block + WORD);
        size_t at_end = free_size_at(before, before->count - 1);
        given.offset = end - WORD - at_end;
        room = at_end + round_up(needed, HEAP_PAGE);
        *heap_size = end + round_up(needed, HEAP_PAGE);
    }
    given.size = room - needed >= profile_smallest_block(profile) ? needed : room;
    return given;
}

/* A new block at the heap's end is on no list, so this suits any kind of list. */
static Block append_block(const Call *call, const Profile *profile, size_t *heap_size) {
    Block given = call_new_block(call, *heap_size - profile->format->tags.size,
                                 profile_block_for(profile, call->request.size));
    *heap_size += given.size;
    return given;
}

/* Puts the heap back, and makes the call in the allocator's place. */
static const Path *make_call_instead(Marking *marking, const Call *failed) {
    Call call = {failed->before, failed->request, .after = failed->before->heap};
    size_t heap_size = call.after.size;
    Block given = {0};
    bool is_malloc = call.request.kind == REQUEST_MALLOC;
    if (format_is_own(&marking->judge->format)) {
        if (!is_malloc || heap_size == 0) {
            return NULL;
        }
        given = append_block(&call, &marking->profile, &heap_size);
    } else if (is_malloc) {
        given = choose_block(&call, &marking->profile, &heap_size);
    }
    if (heap_size > marking->judge->config->heap_limit) {
        return NULL;
    }
    return mend_towards(marking, &call, given, heap_size, true);
}

const Path *mend_call(Marking *marking, const Call *call, const Nearest *nearest) {
    bool is_own = format_is_own(&marking->judge->format);
    bool has_lost_its_format = is_own && !call->before->has_blocks;
    if (marking->judge->format.kind == FORMAT_UNKNOWN || has_lost_its_format) {
        return NULL;
    }
    /* A call that ends half way may leave lists broken, and own lists cannot be mended. */
    bool has_result = call->result != 0 || call->request.size == 0;
    bool can_be_kept = !is_own || (call->returned && has_result);
    const Path *path = NULL;
    if (nearest != NULL && can_be_kept) {
        path = mend_towards(marking, call, nearest->given, call->after.size, false);
    }
    return path != NULL ? path : make_call_instead(marking, call);
}
