/* Finds a store that is wrong whatever the rest of the call does: one in the wrong place, or a
 * header with a size that no sound heap could have there. */
#include "judge/explain/diagnosis.h"

/* ---- The wrong place ---- */

/* Of a header that belongs to someone else, only the tag for "preceding used" may change. */
static bool damages_a_header(const Evidence *evidence, const Event *store) {
    size_t offset = offset_of(evidence, store);
    size_t payload = offset + evidence->tag_size;
    const Block *was = evidence->has_blocks ? block_starting(&evidence->before, offset) : NULL;
    bool is_old_marker = heap_grew(evidence) && payload == evidence->before.heap_size;
    if (was == NULL || !was->is_used || is_old_marker || payload == evidence->argument) {
        return false;
    }
    size_t bits = ~PRECEDING_USED_BIT;
    bool stays_changed =
        ((tag_at(evidence, offset, evidence->end) ^ block_header(was)) & bits) != 0;
    bool changes_it = ((tag_at(evidence, offset, store + 1) ^ block_header(was)) & bits) != 0;
    return changes_it && (stays_changed || evidence->has_lists);
}

/* Whether the statement read a variable that holds a number, such as a size. */
static bool works_out_a_number(const Evidence *evidence, const Event *store) {
    FOR_EACH_INPUT(input, evidence, store) {
        if (variable_of(evidence, input) != NULL && !holds_pointer(evidence, input) &&
            (input->value == 0 || input->value > TAG_BITS) && input->size > 1) {
            return true;
        }
    }
    return false;
}

static bool found_damaged_header(const Evidence *evidence, const Event *store,
                                 Diagnosis *diagnosis) {
    Message cause = diagnose_address(evidence, store);
    if (evidence->request.kind != REQUEST_FREE && store->value < WORD &&
        works_out_a_number(evidence, store)) {
        return found_store(diagnosis, store, WRONG_PATH, MESSAGE(REMAINDER_OF_NOTHING));
    }
    bool is_a_stray_size = cause.id != NO_MESSAGE && store->value >= WORD;
    if (!is_a_stray_size && !is_in_given_helper(evidence, store)) {
        cause = MESSAGE(DAMAGES_HEADER, {offset_of(evidence, store)});
    }
    return found_store(diagnosis, store, WRONG_ADDRESS, cause);
}

static bool is_in_no_field(const Evidence *evidence, const Event *store) {
    size_t offset = offset_of(evidence, store);
    FieldKind kind = field_hit(evidence, store).kind;
    if (kind == FIELD_OUTSIDE || kind == FIELD_PAYLOAD) {
        return true;
    }
    if (!evidence->has_blocks || kind != FIELD_NONE) {
        return false;
    }
    MessageId cause = diagnose_address(evidence, store).id;
    bool is_unaligned = store->size == evidence->tag_size && offset % evidence->tag_size != 0;
    return cause == COPIES_TOO_MUCH || cause == SCALED_POINTER || (is_unaligned && !is_copy(store));
}

/* It changes a tag in the first word of the payload that was passed in. */
static bool takes_payload_for_block(const Evidence *evidence, const Event *store) {
    size_t offset = offset_of(evidence, store);
    if (offset != evidence->argument || !changes_only_tags(store) || !evidence->has_lists) {
        return false;
    }
    return store->old_value > evidence->heap.size &&
           store->old_value == word_at(evidence, offset, evidence->start);
}

/* ---- An impossible size ---- */

/* Whether a block could end there: at a header of before, or at one that this call writes. */
static bool is_border(const Evidence *evidence, size_t offset) {
    FOR_EACH_STORE(store, evidence) {
        bool is_end_of_heap = offset + evidence->tag_size == store->heap_size;
        bool gets_a_size = offset_of(evidence, store) == offset &&
                           is_within(store->value, WORD, evidence->heap.size);
        if (is_end_of_heap || gets_a_size) {
            return true;
        }
    }
    return block_starting(&evidence->before, offset) != NULL;
}

/* Whether the store is meant to give a block its size. */
static bool writes_a_size(const Evidence *evidence, const Event *store) {
    size_t size = size_written(evidence, store);
    if (!hits(evidence, store, FIELD_HEADER) || hits_end_marker(evidence, store)) {
        return false;
    }
    bool held_a_size = is_within(store->old_value, WORD, evidence->heap.size);
    if ((store->value == 0 && !held_a_size) || points_into_heap(evidence, store->value)) {
        return false; /* It is a link. */
    }
    size_t tagged = offset_of(evidence, store) + evidence->tag_size - size;
    if (size > WORD && (tag_at(evidence, tagged, store) & SIZE_BITS) == size) {
        return false; /* It is that block's footer. */
    }
    return (bits_changed(store) & SIZE_BITS) != 0 || size > evidence->heap.size;
}

/* A size does no harm if the student's own code changes it again before anything goes by it. */
static bool is_replaced(const Evidence *evidence, const Event *store) {
    const Event *last = last_store(evidence, offset_of(evidence, store), SIZE_BITS);
    if (last == NULL || last == store || last->value >= evidence->heap.size ||
        is_in_given_helper(evidence, last)) {
        return false;
    }
    const Event *load = NULL; /* Each change to the word, as with +=, reads it once. */
    for (const Event *event = store; event <= last; event++) {
        if (load != NULL && event->kind == EVENT_LINE &&
            event->depth <= as_student_sees(evidence, load)->depth) {
            return false;
        }
        if (event->address == store->address) {
            load = event->kind == EVENT_LOAD ? event : NULL;
        }
    }
    return true;
}

/* For a size below that of the smallest block. */
static MessageId diagnose_small_size(const Evidence *evidence, const Event *store) {
    size_t offset = offset_of(evidence, store);
    size_t size = size_written(evidence, store);
    bool is_new = block_starting(&evidence->before, offset) == NULL &&
                  offset + evidence->tag_size != evidence->result;
    if (size == 0 && (!is_new || is_within(store->old_value, WORD, evidence->heap.size))) {
        return NO_SIZE_LEFT;
    }
    bool is_remainder = is_new && size % WORD == 0 && is_border(evidence, offset + size);
    return is_remainder ? REMAINDER_TOO_SMALL : SIZE_TOO_SMALL;
}

/* Says what is wrong with the size that this store wrote, or NO_MESSAGE. */
static Message diagnose_size(const Evidence *evidence, const Event *store) {
    size_t offset = offset_of(evidence, store);
    size_t size = size_written(evidence, store);
    size_t smallest = evidence->heap.format->smallest_block;
    size_t room = evidence->heap.size - evidence->tag_size - offset;
    if (store->old_value > evidence->heap.size && bits_changed(store) < evidence->heap.size) {
        return MESSAGE(BIT_SET_IN_JUNK);
    }
    if (size > room) {
        return MESSAGE(RUNS_OFF_THE_HEAP, {size, room});
    }
    /* What a size has over a multiple of 8 lands in the tags and the spare bit. */
    bool is_unrounded = (store->value & evidence->heap.format->ignored_bits & SIZE_BITS) != 0 &&
                        size < evidence->needed && store->value >= evidence->needed;
    if (is_unrounded) {
        return MESSAGE(NOT_ROUNDED_UP);
    }
    if (size < smallest) {
        return MESSAGE(diagnose_small_size(evidence, store), {size, smallest});
    }
    const Block *covered = payload_hit(evidence, offset, size);
    if (covered != NULL && covered->offset != evidence->argument) {
        return MESSAGE(COVERS_USED_BLOCK, {size});
    }
    /* An own format's size may leave out the tags, and no heap may have shown that yet. */
    bool may_be_quirk =
        !evidence->has_lists && is_border(evidence, offset + size + evidence->overhead);
    if (is_border(evidence, offset + size) || may_be_quirk) {
        return NO_CAUSE;
    }
    /* If a block is cut down, and a header could follow it, that header is what is missing. */
    size_t old_size = tag_at(evidence, offset, store) & SIZE_BITS;
    if (block_starting(&evidence->before, offset) == NULL || size >= old_size) {
        return MESSAGE(ENDS_AT_NO_BLOCK, {size, offset + size});
    }
    return MESSAGE(old_size - size < smallest ? REMAINDER_TOO_SMALL : NO_MESSAGE,
                   {old_size - size, smallest});
}

bool find_bad_store(const Evidence *evidence, const Event *store, Diagnosis *diagnosis) {
    size_t below_zero = amount_below_zero(size_written(evidence, store));
    if (store->size == evidence->tag_size && !is_copy(store) &&
        is_within(below_zero, WORD + 1, MIB) && bits_changed(store) > TAG_BITS) {
        return found_store(diagnosis, store, WRONG_VALUE, MESSAGE(SIZE_BELOW_ZERO, {below_zero}));
    }
    if (is_in_no_field(evidence, store) || takes_payload_for_block(evidence, store)) {
        Message cause = diagnose_address(evidence, store);
        return found_store(diagnosis, store, is_copy(store) ? WRONG_VALUE : WRONG_ADDRESS, cause);
    }
    if (damages_a_header(evidence, store)) {
        return found_damaged_header(evidence, store, diagnosis);
    }
    if (store->size < evidence->tag_size || !writes_a_size(evidence, store) ||
        is_replaced(evidence, store)) {
        return false;
    }
    Message cause = diagnose_size(evidence, store);
    Aspect aspect = cause.id == REMAINDER_TOO_SMALL ? WRONG_PATH : WRONG_VALUE;
    return cause.id != NO_MESSAGE && found_store(diagnosis, store, aspect, cause);
}
