/* Runs a program of the toolchain in the scratch folder, confined, and collects what it prints. */
#pragma once

#include "common/base/text.h"

enum {
    TOOL_SECONDS = 10,
    MAX_ARGUMENTS = 256
};

/* A command line. No shell reads it. */
typedef struct {
    char *arguments[MAX_ARGUMENTS];
    size_t count;
} Command;

void command_add(Command *command, const char *argument);

/* Adds each word of a list such as $CC. */
void command_add_words(Command *command, const char *words);

/* Adds an argument that command_free will free. */
void command_take(Command *command, char *argument);

void command_free(Command *command);

typedef enum {
    TOOL_SUCCEEDED,
    TOOL_FAILED,
    TOOL_TOO_SLOW,
    TOOL_MISSING
} ToolResult;

/* Runs and frees the command. */
ToolResult tool_run(Command *command, Text *output);

/* Whether a CPU is idle, so that a second tool would cost no time. */
bool tool_has_room_for_two(void);

/* Runs both at once. The second is given up if the first fails. */
ToolResult tool_run_two(Command *command, Text *output, Command *second, bool *second_succeeded);

/* Fatal if the output of a tool that failed names a fault of the machine, such as a full disk. */
void tool_require_sound_machine(const char *output);
