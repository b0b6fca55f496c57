/* The sentences of a diagnosis. Their words are in wordings.h. */
#pragma once

#include "judge/explain/evidence.h"

typedef enum {
#define SAY(id, words) id,
#include "judge/explain/wordings.h"
#undef SAY
} MessageId;

typedef struct {
    MessageId id;
    size_t numbers[3];
} Message;

/* A message, from its id and perhaps its numbers in braces. */
#define MESSAGE(...) ((Message){.id = __VA_ARGS__})
#define NO_CAUSE MESSAGE(NO_MESSAGE)

/* `name` stands for {name}. */
const char *message_in_words(const Evidence *evidence, Message message, const char *name);
