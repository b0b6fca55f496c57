/* For the C tests, which run in the kit's top folder. */
#pragma once

#include "common/input/config.h"

static inline Config config_defaults(void) {
    static Config defaults;
    Error error;
    if (defaults.alignment == 0 && !config_load(&defaults, NULL, "grader/course.ini", &error)) {
        fatal("%s", error.text);
    }
    return defaults;
}
