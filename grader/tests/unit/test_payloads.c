#include "common/base/memory.h"
#include "judge/check/payloads.h"
#include "unit.h"

#define BASE ((uintptr_t)1 << 32)

/* Judges two mallocs in a heap of 4096 bytes, and returns what the second gets. */
static const char *judge_pair(Payload first, Payload second) {
    Trace trace = trace_start();
    trace_add(&trace, (Request){.size = first.size, .slot = trace_add_slot(&trace)}, 1);
    trace_add(&trace, (Request){.size = second.size, .slot = trace_add_slot(&trace)}, 2);
    Payloads payloads = payloads_start(&trace, 64 * KIB);
    Heap heap = {.base = BASE, .size = 4096, .alignment = 8};
    Failure failure;
    payloads_begin(&payloads, 1);
    ck_assert(payloads_finish(&payloads, &heap, BASE + first.offset, false, &failure));
    payloads_begin(&payloads, 2);
    bool ok = payloads_finish(&payloads, &heap, BASE + second.offset, false, &failure);
    payloads_free(&payloads);
    trace_free(&trace);
    return ok ? "pass" : failure_kind(&failure);
}

static const struct {
    size_t offset, size;
    const char *kind;
} seconds[] = {
    {80, 8, "pass"},
    {0, 64, "pass"},
    {4088, 8, "pass"},
    {0, 65, "overlap"},
    {72, 1, "overlap"},
    {8, 1000, "overlap"}, /* encloses the first */
    {84, 8, "misaligned"},
    {4088, 9, "outside-heap"},
    {-8UL, 8, "outside-heap"},
    {-BASE, 8, "null-result"},
    {-BASE, 64 * KIB, "null-result"},
    {-BASE, SIZE_MAX, "pass"},
    {80, SIZE_MAX - 3, "impossible-request"},
};

START_TEST(an_address_gets_its_kind) {
    Payload second = {.offset = seconds[_i].offset, .size = seconds[_i].size};
    ck_assert_str_eq(judge_pair((Payload){.offset = 64, .size = 9}, second), seconds[_i].kind);
}

START_TEST(overlap_means_a_shared_byte) {
    Random random = {4};
    for (int round = 0; round < 5000; round++) {
        Payload pair[2] = {0};
        for (int i = 0; i < 2; i++) {
            pair[i].offset = 8 * random_between(&random, 0, 250);
            pair[i].size = random_between(&random, 1, round % 2 ? 40 : 2000);
        }
        bool shared = pair[0].offset < pair[1].offset + pair[1].size &&
                      pair[1].offset < pair[0].offset + pair[0].size;
        ck_assert_str_eq(judge_pair(pair[0], pair[1]), shared ? "overlap" : "pass");
    }
}

void add_payloads_tests(TCase *tests) {
    add_table_test(tests, an_address_gets_its_kind, seconds);
    tcase_add_test(tests, overlap_means_a_shared_byte);
}
