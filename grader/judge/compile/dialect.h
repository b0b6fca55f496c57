/* Lets an mm.c that was written for another kit build unchanged. The mm.h and memlib.h that
 * students read stay plain: the compiler gets copies that are fitted to the one file. */
#pragma once

#include "common/base/text.h"
#include "common/input/tokens.h"

typedef struct {
    Declaration init, checkheap, sbrk;
    bool is_classic, has_team, has_driver, has_copies;
    unsigned aliases; /* a bit for each other name of a function of ours that the file uses */
    unsigned init_clashes;
    unsigned declined; /* what the headers leave out, because the file clashed with it */
} Dialect;

/* `source` must outlive the dialect. */
Dialect dialect_of(const char *source);

/* For mm.h and for memlib.h. Every line keeps its number. */
void dialect_fit_header(const Dialect *dialect, Text *header);

/* To go after the source. It makes an mm_check of another type clash, even without mm.h. */
const char *dialect_last_line(const Dialect *dialect);

const char *dialect_flags(const Dialect *dialect);

/* Takes a failed compile's output. Returns true if it is worth trying again. */
bool dialect_back_off(Dialect *dialect, const char *output);

/* Whether mm_check, if there is one, is the function that mm.h describes. */
bool dialect_has_our_check(const Dialect *dialect);
