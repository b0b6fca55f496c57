/* Follows a failure in an own layout back to the request that caused it. */
#pragma once

#include "judge/explain/diagnosis.h"

/* earlier.c: the evidence on the request that is at fault, which may be the one that failed. */
Evidence *evidence_on_culprit(Judge *judge, const TraceResult *result);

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
