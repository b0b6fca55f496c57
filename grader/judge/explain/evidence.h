/* All that is known about one call: its recording, and the heap on each side of it. Offsets are
 * from the start of the heap. An event also stands for a time: the moment just before it. */
#pragma once

#include "judge/explain/code.h"
#include "judge/explain/explain.h"

#define NOWHERE SIZE_MAX
#define SIZE_BITS (~TAG_BITS)

/* How far into a payload a free block's links may lie. */
#define LINK_BYTES 16

enum {
    MAX_STORES = 128,
    MAX_LOADS = 96
};

/* In an own layout, a call often fails for what an earlier one did. */
typedef enum {
    EARLIER_NONE,
    EARLIER_TAGS,
    EARLIER_STILL_LISTED,   /* the block stopped being a free block, but a link to it stayed */
    EARLIER_NOT_LISTED,     /* the block became a free block, but its link was not set */
    EARLIER_WRONG_LINK,     /* the link was given a value that leads to no free block */
    EARLIER_LINKS_DISAGREE, /* the block's link leads to one whose link does not lead back */
    EARLIER_JUNK,           /* mm_init did not write the word at `link` */
    EARLIER_TINY_BLOCK,     /* the block has no room for links */
    EARLIER_UNSET           /* it read a variable that had no value */
} EarlierKind;

typedef struct {
    EarlierKind kind;
    size_t op;
    size_t block, link, link_back; /* offsets, or NOWHERE */
    const char *variable;          /* the link's name if it is a static variable, or else NULL */
    bool has_lists;                /* so that variable may be a list's head */
} EarlierFault;

#define NOT_EARLIER ((EarlierFault){0})

typedef struct {
    Judge *judge;
    const Code *code;
    const TraceResult *result_of_trace;
    const Trace *trace;
    EarlierFault earlier; /* what this request did, if it is not the one that failed */
    size_t op;
    Request request;
    const char *function;
    bool is_traced;  /* the replay got as far as this request */
    bool has_blocks; /* a format fits the heap before the call */
    bool has_lists;  /* and it is BlockInfo, which says where the links are too */
    size_t tag_size; /* of that format, or else WORD */
    size_t overhead; /* the bytes of tags in a used block */
    size_t needed;   /* the request's size, with that overhead */

    Failure failure; /* as this build failed; FAULT_NONE if it passed */
    bool died;       /* so `after` is from the middle of the call */
    CrashInfo crash;
    Heap heap;               /* as the call left it. Its bytes are valid until the next replay */
    Blocks before, after;    /* where no format fits, these are the payloads */
    Blocks payloads;         /* those that were live before */
    Blocks extents;          /* the blocks that the call dealt with, at any moment; in no order */
    size_t argument, result; /* payloads, or NOWHERE */
    size_t heap_began;       /* the request that last called mm_init */
    Nearest nearest;         /* zeroed if no sound heap is near */

    Recording recording;
    const Event *start, *end; /* the first event, and one past the last */

    /* Those in or near the heap: the first stores, and the last loads. Each list ends in NULL. */
    const Event *stores[MAX_STORES + 1], *loads[MAX_LOADS + 1];
} Evidence;

#define FOR_EACH_EVENT(event, evidence)                                                            \
    for (const Event *(event) = (evidence)->start; (event) < (evidence)->end; (event)++)
#define FOR_EACH_IN(event, list)                                                                   \
    for (const Event *const *at_##event = (list), *(event); ((event) = *at_##event) != NULL;       \
         at_##event++)
#define FOR_EACH_STORE(store, evidence) FOR_EACH_IN(store, (evidence)->stores)
#define FOR_EACH_LOAD(load, evidence) FOR_EACH_IN(load, (evidence)->loads)

/* ---- evidence.c ---- */

/* Builds the file with tracing, if that is not done yet. Returns its path, or NULL. */
const char *traced_library(const Judge *judge);

void replay_traced(Replay *replay, Judge *judge, const Trace *trace, const char *library);

/* Runs the requests before `end`, and checks only their addresses. Returns whether they pass. */
bool replay_up_to(Replay *replay, size_t end);

/* Takes only the heap and the events of a replay that has been recording. */
void evidence_take_events(Evidence *evidence, const Replay *replay);

/* Replays up to the earlier fault's request, or else the one that fails, and records it. */
Evidence *evidence_gather(Judge *judge, const TraceResult *result, EarlierFault earlier,
                          const char *library);
void evidence_free(Evidence *evidence);

/* ---- accesses.c ----
 * What the call read and wrote in the heap. */

size_t offset_of(const Evidence *evidence, const Event *access);
bool points_into_heap(const Evidence *evidence, uintptr_t address);

/* Whether the word is NULL, or points into the heap. */
bool could_be_link(const Evidence *evidence, size_t word);

bool heap_grew(const Evidence *evidence);
bool is_access(const Event *event); /* a load or a store */
bool is_copy(const Event *access);
bool is_static(const Event *event);

/* Whether the access is to the last tag of the heap, as large as that was at the time. */
bool hits_end_marker(const Evidence *evidence, const Event *access);

/* How far a number of 4 or 8 bytes lies below zero. 0 if it does not. */
size_t amount_below_zero(size_t number);

/* These read the stored word as a header. */
size_t size_written(const Evidence *evidence, const Event *store);
bool marks_used(const Event *store);
size_t bits_changed(const Event *store);
bool changes_only_tags(const Event *store);

/* The word at `offset` at that time. 0 if it lies outside the heap. */
size_t word_at(const Evidence *evidence, size_t offset, const Event *time);

/* The same for a header or a footer, which may be shorter. */
size_t tag_at(const Evidence *evidence, size_t offset, const Event *time);

/* The last store there in an earlier request on this heap, or NULL. */
const Writer *earlier_writer(const Evidence *evidence, uintptr_t address, bool of_static);

/* The last store to that word that changed one of `bits`, or with 0 the last of all, or NULL. */
const Event *last_store(const Evidence *evidence, size_t offset, size_t bits);

/* The store that made a block what it is now: used or free, and of this size. */
const Event *store_that_made(const Evidence *evidence, size_t block);

/* Whether that block could be reached from a list head at that time. It needs `has_lists`. */
bool is_linked(const Evidence *evidence, size_t block, const Event *time);

/* ---- statements.c ----
 * The calls, statements and variables that an event belongs to. Each returns NULL for none. */

/* The call of the function that the event is in. */
const Event *call_around(const Evidence *evidence, const Event *event);

/* The event itself, or else the call that the student made of the helper that it is in. That is
 * a given one, or in an own layout a short one. */
const Event *as_student_sees(const Evidence *evidence, const Event *event);

bool is_in_given_helper(const Evidence *evidence, const Event *event);
Calls calls_to(const Evidence *evidence, const Event *event);

/* What the function that this call begins is, and its first argument. */
Helper helper_called(const Evidence *evidence, const Event *call);
size_t first_argument(const Evidence *evidence, const Event *call);

/* The declaration of the variable that a load or a store is of. */
const Event *variable_of(const Evidence *evidence, const Event *access);

/* An input is a load, the result of a call, or a call of mem_sbrk. This gives the inputs that a
 * statement had before `event`, latest first. Start with `input` as the event itself. */
const Event *input_before(const Evidence *evidence, const Event *event, const Event *input);

#define FOR_EACH_INPUT(input, evidence, event)                                                     \
    for (const Event *(input) = input_before(evidence, event, event); (input) != NULL;             \
         (input) = input_before(evidence, event, input))

/* What gave a load its value: a store of this call, or a variable's declaration. */
const Event *maker_of(const Evidence *evidence, const Event *load);

/* Whether the load is of a variable that was never given a value. */
bool reads_unset(const Evidence *evidence, const Event *load);

/* The `return` by which the function that the worker called ended, or else its end. */
const Event *outermost_return(const Evidence *evidence);

/* ---- fields.c ----
 * What each access hit. */

typedef enum {
    FIELD_OUTSIDE,
    FIELD_PAYLOAD, /* one that was live, other than the call's argument */
    FIELD_LIST_HEAD,
    FIELD_HEADER,
    FIELD_FOOTER,
    FIELD_NEXT,
    FIELD_PREV,
    FIELD_NONE
} FieldKind;

typedef struct {
    FieldKind kind;
    size_t block; /* or the payload */
} Field;

void fields_find_extents(Evidence *evidence);
bool is_header(const Evidence *evidence, size_t offset);
Field field_hit(const Evidence *evidence, const Event *access);
bool hits(const Evidence *evidence, const Event *access, FieldKind kind);

/* The live payload, the argument's included, that shares a byte with this range; or NULL. */
const Block *payload_hit(const Evidence *evidence, size_t offset, size_t size);

/* ---- values.c ----
 * Says values in the heap's terms. */

const char *field_name(const Evidence *evidence, FieldKind kind);

/* For a load, a store or a variable: "whole", "heads[3]", "the header at heap+0x48". */
const char *name_in_words(const Evidence *evidence, const Event *event);
const char *value_in_words(const Evidence *evidence, const Event *event);

bool holds_pointer(const Evidence *evidence, const Event *event);

/* Whether it is no place and no size that the heap has, or should have. */
bool looks_wrong(const Evidence *evidence, const Event *event);
