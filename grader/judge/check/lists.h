/* Reads an own layout's free lists, where they are of the usual kind. */
#pragma once

#include "judge/check/replay.h"

typedef struct {
    size_t size;  /* of one link */
    size_t count; /* in each free block; 0 if nothing is known */
    size_t bias;  /* a link holds the offset of a payload, plus this */
} Links;

Links links_guess(Judge *judge);

typedef struct {
    enum {
        LINK_SOUND,
        LINK_STALE,   /* it leads to a block that is not free */
        LINK_NOT_SET, /* it leads nowhere */
        LINK_ONE_WAY  /* the block that it leads to has no link back */
    } kind;
    size_t block, link, link_back; /* offsets */
} WrongLink;

/* The most telling of the wrong links in a heap whose blocks have been read. */
WrongLink links_check(const Replay *replay, const Links *links);
