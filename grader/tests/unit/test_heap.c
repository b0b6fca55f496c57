#include "common/base/memory.h"
#include "heaps.h"
#include "judge/exam/damage.h"
#include "unit.h"

/* At offsets 0x8, 0x28, 0x50, 0x90, 0xb0 and 0xe0, with the marker at 0x100. */
static const int sample[] = {32, 40, -64, 32, -48, 32};

static const struct {
    size_t offset, word;
    const char *kind;
} changes[] = {
    {0x88, 64 | 3, "sound"}, /* other tag bits in a boundary tag */
    {0x68, 12345, "sound"},  /* the unused middle of a free block */
    {0x28, 40 | 7, "sound"}, /* the spare bit of a header */
    {0x28, 24 | 3, "block-size"},
    {0x28, SIZE_MAX, "block-size"},
    {0x08, 72 | 3, "block-mismatch"},
    {0x28, 40 | 2, "block-mismatch"},
    {0x50, 64 | 3, "leak"},
    {0x08, 32 | 1, "preceding-tag"},
    {0x90, 32 | 3, "preceding-tag"},
    {0x100, 1, "preceding-tag"},
    {0x88, 56, "footer"},
    {0x100, 2, "end-marker"},
    {0x00, BASE + 0x58, "list-links"},
    {0x00, BASE + 0x100, "list-links"},
    {0xc0, 0, "list-links"},
    {0xb8, BASE + 0x50, "list-links"},
    {0x58, 0, "list-membership"},
    {0xb8, BASE + 0xe0, "list-membership"},
};

START_TEST(one_changed_word_gets_its_kind) {
    Replay replay = build(sample, COUNT_OF(sample));
    put(&replay, changes[_i].offset, changes[_i].word);
    ck_assert_str_eq(verdict(&replay, COALESCING_IMMEDIATE), changes[_i].kind);
    discard(&replay);
}

START_TEST(a_course_may_defer_coalescing) {
    Replay replay = build((int[]){32, -32, -40}, 3);
    ck_assert_str_eq(verdict(&replay, COALESCING_IMMEDIATE), "uncoalesced");
    ck_assert_str_eq(verdict(&replay, COALESCING_DEFERRED), "sound");
    discard(&replay);
}

START_TEST(the_first_two_blocks_must_be_merged_too) {
    Replay replay = build((int[]){-32, -40, 32}, 3);
    ck_assert_str_eq(verdict(&replay, COALESCING_IMMEDIATE), "uncoalesced");
    discard(&replay);
}

START_TEST(the_last_blocks_boundary_tag_is_checked_too) {
    Replay replay = build((int[]){32, -40}, 2);
    put(&replay, 0x48, 32);
    ck_assert_str_eq(verdict(&replay, COALESCING_IMMEDIATE), "footer");
    discard(&replay);
}

/* The blocks add up here, so only the test of the size itself can find it. */
START_TEST(a_size_must_be_large_enough) {
    Replay replay = build((int[]){32, 24, 32}, 3);
    ck_assert_str_eq(verdict(&replay, COALESCING_IMMEDIATE), "block-size");
    discard(&replay);
}

START_TEST(a_size_is_read_as_the_skeleton_reads_it) {
    Replay replay = build((int[]){40, 40}, 2);
    ck_assert_str_eq(verdict(&replay, COALESCING_IMMEDIATE), "sound");
    Format wider = format_blockinfo(1, 16); /* SIZE() now takes each 40 for 32 */
    replay.heap.format = &wider;
    ck_assert_str_eq(verdict(&replay, COALESCING_IMMEDIATE), "block-size");
    discard(&replay);
}

/* Or a student's checker would be asked to find something that is not there. */
START_TEST(each_damage_of_the_exam_breaks_the_heap) {
    const Damage *damage = &damages[_i];
    size_t of_its_kind = 0;
    ck_assert_uint_le(damage->ways, MOST_WAYS);
    for (size_t way = 0; way < damage->ways; way++) {
        for (size_t i = 0; i < COUNT_OF(sample); i++) {
            Replay replay = build(sample, COUNT_OF(sample));
            ck_assert_str_eq(verdict(&replay, COALESCING_IMMEDIATE), "sound");
            Block block = replay.blocks.items[i];
            bool suits = damage->needs == ANY_BLOCK || !block.is_used;
            if (suits && damage->inflict(&(DamageTarget){&replay.heap, &block, way})) {
                const char *found = verdict(&replay, COALESCING_IMMEDIATE);
                ck_assert_str_ne(found, "sound");
                of_its_kind += strcmp(found, damage->kind) == 0;
            }
            discard(&replay);
        }
    }
    ck_assert_uint_gt(of_its_kind, 0);
}

/* A header or a link may not change unnoticed; and no damage may lead the reader astray. */
START_TEST(random_damage_is_noticed_and_read_safely) {
    Random random = {3};
    for (int round = 0; round < 20000; round++) {
        Replay replay = build_random(&random);
        replay.blocks.checks_head_prev = true;
        ck_assert_str_eq(verdict(&replay, COALESCING_IMMEDIATE), "sound");
        const Block *block = &replay.blocks.items[random_next(&random) % replay.blocks.count];
        size_t offset = block->offset + (block->is_used ? 0 : random_next(&random) % 3 * WORD);
        size_t old = heap_read(&replay.heap, offset);
        size_t word = likely_word(&replay, old, &random);
        put(&replay, offset, word);
        size_t spare = offset == block->offset ? replay.heap.format->ignored_bits : 0;
        bool is_sound = strcmp(verdict(&replay, COALESCING_IMMEDIATE), "sound") == 0;
        ck_assert(is_sound == (((word ^ old) & ~spare) == 0));
        for (int more = 0; more < 4; more++) {
            offset = random_next(&random) % (replay.heap.size / WORD) * WORD;
            put(&replay, offset, likely_word(&replay, heap_read(&replay.heap, offset), &random));
            replay.blocks.list_count = 1 + (more == 3 ? random_next(&random) % 40 : 0);
            verdict(&replay, COALESCING_IMMEDIATE);
        }
        discard(&replay);
    }
}

void add_heap_tests(TCase *tests) {
    add_table_test(tests, one_changed_word_gets_its_kind, changes);
    tcase_add_test(tests, the_last_blocks_boundary_tag_is_checked_too);
    tcase_add_test(tests, a_course_may_defer_coalescing);
    tcase_add_test(tests, the_first_two_blocks_must_be_merged_too);
    tcase_add_test(tests, a_size_must_be_large_enough);
    tcase_add_test(tests, a_size_is_read_as_the_skeleton_reads_it);
    tcase_add_loop_test(tests, each_damage_of_the_exam_breaks_the_heap, 0, DAMAGE_COUNT);
    tcase_add_test(tests, random_damage_is_noticed_and_read_safely);
}
