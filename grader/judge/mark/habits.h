/* Finds out whether an allocator reuses, splits and merges free blocks. */
#pragma once

#include "judge/mark/mark.h"

/* Notes the habits that a call could show, and those that it did. `given` is the block that it
 * handed out, if any, and `block_count` is that of the heap afterwards. */
void habits_note(Case *one, const Call *call, const Block *given, size_t block_count,
                 const Profile *profile);

/* For an own layout: runs traces for each habit, and returns those that are lacking. */
unsigned probe_lacking_habits(Judge *judge, MergesWith *merges_with);
