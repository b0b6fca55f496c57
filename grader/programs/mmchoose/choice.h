/* The one rule for which file to grade, among all that a student handed in. */
#pragma once

#include "common/base/memory.h"
#include "common/base/text.h"

#define LARGEST_SOURCE (4 * MIB)

typedef enum {
    ROLE_NONE,
    ROLE_CHOSEN,
    ROLE_GOES_ALONG, /* it is compiled with the chosen file */
    ROLE_CANDIDATE   /* it is one of several that could be meant */
} Role;

/* Why a file could be the one. A later claim is a stronger one. */
typedef enum {
    CLAIM_NONE,
    CLAIM_SKELETON,
    CLAIM_DEFINES_MALLOC,
    CLAIM_NAME
} Claim;

typedef struct {
    const char *path;
    size_t upload; /* a later upload has a greater number */
    size_t size;
    bool is_link;
    Text text;  /* empty for a link, and for a file that is too large */
    char *code; /* the text, squeezed */
    Claim claim;
    Role role;
} File;

typedef struct {
    File *files;
    size_t count, capacity;
} Handin;

typedef enum {
    CHOICE_MADE,
    CHOICE_SKELETON, /* the chosen file is the untouched skeleton */
    CHOICE_UNCLEAR,
    CHOICE_NO_CODE,
    CHOICE_REFUSED
} Choice;

/* Gives each file its role. `note` gets what the student and staff should know. */
Choice choose(Handin *handin, const Text *skeletons, Text *note);
