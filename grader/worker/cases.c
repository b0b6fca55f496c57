/* Every case starts from the same heap and the same static variables. The first part of the batch's
 * copies holds that heap. */
#include "worker/worker.h"

#include <string.h>

#include "common/base/memory.h"

/* Returns false if the judge has to read the heap itself. */
static bool copy_heap(Batch *batch, size_t size, size_t *copied) {
    if (size > BATCH_COPY_BYTES - *copied || !heap_has_only_junk_past_break()) {
        return false;
    }
    memcpy(batch->copies + *copied, heap_bytes(), size);
    *copied += round_up(size, sizeof(Wide));
    return true;
}

void cases_run(volatile Mailbox *mailbox) {
    Batch *batch = (Batch *)&mailbox->batch;
    size_t start_size = mailbox->heap.size;
    size_t copied = 0;
    bool can_go_back = copy_heap(batch, start_size, &copied);
    statics_mark();
    for (mailbox->done = 0; mailbox->done < mailbox->until;) {
        BatchCase *one = &batch->cases[mailbox->done];
        mailbox->heap.refused = false;
        one->crashed = !calls_try(&one->request, &one->result);
        one->sbrk_refused = mailbox->heap.refused;
        one->heap_size = mailbox->heap.size;
        one->copy_at = copied;
        mailbox->done++;
        if (!can_go_back || !copy_heap(batch, one->heap_size, &copied)) {
            one->copy_at = NOT_COPIED;
            return;
        }
        statics_return_to_mark();
        heap_resize(start_size);
        memcpy(heap_bytes(), batch->copies, start_size);
    }
}

const Mend *cases_mend(const Mend *mend, const Mend *end, Wide *result) {
    uint32_t request = mend->request;
    uintptr_t base = (uintptr_t)heap_bytes();
    *result = 0;
    for (; mend < end && mend->request == request; mend++) {
        if (mend->kind == MEND_SIZE) {
            heap_resize(mend->value);
            heap_put_junk_past_break();
        } else if (mend->kind == MEND_RESULT) {
            *result = base + mend->value;
        } else if (mend->kind != MEND_SKIP) {
            Wide word = mend->kind == MEND_LINK ? base + mend->value : mend->value;
            memcpy(heap_bytes() + mend->offset, &word,
                   mend->kind == MEND_HALF ? sizeof(uint32_t) : sizeof word);
        }
    }
    return mend;
}
