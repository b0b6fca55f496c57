#include "common/base/memory.h"
#include "heaps.h"
#include "judge/heap/fitting.h"
#include "judge/heap/nearest.h"
#include "unit.h"

/* A call on a heap, which the test then changes as an allocator would. */
typedef struct {
    Config config;
    Submission submission;
    Judge judge;
    Replay replay;
    SoundHeap before;
    Profile profile;
    Call call;
    Nearest nearest;
} Scene;

static void begin(Scene *scene, Replay replay, Request request) {
    *scene = (Scene){.config = config_defaults(), .submission.list_count = 1, .replay = replay};
    scene->judge = (Judge){
        .config = &scene->config, .submission = &scene->submission, .format = *replay.heap.format};
    scene->replay.judge = &scene->judge;
    ck_assert_str_eq(verdict(&scene->replay, COALESCING_IMMEDIATE), "sound");
    sound_heap_take(&scene->before, &scene->replay);
    scene->profile = profile_start(&scene->judge.format, &scene->config, 1);
    scene->call = (Call){&scene->before, request, scene->replay.heap, .returned = true};
}

static void end(Scene *scene) {
    nearest_free(&scene->nearest);
    profile_free(&scene->profile);
    sound_heap_free(&scene->before);
    discard(&scene->replay);
}

typedef struct {
    Step step;
    size_t offset, word;
} Write;

/* At offsets 0x8, 0x28, 0x50, 0x70 and 0xd0, with the marker at 0xf0. */
static const int sample[] = {32, 40, 32, -96, 32};

static const Write freeing[] = {
    {STEP_MARK_FREE, 0x28, 40 | 2}, {STEP_TAG, 0x48, 40},           {STEP_TELL, 0x50, 32 | 1},
    {STEP_LIST, 0x00, BASE + 0x28}, {STEP_LIST, 0x30, BASE + 0x70}, {STEP_LIST, 0x38, 0},
    {STEP_LIST, 0x80, BASE + 0x28},
};

static const Write taking_whole[] = {
    {STEP_MARK_USED, 0x70, 96 | 3}, {STEP_UNLIST, 0x00, 0}, {STEP_TELL, 0xd0, 32 | 3}};

static const struct {
    Request request;
    size_t result;
    const Write *writes;
    size_t count;
} calls[] = {
    {{.kind = REQUEST_FREE, .slot = 2}, 0, freeing, COUNT_OF(freeing)},
    {{.kind = REQUEST_MALLOC, .slot = 9, .size = 80},
     BASE + 0x78,
     taking_whole,
     COUNT_OF(taking_whole)},
};

START_TEST(the_steps_that_are_left_out_are_those_that_are_missed) {
    unsigned all = 0;
    for (size_t i = 0; i < calls[_i].count; i++) {
        all |= calls[_i].writes[i].step;
    }
    for (unsigned left_out = all; left_out != 0; left_out = (left_out - 1) & all) {
        Scene scene;
        begin(&scene, build(sample, COUNT_OF(sample)), calls[_i].request);
        scene.call.result = calls[_i].result;
        for (const Write *write = calls[_i].writes; write < calls[_i].writes + calls[_i].count;
             write++) {
            if ((write->step & left_out) == 0) {
                put(&scene.replay, write->offset, write->word);
            }
        }
        ck_assert(nearest_find(&scene.nearest, &scene.call, &scene.profile));
        ck_assert_uint_eq(scene.nearest.due, all);
        ck_assert_uint_eq(scene.nearest.missed, left_out);
        end(&scene);
    }
}

START_TEST(a_merge_that_is_left_out_is_one_step) {
    Scene scene;
    begin(&scene, build(sample, COUNT_OF(sample)), (Request){.kind = REQUEST_FREE, .slot = 3});
    const size_t words[][2] = {{0x50, 32 | 2},      {0x68, 32},          {0x70, 96},
                               {0x00, BASE + 0x50}, {0x58, BASE + 0x70}, {0x80, BASE + 0x50}};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        put(&scene.replay, words[i][0], words[i][1]);
    }
    ck_assert(nearest_find(&scene.nearest, &scene.call, &scene.profile));
    ck_assert_uint_eq(scene.nearest.missed, STEP_MERGE);
    ck_assert_double_eq(share_done(scene.nearest.due, scene.nearest.missed, 0), 0.8);
    end(&scene);
}

START_TEST(a_write_one_word_off_is_misplaced) {
    Scene scene;
    begin(&scene, build(sample, COUNT_OF(sample)), (Request){.kind = REQUEST_FREE, .slot = 2});
    put(&scene.replay, 0x40, 40);
    ck_assert(nearest_find(&scene.nearest, &scene.call, &scene.profile));
    ck_assert_uint_eq(scene.nearest.misplaced, STEP_TAG);
    end(&scene);
}

START_TEST(a_returned_header_shows_the_block_among_many_that_would_do) {
    static const int many[] = {-96, 32, -96, 32, -96, 32, -96, 32, -96, 32};
    size_t last = 0x8 + 4 * (96 + 32);
    Scene scene;
    begin(&scene, build(many, COUNT_OF(many)), calls[1].request);
    put(&scene.replay, last, 96 | TAG_BITS);
    put(&scene.replay, last + 96, 32 | TAG_BITS);
    put(&scene.replay, last - (96 + 32) + NEXT_FIELD, 0);
    scene.call.result = BASE + last;
    ck_assert(nearest_find(&scene.nearest, &scene.call, &scene.profile));
    ck_assert_uint_eq(scene.nearest.given.offset, last);
    end(&scene);
}

START_TEST(a_header_that_is_returned_still_shows_the_block) {
    Scene scene;
    begin(&scene, build(sample, COUNT_OF(sample)), calls[1].request);
    for (size_t i = 0; i < COUNT_OF(taking_whole); i++) {
        put(&scene.replay, taking_whole[i].offset, taking_whole[i].word);
    }
    scene.call.result = BASE + 0x70;
    ck_assert(nearest_find(&scene.nearest, &scene.call, &scene.profile));
    ck_assert_uint_eq(scene.nearest.missed, STEP_RETURN);
    end(&scene);
}

/* Frees the first payload in the payloads, and wrecks a few words. */
static bool wreck_by_freeing(Scene *scene, Random *random) {
    Replay replay = build_random(random);
    if (replay.payloads.live_count == 0) {
        discard(&replay);
        return false;
    }
    begin(scene, replay, (Request){.kind = REQUEST_FREE, .slot = replay.payloads.live->slot});
    Payloads *payloads = &scene->replay.payloads;
    payloads->live[0] = payloads->live[--payloads->live_count];
    for (size_t count = random_between(random, 0, 8); count > 0; count--) {
        size_t offset = random_next(random) % (replay.heap.size / WORD) * WORD;
        put(&scene->replay, offset, likely_word(&replay, heap_read(&replay.heap, offset), random));
    }
    return true;
}

/* Or a right function would be blamed for the judge's mistake. */
START_TEST(whatever_a_call_leaves_its_differences_make_it_sound) {
    Random random = {20};
    for (int round = 0; round < 5000; round++) {
        Scene scene;
        if (!wreck_by_freeing(&scene, &random)) {
            continue;
        }
        Nearest *mended = &scene.nearest;
        const Heap *heap = &scene.replay.heap;
        ck_assert(nearest_find(mended, &scene.call, &scene.profile));
        ck_assert(blocks_fit(&mended->blocks, &scene.call, (Block){0}, heap->size, &scene.profile,
                             false));
        differences_find(&mended->differences, heap, &mended->blocks, &scene.call, &scene.profile);
        for (size_t i = 0; i < mended->differences.count; i++) {
            const Difference *word = &mended->differences.items[i];
            put(&scene.replay, word->offset, word->wanted);
        }
        ck_assert_str_eq(verdict(&scene.replay, COALESCING_IMMEDIATE), "sound");
        end(&scene);
    }
}

void add_nearest_tests(TCase *tests) {
    add_table_test(tests, the_steps_that_are_left_out_are_those_that_are_missed, calls);
    tcase_add_test(tests, a_merge_that_is_left_out_is_one_step);
    tcase_add_test(tests, a_write_one_word_off_is_misplaced);
    tcase_add_test(tests, a_returned_header_shows_the_block_among_many_that_would_do);
    tcase_add_test(tests, a_header_that_is_returned_still_shows_the_block);
    tcase_add_test(tests, whatever_a_call_leaves_its_differences_make_it_sound);
}
