/* Every sentence of a diagnosis, beside its id. It is included once for the ids, and once for the
 * words, so it has no #pragma once. messages.c says what the words in braces stand for. */

// NOLINTBEGIN(bugprone-suspicious-missing-comma): long sentences are split over lines.
SAY(NO_MESSAGE, "")

/* ---- The words before the blamed line ---- */

SAY(FIRST_WRONG_WRITE, "The first write that is wrong:")
SAY(FIRST_WRONG_READ, "The first read that is wrong:")
SAY(MADE_IT_NECESSARY, "The line that made it necessary:")
SAY(RETURNED_HERE, "It returned from here:")
SAY(STARTS_HERE, "It starts here:")
SAY(NOT_SINGLED_OUT, "No one line stands out. The call ended here:")
SAY(UNSET_HERE, "This line has a variable that is used before it has a value:")
SAY(BROKEN_PRECONDITION, "This call breaks a precondition of {name}:")
SAY(WRONG_IN_HELPER, "It went wrong at line %zu, in {name}. That is given, so look at this call:")
SAY(LEFT_THEM_APART, "This call left them apart:")
SAY(CHOSEN_HERE, "This test chose the block at heap+0x%zx:")
SAY(ADDRESS_CAME_FROM, "That address was made from the word at heap+0x%zx, which was read here:")
SAY(FAILED_HERE, "It failed here:")
SAY(STUCK_IN_LOOP, "It is stuck in this loop:")
SAY(CAME_TOO_EARLY, "This line writes into it, before it is copied:")
SAY(THE_CALL, "The call:")
SAY(GOT_THIS_FAR, "It had got as far as here:")

/* ---- What an earlier request left behind ---- */

SAY(LEFT_A_LINK,
    "After it, the block at heap+0x%zx was no longer a free block, but {name} still led there.")
SAY(LEFT_NO_LINK, "It made the free block at heap+0x%zx. A link of that block leads nowhere.")
SAY(LEFT_LINKS_APART,
    "After it, a link of the free block at heap+0x%zx led to a block that did not link back.")
SAY(LEFT_JUNK, "It left junk in the word at heap+0x%zx, which was read later.")
SAY(WROTE_A_LINK, "It wrote the link at heap+0x%zx, which leads to no free block.")
SAY(MADE_A_TINY_BLOCK,
    "It made the block at heap+0x%zx. When that block was freed, its links did not fit into it.")

/* ---- A write that is missing: "this call did not ..." ---- */

SAY(DID_NOT_MARK_USED, "set {used} in the header at heap+0x%zx")
SAY(DID_NOT_MARK_FREE, "clear {used} in the header at heap+0x%zx")
SAY(DID_NOT_FREE, "free the block")
SAY(DID_NOT_FREE_OLD, "free the old block")
SAY(DID_NOT_CUT, "cut down the block at heap+0x%zx")
SAY(DID_NOT_WRITE_HEADER, "write the header at heap+0x%zx")
SAY(DID_NOT_WRITE_MARKER, "write the end marker at heap+0x%zx")
SAY(DID_NOT_WRITE_FOOTER, "write the {footer} at heap+0x%zx")
SAY(DID_NOT_SET_TAG, "set {preceding} at heap+0x%zx")
SAY(DID_NOT_CLEAR_TAG, "clear {preceding} at heap+0x%zx")
SAY(DID_NOT_LIST, "put the block at heap+0x%zx on a list")
SAY(DID_NOT_UNLIST, "take the block at heap+0x%zx off its list")
SAY(DID_NOT_SET_LINK, "set the link at heap+0x%zx")
SAY(DID_NOT_CHANGE_LINK, "change a link that leads to the block at heap+0x%zx")
SAY(DID_NOT_MOVE, "move {name} away from that block")
SAY(DID_NOT_MERGE, "merge them")
SAY(DID_NOT_COPY, "copy the contents to the new payload")
SAY(DID_NOT_WRITE_WORD, "write the word at heap+0x%zx")

/* ---- Why that write is needed ---- */

SAY(OLD_BLOCK_NOT_FREED, "when a payload moves or gets size 0, the old block has to be freed.")
SAY(STILL_COVERS_REMAINDER, "a remainder was split off, but the block's size still includes it.")
SAY(NEEDS_FOOTER, "when a block becomes free or changes size, its last word needs its size.")
SAY(NEEDS_TAG_SET, "a block that becomes used, with nothing split off behind it, has to set "
                   "{preceding} in whatever follows it.")
SAY(NEEDS_TAG_CLEARED, "a block that becomes free has to clear {preceding} in whatever follows it.")
SAY(NEEDS_LISTING, "a new free block has to be put on the free list.")
SAY(NEEDS_LINK_BACK, "when one block on a list links to another, that one must link back.")
SAY(RETURNED_WHILE_LISTED, "{call} returned a block that is still listed.")
SAY(MERGED_WHILE_LISTED, "a free block became part of another block while it was still listed.")
SAY(LINK_LEFT_BEHIND, "either unlinking missed it, or the block's own links were already wrong.")
SAY(NOT_MERGED_WITH_PRECEDING, "the block was not merged with the free block before it.")
SAY(NOT_MERGED_WITH_FOLLOWING, "the block was not merged with the free block after it.")

/* ---- A header or a footer with a wrong value ---- */

SAY(WRONG_SIZE, "this gives the block at heap+0x%zx a size of %zu, and it needs %zu.")
SAY(ENDS_AT_NO_BLOCK, "with a size of %zu, this block ends at heap+0x%zx, where none starts.")
SAY(RUNS_OFF_THE_HEAP, "this gives a block a size of %zu, but only %zu bytes are left in the heap.")
SAY(COVERS_USED_BLOCK, "with a size of %zu, this block covers another that is still in use.")
SAY(LEAVES_OUT_FOLLOWING,
    "this size leaves out the following block, which was unlinked to be merged.")
SAY(OVERWRITES_TAG, "this overwrites the header or the {footer} of the block at heap+0x%zx.")
SAY(USED_BUT_NOT_GIVEN, "this leaves {used} set in a block that is not handed out.")
SAY(SAYS_FREE_WRONGLY, "this leaves {used} clear in a block that is handed out.")
SAY(LACKS_TAG, "this leaves the header without {preceding}, but no free block comes before it.")
SAY(HAS_TAG, "this leaves the header with {preceding}, but the block before it is free.")
SAY(TAG_LOST_THEN_READ, "this leaves the header without {preceding}, but the block before it is in "
                        "use. That block's last word was then read as a {footer}.")
SAY(DAMAGES_HEADER, "this changes the size or {used} at heap+0x%zx, which must stay as it is.")
SAY(BIT_SET_IN_JUNK, "this only changes some bits of a word that holds no size yet. Fresh or freed "
                     "memory holds junk, so write the whole header.")
SAY(NO_SIZE_LEFT, "this leaves no size in the header.")
SAY(SIZE_BELOW_ZERO, "this size is below zero, at -%zu.")
SAY(SIZE_TOO_SMALL, "this size is %zu, and even the smallest request needs a block of %zu bytes.")
SAY(REMAINDER_TOO_SMALL, "the split leaves a remainder of %zu bytes, and a block needs %zu. With "
                         "less than that to spare, the block keeps its whole size.")
SAY(REMAINDER_OF_NOTHING, "the remainder is 0 bytes, so its header lands on that of the following "
                          "block. An exact fit has nothing to split off.")
SAY(NO_ROOM_FOR_LINKS, "a block of %zu bytes has no room for its links once it is freed.")
SAY(NO_ROOM_FOR_HEADER, "%zu bytes are too few for a payload of %zu and the block's own records.")
SAY(LOOKS_LIKE_LIST_HEAD, "this looks like a list head. With more than one, mm_free_list_count "
                          "must say how many there are.")
SAY(FIRST_BLOCK_MISPLACED, "the first block has to start straight after the list head.")

/* ---- A link with a wrong value ---- */

SAY(LISTS_A_USED_BLOCK, "this puts a block on the list that is not meant to be free.")
SAY(CUTS_OFF_LIST, "this cuts the block at heap+0x%zx off from the list.")
SAY(LINKS_TO_ITSELF, "this makes the block link to itself.")

/* ---- A write in the wrong place ---- */

SAY(LANDS_ELSEWHERE, "this lands at heap+0x%zx, and it belongs at heap+0x%zx.")
SAY(HEAD_IN_A_VARIABLE, "the list's head is kept in a variable. It must be the heap's first word.")
SAY(TAG_CHANGED_ELSEWHERE, "this works on the tag at heap+0x%zx. The header that needs it is that "
                           "of the following block, at heap+0x%zx.")
SAY(FOOTER_PLACED_BY_OLD_SIZE, "the {footer} was placed by the old size. Write the header first.")
SAY(TAG_TOO_FAR, "this is the {footer} of the block at heap+0x%zx, but it lands %zu bytes too far.")
SAY(TAG_IN_USED_BLOCK, "a {footer} was written into the used block at heap+0x%zx, which has none.")
SAY(PAST_A_HEADER, "that address is 8 bytes past the header at heap+0x%zx, as happens when it is "
                   "worked out from a payload and not from its block.")
SAY(NOT_ROUNDED_UP, "the size was not rounded up to a multiple of the alignment.")
SAY(TAGS_STILL_IN_SIZE, "a header was used as a size with its tags still in it. Use SIZE().")
SAY(SCALED_POINTER, "that address lies %zu bytes from a block, which is %zu times %zu. Adding n to "
                    "a typed pointer moves n whole objects, not n bytes.")

/* ---- A call that is wrong ---- */

SAY(GIVEN_NULL, "{name} was given NULL. A search, or a request for more space, may return that.")
SAY(GIVEN_PAYLOAD, "{name} was given a payload's address. Its block starts one word before that.")
SAY(GIVEN_BLOCK, "{name} was given a block's address, and not its payload's.")
SAY(GIVEN_NO_BLOCK, "{name} was given an address where no block starts.")
SAY(GIVEN_USED_BLOCK, "{name} was given a block that is in use, and is not this request's.")
SAY(GIVEN_TOO_LITTLE, "the size that {name} was given is too small for the request and a header.")
SAY(GIVEN_BELOW_ZERO, "{name} was given a size below zero, which in a size_t is a huge number.")
SAY(NOT_MARKED_FREE_YET, "the block has not been marked free yet.")
SAY(ALREADY_LISTED, "the block is on the free list already, so it is inserted twice. The block "
                    "that request_more_space or coalesce_free_block returns is on the list.")
SAY(NOT_ON_THE_LIST,
    "the block is not on the free list, so its next and prev are not links. A block has to be "
    "inserted before it is coalesced or removed, and is removed only once.")
SAY(INIT_IN_A_REQUEST,
    "it ran inside a request. It needs an empty heap, so only the grader calls it.")
SAY(GROWTH_BELOW_ZERO, "mem_sbrk was given -%zu, and the heap cannot shrink.")
SAY(GROWTH_TOO_SMALL, "the heap grows by only %zu bytes, for a payload of %zu and its header.")
SAY(GROWTH_UNALIGNED, "the heap grows by %zu bytes, which is no multiple of %zu.")
SAY(USES_LIBC, "all memory comes from mem_sbrk. The names of your own functions start with mm_.")

/* ---- The wrong block, or the wrong result ---- */

SAY(CHOSE_A_USED_BLOCK, "that block is in use.")
SAY(NOT_WRITTEN_YET, "{call} is not written yet. README.md has an order of work.")
SAY(RETURNS_WITHOUT_CHANGE, "it returns before it has changed anything.")
SAY(NO_RETURN, "{call} ends without a return statement, so its result is junk.")
SAY(JUNK_FOR_SIZE_ZERO, "mm_realloc returned 0x%zx for size 0, and that cannot be freed.")
SAY(NULL_AFTER_TAKING, "a block was taken, and then NULL was returned in place of its payload.")
SAY(NULL_AFTER_GROWING, "the heap grew, but the new space was not used.")
SAY(OLD_ADDRESS_AFTER_MOVE, "the payload has moved, but its old address was returned.")
SAY(RETURNED_THE_HEADER, "the block's address was returned instead of its payload's.")

/* ---- A copy that is wrong ---- */

SAY(COPIES_TOO_MUCH, "it copies %zu bytes, but that payload holds %zu. Copy no more than both the "
                     "old and the new payload hold.")
SAY(COPIES_TOO_LITTLE, "too few bytes are copied: only %zu.")
SAY(COPIES_BACKWARDS, "the copy goes into the old payload. memcpy takes its destination first.")
SAY(OVERWRITES_OLD_PAYLOAD, "the old payload was overwritten while it was still needed.")

/* ---- A read that is wrong ---- */

SAY(READ_BESIDE_HEADER, "this reads heap+0x%zx as the block's header, but that lies at heap+0x%zx.")
SAY(PAYLOAD_READ_AS_RECORD, "the word at heap+0x%zx is in a payload, so it is the program's data.")
SAY(READ_JUNK, "the word at heap+0x%zx was never written. Fresh memory holds junk, not zeros.")
SAY(NULL_ARGUMENT, "NULL is a valid argument here, and has no header. mm.h says what it means.")
SAY(NULL_LINK, "a link is NULL at each end of the list, and this line runs even then.")

/* ---- A loop, or the circumstances of the request ---- */

SAY(LOOP_STANDS_STILL, "nothing changes from one turn of the loop to the next.")
SAY(KEEPS_TRYING, "the heap cannot grow by that much, and a loop keeps trying. Return NULL.")
SAY(OLD_BLOCK_NOT_KEPT, "when there is no memory, mm_realloc returns NULL and the caller keeps the "
                        "old payload. Leave the old block alone until the new one is there.")
SAY(WENT_ON_WITHOUT_MEMORY, "there was no memory, and the code went on as if there were. mem_sbrk "
                            "says so with (void *)-1, and your functions with NULL.")
SAY(HUGE_SIZE_WRAPPED, "the huge size became a small one, when the header was added, when it was "
                       "rounded up, or in a type narrower than size_t. Test it before that.")
SAY(LEFT_FROM_LAST_HEAP, "something is left over from the previous heap. mm_init must give every "
                         "static variable and list head its starting value again.")
// NOLINTEND(bugprone-suspicious-missing-comma)
