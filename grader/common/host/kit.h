/* Where the kit's own files are. mdriver finds them from the path of its executable, so that it
 * works from any folder and through a link. */
#pragma once

#include <stdbool.h>

typedef struct {
    const char *build; /* the folder that holds mdriver, and the rest of what make built */
    const char *config, *traces, *page;
    const char *skeleton; /* where a handout has its mm.c */
    const char *objects;  /* the folder of what is linked with an allocator */
    const char *worker, *yardstick, *yardstick_worker;
    const char *compiler; /* $CC, or else the one that built the kit */
    const char *command;  /* what users type to run mdriver, or NULL if they use make */
    bool is_native;       /* Only then can it measure speed, or run gdb. */
} Kit;

Kit kit_find(void);

/* The same kit, but it builds and runs allocators as 32-bit programs. The yardstick keeps 64. */
Kit kit_narrowed(const Kit *kit);

/* Whether make could build its worker. For 32 bits, that takes libraries that few machines have. */
bool kit_has_worker(const Kit *kit);
