/* A command line that is put together word by word. No shell reads it. */
#pragma once

#include <stddef.h>

#define MAX_ARGUMENTS 256

typedef struct {
    const char *arguments[MAX_ARGUMENTS];
    size_t count;
} Command;

/* `argument` is not copied. */
void command_add(Command *command, const char *argument);

/* Adds each word of a list such as $CC. */
void command_add_words(Command *command, const char *words);
