/* Makes up a practice problem. */
#pragma once

/* Returns the problem as mmsim's arguments, which the caller frees. */
char *exercise_arguments(const char *seed);
