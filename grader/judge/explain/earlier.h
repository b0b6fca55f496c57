/* Follows a failure in an own layout back to the request that caused it. */
#pragma once

#include "judge/explain/diagnosis.h"

/* earlier.c: the evidence on the request that is at fault, which may be the one that failed. */
Evidence *evidence_on_culprit(Judge *judge, const Code *code, const TraceResult *result);

/* stale.c: the link or the block that this request ran into. The fault's request is NOWHERE if
 * only a replay can tell. */
EarlierFault find_stale_link(const Evidence *evidence);

/* ---- quirks.c ---- */

/* The format, with those quirks that make it fit the file's first heaps best. */
Format format_with_quirks(Judge *judge);

/* Whether the file passes a trace that splits, merges and reuses blocks, and yet does not fit the
 * format there, in just this way. */
bool is_quirk(Judge *judge, Fault fault);

/* Makes the format allow what this fault is about. Returns false if it cannot. */
bool format_drop_rule(Format *format, Fault fault);

/* ---- lists.c ---- */

typedef struct {
    size_t size;  /* of one link */
    size_t count; /* in each free block; 0 if nothing is known */
    size_t bias;  /* a link holds the offset of a payload, plus this */
} Links;

Links links_guess(Judge *judge);

/* The most telling of the wrong links in a heap that has been walked. It has no request. */
EarlierFault links_check(const Replay *replay, const Links *links);
