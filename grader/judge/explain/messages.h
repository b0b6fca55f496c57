/* The sentences of a diagnosis. Their words are in wordings.h. */
#pragma once

#include "common/base/text.h"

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

/* What stands for the words in braces. */
typedef struct {
    const char *call, *name;
    const char *source; /* a helper is named as this file spells it */
    bool is_blockinfo;
} Names;

void message_write(Text *out, Message message, const Names *names);
