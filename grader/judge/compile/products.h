/* The files that a build makes. compile.h has build_product. */
#pragma once

#include "judge/compile/compile.h"

/* What the files of this build are called, before their suffix. */
const char *build_name(Build build);

/* The caller frees `file` and closes `object`, whatever the result. */
bool open_built_object(Build build, Object *object, Text *file);
