/* Reads the seed, and erases it from the arguments and the environment, which /proc shows. */
#pragma once

/* Wipes `given`, which is NULL or one of main's arguments, and MM_SEED. `file` may be NULL. */
char *seed_take(char *given, const char *file);
