/* One call that a trace makes. The judge and the worker share this form. */
#ifndef PROTOCOL_REQUEST_H
#define PROTOCOL_REQUEST_H

#include <stdbool.h>
#include <stddef.h>

#include "protocol/wide.h"

typedef enum {
    REQUEST_MALLOC,
    REQUEST_FREE,
    REQUEST_REALLOC,
    REQUEST_INIT
} RequestKind;

/* A slot is a variable that holds one pointer. This one always holds NULL. */
enum {
    NULL_SLOT = 0
};

/* What a payload holds. An allocator must never take it for its own records. */
typedef enum {
    FILLING_NOISE, /* each word reads as a huge size, and as no address */
    FILLING_ZEROS,
    FILLING_HEADERS /* each word reads as a small size with tags */
} Filling;

typedef struct {
    Wide size;
    uint32_t slot;
    uint8_t kind;    /* a RequestKind */
    bool no_growth;  /* mem_sbrk refuses during this call, so NULL is a right answer */
    bool if_room;    /* NULL is a right answer if the heap has no room. It may be huge */
    uint8_t filling; /* a Filling */
} Request;

#endif
