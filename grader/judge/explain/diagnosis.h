/* The line to blame for a failure, and why. Each find_ function returns whether it has found the
 * fault, and each found_ function fills in a diagnosis and returns true, to be passed on. */
#pragma once

#include "judge/explain/evidence.h"
#include "judge/explain/messages.h"

/* What it is about the blamed event that is wrong, and so is followed back. */
typedef enum {
    WRONG_ADDRESS,
    WRONG_VALUE,
    WRONG_PATH /* that the call got there, or got no further */
} Aspect;

typedef struct {
    const Event *event; /* NULL if no line is singled out */
    Aspect aspect;
    Message missing; /* what the call did not do, if that is the fault */
    Message opening; /* the words before the line */
    Message cause;
    const char *name; /* of the helper or the variable that those speak of, or NULL */
} Diagnosis;

/* ---- blame.c ---- */

/* The opening gets the first number of the cause. */
bool found_event(Diagnosis *diagnosis, const Event *event, Aspect aspect, MessageId opening,
                 Message cause);
bool found_store(Diagnosis *diagnosis, const Event *store, Aspect aspect, Message cause);
bool found_return(const Evidence *evidence, Diagnosis *diagnosis, Aspect aspect, Message cause);

/* `nearest` is a store that shows where the work was left, or NULL. */
bool found_missing(const Evidence *evidence, Diagnosis *diagnosis, Message deed,
                   const Event *nearest, MessageId cause);

/* The store, if the fault is that it was made. Otherwise NULL. */
const Event *wrong_store(const Diagnosis *diagnosis);

/* Tries the finders in turn. */
Diagnosis blame(const Evidence *evidence);

/* ---- addresses.c ---- */

/* How a wrong address came about, if its distance from a field shows that. */
Message diagnose_address(const Evidence *evidence, const Event *access);

/* ---- The finders ---- */

/* helpers.c: this is a call of a given helper, and it is wrong. */
bool find_broken_precondition(const Evidence *evidence, const Event *call, Diagnosis *diagnosis);

/* stores.c: this store is wrong, whatever the rest of the call does. */
bool find_bad_store(const Evidence *evidence, const Event *store, Diagnosis *diagnosis);

/* copies.c: mm_realloc lost some of the payload. */
bool find_lost_data(const Evidence *evidence, Diagnosis *diagnosis);

/* results.c: the call returned nothing, or chose the wrong block, or returned something wrong. */
bool find_no_result(const Evidence *evidence, Diagnosis *diagnosis);
bool find_wrong_choice(const Evidence *evidence, Diagnosis *diagnosis);
bool find_short_size(const Evidence *evidence, Diagnosis *diagnosis);
bool find_bad_result(const Evidence *evidence, Diagnosis *diagnosis);

/* words.c: the call returned, and left a word that differs from the nearest sound heap. */
bool find_wrong_word(const Evidence *evidence, Diagnosis *diagnosis);

/* tags.c, links.c: what became of one such word. */
bool find_wrong_tag(const Evidence *evidence, const Difference *word, Diagnosis *diagnosis);
bool find_wrong_link(const Evidence *evidence, const Difference *word, Diagnosis *diagnosis);

/* links.c: the call passed, but left the link that a later one ran into. */
bool find_link_left(const Evidence *evidence, Diagnosis *diagnosis);

/* deaths.c, loops.c: the call did not return. */
bool find_death(const Evidence *evidence, Diagnosis *diagnosis);
bool find_loop(const Evidence *evidence, Diagnosis *diagnosis);

/* ---- What is made of a diagnosis ---- */

/* origins.c: fills in the origins, and the values that the last of them read. */
void find_origins(const Evidence *evidence, const Diagnosis *diagnosis, Explanation *out);

/* writes.c: fills in the list of writes. `wrong` may be NULL. */
void list_writes(const Evidence *evidence, const Event *wrong, Explanation *out);

/* writes.c: a row with its offset, field and change. */
Write describe_write(const Evidence *evidence, const Event *store);

/* drawing.c: draws the blocks around the failure, before and after the call. */
void draw_failure(const Evidence *evidence, Text *out);

/* story.c: sets out the blamed line and its origins, each with its text. */
void write_story(const Submission *submission, Explanation *out);
bool is_an_origin(const Explanation *explanation, unsigned line);

/* settings.c: finds a cause that no single line has, such as the wrong layout. */
void check_settings(Judge *judge, Explanations *all);
