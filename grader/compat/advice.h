/* Spots failures that only mean that a file from another kit needs another setting. */
#ifndef COMPAT_ADVICE_H
#define COMPAT_ADVICE_H

#include "check/judge.h"

void advice_give(const Judge *judge, TraceResult results[], size_t count);

#endif
