/* Keeps the end of what an allocator printed, and makes it safe to show. */
#include "judge/run/run.h"

#define FEW_REPEATS 4

/* Folds repeated lines, so that a loop that prints does not fill the screen. */
static Text without_repeats(const char *lines) {
    Text out = {0};
    while (*lines != '\0') {
        size_t length = (size_t)(after_line(lines) - lines);
        size_t count = 1;
        while (strncmp(lines, lines + count * length, length) == 0) {
            count++;
        }
        text_append(&out, lines, count > FEW_REPEATS ? length : count * length);
        if (count > FEW_REPEATS) {
            text_add(&out, "(and that line %zu more times)\n", count - 1);
        }
        lines += count * length;
    }
    return out;
}

void output_finish(Output *output, const Printed *printed) {
    size_t total = *(const volatile size_t *)&printed->total;
    size_t split = total % OUTPUT_KEPT;
    if (total >= OUTPUT_KEPT) {
        text_append(&output->tail, printed->ring + split, OUTPUT_KEPT - split);
    }
    text_append(&output->tail, printed->ring, split);
    output->total += total;

    size_t kept = smaller(output->tail.length, OUTPUT_KEPT);
    Text printable = {0};
    text_append_printable(&printable, text_string(&output->tail) + output->tail.length - kept,
                          kept);
    text_free(&output->tail);
    output->tail = without_repeats(text_string(&printable));
    text_free(&printable);
}
