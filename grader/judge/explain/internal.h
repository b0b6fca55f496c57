/* Private to explain/. Other stages include explain.h. A file uses only those above it here. */
#pragma once

#include "common/base/memory.h"
#include "judge/explain/explain.h"
#include "judge/explain/messages.h"

#define NOWHERE SIZE_MAX
#define SIZE_BITS (~TAG_BITS)

/* A time after all the stores of a call. */
#define AT_THE_END MAX_STORES

/* In an own layout, a call often fails for what an earlier one did. */
typedef enum {
    LEAD_NONE,
    LEAD_BROKEN_TAGS,
    LEAD_STILL_LISTED,   /* the block stopped being a free block, but a link to it stayed */
    LEAD_NOT_LISTED,     /* the block became a free block, but its link was not set */
    LEAD_WRONG_LINK,     /* the link was given a value that leads to no free block */
    LEAD_LINKS_DISAGREE, /* the block's link leads to one whose link does not lead back */
    LEAD_LEFT_JUNK,      /* mm_init did not write the word at `link` */
    LEAD_TINY_BLOCK      /* the block has no room for links */
} LeadKind;

typedef struct {
    LeadKind kind;
    size_t op;
    size_t block, link, link_back; /* offsets, or NOWHERE */
} Lead;

/* All that is known about one failing call. Offsets are from the start of the heap. */
typedef struct {
    Judge *judge;
    Symbols *symbols;
    Request request;
    const char *function;
    size_t op;
    bool is_blockinfo;
    bool has_blocks; /* a format fits the heap before the call */
    size_t tag_size; /* of that format, or else WORD */
    Lead lead;       /* that has led to this request, from the later one that failed */

    Failure failure; /* as the traced build failed; FAULT_NONE if it passed */
    bool died;       /* so `after` is from the middle of the call */
    CrashInfo crash;
    Heap heap;               /* as the call left it. Its bytes are valid until the next replay */
    Blocks before, after;    /* where no format fits, these are the payloads */
    Blocks payloads;         /* those that were live before */
    size_t argument, result; /* payloads, or NOWHERE */
    size_t heap_began;       /* the request that last called mm_init */
    Nearest nearest;         /* zeroed if no sound heap is near */
    Recording recording;
    Blocks
        extents; /* the blocks that the call dealt with, as they were at any moment; in no order */
} Inquiry;

#define FOR_EACH_STORE(store, inquiry)                                                             \
    for (const Access *(store) = (inquiry)->recording.stores;                                      \
         (store) < (inquiry)->recording.stores + (inquiry)->recording.store_count; (store)++)

/* Oldest first. Only the last LOADS_KEPT are known. */
#define FOR_EACH_LOAD(load, inquiry)                                                               \
    for (const Access *(load) = load_at(inquiry, 0); (load) != NULL;                               \
         (load) = load_after(inquiry, load))

/* ---- recording.c ----
 * Questions about what the call read and wrote. */

size_t offset_of(const Inquiry *inquiry, const Access *access);

bool points_into_heap(const Inquiry *inquiry, uintptr_t address);

/* Whether the word is NULL, or points into the heap. */
bool could_be_link(const Inquiry *inquiry, size_t word);

/* Whether the call has grown the heap. */
bool heap_grew(const Inquiry *inquiry);

/* Whether the access is to the last tag of the heap, as large as that was at the time. */
bool hits_end_marker(const Inquiry *inquiry, const Access *access);

/* These three read the stored word as a header. */
size_t size_written(const Access *store);
bool marks_used(const Access *store);
size_t bits_changed(const Access *store);

/* The line in the student's own file. */
unsigned line_shown(const Inquiry *inquiry, SourcePlace place);

/* The word at `offset`, as it was after `time` stores. 0 if it lies outside the heap. */
size_t word_at(const Inquiry *inquiry, size_t offset, size_t time);

/* The same for a header or a footer, which may be shorter. */
size_t tag_at(const Inquiry *inquiry, size_t offset, size_t time);

/* The last store there in an earlier request on this heap, or NULL. */
const Writer *earlier_writer(const Inquiry *inquiry, size_t offset);

/* The last store to that word that changed one of `bits`, or with 0 the last of all, or NULL. */
const Access *last_store(const Inquiry *inquiry, size_t offset, size_t bits);

/* The store that made a block what it is now: used or free, and of this size. */
const Access *store_that_made(const Inquiry *inquiry, size_t block);

/* A load that the ring still holds, oldest first; NULL past the last. */
const Access *load_at(const Inquiry *inquiry, size_t index);
const Access *load_after(const Inquiry *inquiry, const Access *load);

/* Whether it changed no more than a word's two tags. */
bool changes_only_tags(const Access *store);

/* Whether it also read the word just before, as |= and &= do. */
bool edits_tags(const Inquiry *inquiry, const Access *store);

/* The places of a chain. In an own layout, a helper of one statement is left out: it reads or
 * writes whatever its caller asks for. */
Calls telling_calls(const Inquiry *inquiry, const Chain *chain);

bool is_in_given_helper(const Inquiry *inquiry, const Access *access);

/* The first call of a helper with that block, or with any if it is NOWHERE. NULL if none. */
const Entry *find_entry(const Inquiry *inquiry, Helper helper, size_t block);

/* Whether that block could be reached from a list head, after `time` stores. */
bool is_linked(const Inquiry *inquiry, size_t block, size_t time);

/* ---- fields.c ----
 * What each access hit. */

typedef enum {
    FIELD_OUTSIDE,
    FIELD_PAYLOAD, /* one that was live, other than the call's argument */
    FIELD_LIST_HEAD,
    FIELD_HEADER,
    FIELD_BOUNDARY_TAG,
    FIELD_NEXT,
    FIELD_PREV,
    FIELD_NONE
} FieldKind;

typedef struct {
    FieldKind kind;
    size_t block; /* or the payload */
} Field;

void fields_find_extents(Inquiry *inquiry);
bool is_header(const Inquiry *inquiry, size_t offset);
Field field_hit(const Inquiry *inquiry, const Access *access);

/* The live payload, the argument's included, that shares a byte with this range; or NULL. */
const Block *payload_hit(const Inquiry *inquiry, size_t offset, size_t size);

/* ---- evidence.c ---- */

/* About the request that the lead points to, or else the one that fails. */
Inquiry *inquiry_start(Judge *judge, Symbols *symbols, const TraceResult *result, Lead lead);
void inquiry_free(Inquiry *inquiry);

/* Replays up to the inquiry's request. Returns false if it does not get that far. */
bool evidence_gather(Inquiry *inquiry, const TraceResult *result, const char *library);

/* ---- lists.c ---- */

typedef struct {
    size_t size;  /* of one link */
    size_t count; /* in each free block; 0 if nothing is known */
    size_t bias;  /* a link holds the offset of a payload, plus this */
} Links;

Links links_guess(Judge *judge);

/* The most telling of the wrong links in a heap that has been walked. The lead has no request. */
Lead links_check(const Replay *replay, const Links *links);

/* ---- trips.c ---- */

/* The link or the block that the inquiry's request tripped over. The request in the lead is
 * NOWHERE if only a replay can tell. */
Lead find_trip(const Inquiry *inquiry);

/* ---- leads.c ----
 * Follows a failure in an own layout back to the request that caused it. */

/* The first request before the failure that left tags which do not fit the format. */
Lead lead_from_tags(Judge *judge, const TraceResult *result);

/* Goes by the link or the block that the inquiry's request tripped over. */
Lead lead_from_links(const Inquiry *inquiry, const TraceResult *result);

/* How far into a payload a free block's links may lie. */
#define LINK_BYTES 16

/* ---- finding.c ----
 * The line to blame, and why. Each of these fills in a finding, and returns true to be passed on.
 */

typedef struct {
    Message missing;      /* what the call did not do, if that is the fault */
    Message lead;         /* the words before the line */
    Chain chain;          /* if it is empty, the line is the first of the function */
    const char *function; /* NULL for the one that failed */
    const char *helper;
    const Access *wrong; /* the store, if the fault is one */
    size_t time;         /* of a read of junk: how many stores came before it */
    Message cause;
} Finding;

/* A message, from its id and perhaps its numbers in braces. */
#define CAUSE(...) ((Message){.id = __VA_ARGS__})

bool found_place(Finding *finding, const Chain *chain, Message lead, Message cause);
bool found_store(Finding *finding, const Access *store, Message cause);
bool found_return(const Inquiry *inquiry, Finding *finding, Message cause);

/* `nearest` is a store that shows where the work was left, or NULL. */
bool found_missing(const Inquiry *inquiry, Finding *finding, MessageId deed, const Access *nearest,
                   MessageId cause);

/* Blames the helper that seems to have worked out a size, or else the store that used the size. */
bool found_size(const Inquiry *inquiry, Finding *finding, const Access *store, Message cause);

/* The `return` that gave the call's result. The chain is empty if there was none. */
Chain returning_place(Symbols *symbols, const Chain *last_return, const char *function);

/* ---- addresses.c ---- */

/* How a wrong address came about, if its distance from a field shows that. */
Message diagnose_address(const Inquiry *inquiry, const Access *access);

/* The same for a store that belongs at `meant`. At the least, it says how far off it is. */
Message diagnose_landing(const Inquiry *inquiry, const Access *store, size_t meant);

/* ---- Each of the finders returns whether it has found the fault. ---- */

/* helpers.c: a given helper was called wrongly, after `time` stores. */
bool find_broken_precondition(const Inquiry *inquiry, size_t time, Finding *finding);

/* strays.c: an access is in the wrong place. */
bool find_stray_store(const Inquiry *inquiry, const Access *store, Finding *finding);
bool find_misread_header(const Inquiry *inquiry, Finding *finding);

/* sizes.c: a header gets a size that cannot be right. */
bool find_bad_size(const Inquiry *inquiry, const Access *store, Finding *finding);

/* copies.c: mm_realloc lost some of the payload. */
bool find_lost_data(const Inquiry *inquiry, Finding *finding);

/* results.c: the call returned nothing, or something wrong. */
bool find_no_result(const Inquiry *inquiry, Finding *finding);
bool find_bad_result(const Inquiry *inquiry, Finding *finding);

/* headers.c, tags.c, links.c: what became of one word that differs from the nearest sound heap. It
 * was not written, or written with a wrong value, or written somewhere else. */
void find_fate_of_header(const Inquiry *inquiry, const Difference *word, Finding *finding);
void find_fate_of_tag(const Inquiry *inquiry, const Difference *word, Finding *finding);
bool find_fate_of_link(const Inquiry *inquiry, const Difference *word, Finding *finding);

/* words.c: the call returned, and left a word that is wrong. */
bool find_wrong_word(const Inquiry *inquiry, Finding *finding);
bool find_last_touch(const Inquiry *inquiry, Finding *finding); /* if nothing says more */

/* deaths.c, loops.c: the call did not return. */
bool find_overlong_payload(const Inquiry *inquiry, Finding *finding);
bool find_cut_address(const Inquiry *inquiry, Finding *finding);
bool find_death(const Inquiry *inquiry, Finding *finding);
bool find_loop(const Inquiry *inquiry, Finding *finding);

/* own_links.c, own_tags.c, own_reads.c: the same for own layouts. */
bool find_what_led_here(const Inquiry *inquiry, Finding *finding);
bool find_own_misstep(const Inquiry *inquiry, Finding *finding);
bool find_wrong_tag(const Inquiry *inquiry, Finding *finding);
bool find_own_misread(const Inquiry *inquiry, Finding *finding);
bool find_unwritten_word(const Inquiry *inquiry, Finding *finding);

/* ---- blame.c ---- */

/* Tries the finders in turn. The finding has no lead if the traced build did not fail. */
Finding blame(const Inquiry *inquiry);

/* ---- writes.c ---- */

/* Fills in the explanation's list of writes. `wrong` may be NULL. */
void list_writes(const Inquiry *inquiry, const Access *wrong, Explanation *out);

/* Fills in the row's field and change. Its offset must be set. */
void describe_write(const Inquiry *inquiry, const Access *store, Write *row);

/* ---- drawing.c ---- */

/* Draws the blocks around the failure, before and after the call. */
void draw_failure(const Inquiry *inquiry, Text *out);

/* ---- quoting.c ---- */

/* Sets out the explanation's calls for reading, each with its line of the file. */
void quote_calls(const Submission *submission, Explanation *out);

/* ---- settings.c ---- */

/* Finds a cause that no single line has, such as the wrong layout. */
void check_settings(Judge *judge, Explanations *all);
