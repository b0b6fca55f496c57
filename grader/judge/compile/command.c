/* Puts a command line together. */
#include "judge/compile/command.h"

#include <stdlib.h>

#include "common/input/lines.h"

void command_take(Command *command, char *argument) {
    if (command->count + 1 == MAX_ARGUMENTS) {
        fatal("a command has more than %d words", MAX_ARGUMENTS);
    }
    command->arguments[command->count++] = argument;
}

void command_add(Command *command, const char *argument) {
    command_take(command, format("%s", argument));
}

void command_add_words(Command *command, const char *words) {
    char *copy = format("%s", words);
    char *rest = copy;
    for (char *word = next_word(&rest); word != NULL; word = next_word(&rest)) {
        command_add(command, word);
    }
    free(copy);
}

void command_free(Command *command) {
    while (command->count > 0) {
        free(command->arguments[--command->count]);
        command->arguments[command->count] = NULL;
    }
}
