/* Finds the files that are compiled along with the chosen one. */
#pragma once

#include "programs/mmchoose/choice.h"

/* Marks the headers that `chosen` includes from its own folder, and UW's mm-realloc.c. */
void mark_what_goes_along(Handin *handin, const File *chosen);
