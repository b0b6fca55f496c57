/* Makes the source of the traced build and of the quiet one. */
#pragma once

#include "judge/compile/compile.h"

/* The caller frees it. */
Text instrument(const char *source, Build build);
