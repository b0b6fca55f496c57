#include "judge/check/check.h"

#include "common/base/memory.h"

static void count_blocks(Usage *usage, const Blocks *blocks) {
    size_t in_blocks = 0;
    for (size_t i = 0; i + 1 < blocks->count; i++) {
        const Block *block = &blocks->items[i];
        Use use = USE_PADDING;
        if (!block->is_used) {
            use = i + 2 == blocks->count ? USE_END : USE_HOLES;
        }
        size_t size = block->size - (block->is_used ? WORD : 0);
        usage->bytes[use] += size;
        in_blocks += size;
    }
    usage->bytes[USE_PADDING] -= usage->bytes[USE_PAYLOAD];
    usage->bytes[USE_HEADERS] = usage->heap_size - in_blocks;
}

static void count_gaps(Usage *usage, const Payloads *payloads) {
    size_t top = 0;
    for (const Payload *live = payloads->live; live < payloads->live + payloads->live_count;
         live++) {
        if (live->size > 0) {
            top = larger(top, live->offset + live->size);
        }
    }
    usage->bytes[USE_GAPS] = top - usage->bytes[USE_PAYLOAD];
    usage->bytes[USE_END] = usage->heap_size - top;
}

void usage_count(Usage *usage, const Replay *replay) {
    *usage = (Usage){.request = replay->done - 1, .heap_size = replay->heap.size};
    usage->bytes[USE_PAYLOAD] = replay->payloads.live_bytes;
    if (replay->judge->config->layout == LAYOUT_BLOCKINFO) {
        count_blocks(usage, &replay->blocks);
    } else {
        count_gaps(usage, &replay->payloads);
    }
}
