/* Copies a replay's heap, with its list of blocks. */

#include "common/base/memory.h"
#include "judge/check/check.h"

/* With an unknown layout, each payload stands for a used block, and each wide gap for a free one.
 */
static void estimate_blocks(Blocks *blocks, const Replay *replay) {
    Blocks payloads = payloads_as_blocks(&replay->payloads, &replay->heap);
    blocks_copy(blocks, &payloads, 0);
    for (size_t i = 0; i < payloads.count; i++) {
        Block used = payloads.items[i];
        size_t next = i + 1 < payloads.count ? payloads.items[i + 1].offset : replay->heap.size;
        used.size = larger(SMALLEST_BLOCK, round_up(used.size + WORD, replay->heap.alignment));
        if (next < block_end(&used) + SMALLEST_BLOCK) {
            used.size = next - used.offset;
        }
        blocks_add(blocks, used);
        if (block_end(&used) < next) {
            blocks_add(blocks,
                       (Block){block_end(&used), next - block_end(&used), .is_used = false});
        }
    }
    blocks_free(&payloads);
}

static bool read_blocks(Replay *replay) {
    if (format_is_own(replay->heap.format)) {
        return tags_check(&replay->blocks, &replay->heap, &replay->payloads, &(Failure){0});
    }
    return replay->heap.format->kind == FORMAT_BLOCKINFO; /* Its check has read them. */
}

void sound_heap_take(SoundHeap *copy, Replay *replay) {
    payloads_copy_heap(&replay->payloads, &replay->heap, &copy->heap);
    copy->has_blocks = read_blocks(replay);
    if (copy->has_blocks) {
        size_t without_marker = larger(replay->blocks.count, 1) - 1;
        blocks_copy(&copy->blocks, &replay->blocks, without_marker);
    } else {
        estimate_blocks(&copy->blocks, replay);
    }
}

void sound_heap_free(SoundHeap *copy) {
    heap_free_duplicate(&copy->heap);
    blocks_free(&copy->blocks);
}
