/* Looks at source text without regard to its white space. */
#pragma once

#include "programs/mmchoose/choice.h"

/* Whether the file holds the start of that function's definition, in any encoding. */
bool defines_function(const File *file, const char *name);

/* The text without white space. UTF-16's zero bytes go too. The caller frees it. */
char *squeezed(const Text *text);
