/* Fetches the seed, and leaves no copy where /proc or a child could show it. */
#ifndef MDRIVER_SEED_H
#define MDRIVER_SEED_H

/* Wipes `given`, which is NULL or one of main's arguments, and MM_SEED. `file` may be NULL. */
char *seed_take(char *given, const char *file);

#endif
