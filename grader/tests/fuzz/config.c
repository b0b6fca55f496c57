/* Any text is a config or an error. A config gives a score that is a number. */
#include "common/input/config.h"

#include <assert.h>
#include <math.h>

#include "common/input/decode.h"
#include "fuzz.h"
#include "judge/score/score.h"

int fuzz_one(const uint8_t *data, size_t size) {
    Text text = text_from(data, size);
    Config config;
    Config defaults = config_defaults();
    Error error;
    if (decode_text(&text, "", &error) &&
        config_parse(&config, &defaults, "course.ini", &text, &error)) {
        SuiteEntry entry = {.scored = true};
        TraceResult passed = {&entry,         TRACE_PASSED, .peak_payload = 1,
                              .heap_size = 2, .cost = 9,    .yardstick_cost = 1};
        Score score = score_compute(&config, &(Results){&passed, .trace_count = 1});
        assert(isfinite(score.score) && score.score >= 0 && score.score <= score.max_score);
    }
    text_free(&text);
    free_kept_strings();
    return 0;
}
