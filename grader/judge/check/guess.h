/* Finds out the format of an allocator's heap. */
#pragma once

#include "judge/check/judge.h"

/* BlockInfo, if the config asks for it. Otherwise what is stated, or else what a few calls show. */
Format format_find(Judge *judge);
