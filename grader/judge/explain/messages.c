#include "judge/explain/messages.h"

#include <stdio.h>
#include <string.h>

#include "judge/compile/compile.h"

// NOLINTBEGIN(bugprone-suspicious-missing-comma): long sentences are split over lines.
static const char *const wordings[] = {
    [NO_MESSAGE] = "",

    [FIRST_WRONG_WRITE] = "The first write that is wrong:",
    [FIRST_WRONG_READ] = "The first read that is wrong:",
    [MADE_IT_NECESSARY] = "The write that made it necessary:",
    [RETURNED_HERE] = "It returned from here:",
    [STARTS_HERE] = "It starts here:",
    [RAN_OFF_THE_END] = "It ran off the end of the function:",
    [USED_HERE] = "It was used here:",
    [UNSET_HERE] = "This line has a variable that is used before it has a value:",
    [BROKEN_PRECONDITION] = "This call breaks a precondition of {helper}:",
    [HELPER_WAS_CALLED] = "{helper} was called for heap+0x%zx, here:",
    [LEFT_THEM_APART] = "This call left them apart:",
    [ADDRESS_CAME_FROM] = "That address was made from the word at heap+0x%zx, which was read here:",
    [FAILED_READ] = "The read that failed:",
    [FAILED_WRITE] = "The write that failed:",
    [FAILED_COPY] = "The copy that failed:",
    [STUCK_IN_LOOP] = "It is stuck in this loop:",
    [THE_CALL] = "The call:",
    [GOT_THIS_FAR] = "It had got as far as here:",
    [EARLIER_REQUEST] = "This call is not at fault. Request %zu wrote a record at heap+0x%zx (line "
                        "%zu), and then returned a payload that covers it:",
    [SIZE_CAME_FROM] = "Its size seems to come from here:",
    [UNLINKED_HERE] = "It unlinks the block here:",
    [WROTE_BESIDE_IT] = "The write that comes closest:",
    [LINKED_HERE] = "It sets another link of that block here:",

    [LEFT_A_LINK] =
        "After it, the block at heap+0x%zx was no longer a free block, but a link still led there.",
    [LEFT_NO_LINK] = "It made the free block at heap+0x%zx. A link of that block leads nowhere.",
    [LEFT_LINKS_APART] =
        "After it, a link of the free block at heap+0x%zx led to a block that did not link back.",
    [LEFT_JUNK] = "It left junk in the word at heap+0x%zx, which was read later.",
    [WROTE_A_LINK] = "It wrote the link at heap+0x%zx, which leads to no free block.",
    [MADE_A_TINY_BLOCK] = "It made the block at heap+0x%zx. When that block was freed, its links "
                          "did not fit into it.",

    [DID_NOT_MARK] = "change that header",
    [DID_NOT_FREE] = "free the block",
    [DID_NOT_FREE_OLD] = "free the old block",
    [DID_NOT_CUT] = "cut that block down",
    [DID_NOT_WRITE_HEADER] = "write a header there",
    [DID_NOT_WRITE_MARKER] = "write that word",
    [DID_NOT_WRITE_TAG] = "write that boundary tag",
    [DID_NOT_SET_TAG] = "set that tag",
    [DID_NOT_CLEAR_TAG] = "clear that tag",
    [DID_NOT_LIST] = "link it in",
    [DID_NOT_UNLIST] = "unlink it",
    [DID_NOT_WRITE_LINK] = "write that link",
    [DID_NOT_UPDATE_PREV] = "update that prev",
    [DID_NOT_MERGE] = "merge them",
    [DID_NOT_COPY] = "copy them",
    [DID_NOT_WRITE_OWN_HEADER] = "write the header at heap+0x%zx",
    [DID_NOT_WRITE_FOOTER] = "write the footer at heap+0x%zx",
    [DID_NOT_END_HEAP] = "write the header that ends the heap, at heap+0x%zx",
    [DID_NOT_TELL] = "change bit 1, for \"preceding used\", in the header at heap+0x%zx",
    [DID_NOT_UNLIST_OWN] = "take that block off its list",
    [DID_NOT_LIST_OWN] = "put that block on a list",
    [DID_NOT_CHANGE_LINK] = "change every link that leads to that block",
    [DID_NOT_WRITE_WORD] = "write the word at heap+0x%zx",
    [DID_NOT_SET_LINK] = "set the link at heap+0x%zx",

    [NEEDS_USED] = "a block that is handed out needs TAG_USED in its header.",
    [STILL_USED] = "the freed block's header still has TAG_USED.",
    [OLD_BLOCK_NOT_FREED] =
        "when a payload moves, or its new size is 0, the old block has to be freed.",
    [STILL_COVERS_REMAINDER] =
        "a remainder was split off, but the returned block's size still includes it.",
    [NEEDS_HEADER] = "the part that is cut off needs a header of its own.",
    [NEEDS_MERGED_SIZE] = "a merged block needs the size of all its parts in its header.",
    [NEEDS_MARKER] = "when the heap grows, its new last word has to become the end marker.",
    [NEEDS_BOUNDARY_TAG] =
        "when a block becomes free or changes size, its last word needs its size.",
    [NEEDS_TAG_SET] = "a block that becomes used, with nothing split off behind it, has to set "
                      "TAG_PRECEDING_USED in whatever follows it.",
    [NEEDS_TAG_CLEARED] =
        "a block that becomes free has to clear TAG_PRECEDING_USED in whatever follows it.",
    [NEEDS_LISTING] = "a new free block has to be put on the free list.",
    [NEEDS_UNLISTING] = "a block that is handed out has to leave the free list.",
    [NEEDS_UNLISTING_TO_MERGE] = "a block that is merged into another has to leave the free list.",
    [NEEDS_BOTH_LINKS] = "a block that goes on the list needs both of its links to be set.",
    [NEEDS_PREV] = "when a link to a block changes, that block's prev has to change too.",
    [NOT_MERGED_WITH_PRECEDING] =
        "a block that became free was not merged with the free block before it.",
    [NOT_MERGED_WITH_FOLLOWING] =
        "a block that became free was not merged with the free block after it.",
    [NOT_COPIED_AT_ALL] = "the contents were not copied to the new payload.",

    [WRONG_SIZE] = "this gives the block at heap+0x%zx a size of %zu. To end where the following "
                   "block starts, it needs %zu.",
    [LEAVES_OUT_FREED_BLOCK] =
        "this size leaves out the freed block, so that block is still marked used.",
    [LEAVES_OUT_FOLLOWING] =
        "the following block was taken off the list to be merged, but this size leaves it out.",
    [COVERS_USED_BLOCK] = "this size includes a block that is still in use.",
    [USED_BUT_NOT_GIVEN] = "this leaves TAG_USED set in a block that is not handed out.",
    [WRONG_TAG_CHANGED] =
        "this changes TAG_PRECEDING_USED, but it is TAG_USED that has to change in this header.",
    [HEADER_LACKS_TAG] =
        "this writes a whole header without TAG_PRECEDING_USED, but no free block comes before it.",
    [HEADER_HAS_TAG] =
        "this writes a whole header with TAG_PRECEDING_USED, but the block before it is free.",
    [CLEARS_TAG_WRONGLY] =
        "this clears TAG_PRECEDING_USED, but no free block comes before this header.",
    [SETS_TAG_WRONGLY] = "this sets TAG_PRECEDING_USED, but the block before this header is free.",
    [TAG_LEFT_AS_IT_WAS] = "this writes that header, but leaves TAG_PRECEDING_USED as it was.",
    [TAG_LOST_THEN_READ] =
        "this leaves the header without TAG_PRECEDING_USED, but the block before it is in use. "
        "That block's last word was then read as a boundary tag.",
    [DAMAGES_USED_HEADER] = "this changes the size or TAG_USED of another used block. Only its "
                            "TAG_PRECEDING_USED may change, and the rest of the word must be kept.",
    [DAMAGES_MARKER] = "this changes the size or TAG_USED of the end marker. Only its "
                       "TAG_PRECEDING_USED may change, and the rest of the word must be kept.",
    [BIT_SET_IN_JUNK] = "this only changes some bits of a word that holds no size yet. Fresh or "
                        "freed memory holds junk, so write the whole header.",
    [NO_SIZE_LEFT] = "this leaves no size in the header. A tag is set with |= and cleared with &= "
                     "~, which keep the other bits.",
    [PART_OF_WORD] = "only %zu of the word's 8 bytes were written.",
    [SIZE_BELOW_ZERO] = "this size is below zero, at -%zu: more was split off a block than it has. "
                        "Check that the block was large enough.",
    [REMAINDER_TOO_SMALL] = "the split leaves a remainder of %zu bytes, and a block needs %zu. "
                            "With less than that to spare, the block keeps its whole size.",
    [BLOCK_BELOW_MINIMUM] = "even the smallest request needs a block of %zu bytes: once it is "
                            "freed, it must hold two links and a boundary tag.",
    [SIZE_UNALIGNED] = "the size is no multiple of the alignment. It comes from a request that was "
                       "not rounded up, or from a header with its tags still in it.",
    [SPARE_BIT_SET] = "this sets bit 2 of a header. The format has only two tags, so that bit must "
                      "stay clear. A course that grades with LAYOUT=any allows it.",
    [ENDS_TOO_LATE] = "this block has to end at heap+0x%zx, but ends %zu bytes past that. Its size "
                      "or its address is off by that much.",
    [ENDS_TOO_EARLY] = "this block has to end at heap+0x%zx, but ends %zu bytes short of that. Its "
                       "size or its address is off by that much.",
    [NO_ROOM_FOR_HEADER] =
        "the block is exactly as large as the request, so it has no room for its header.",
    [SIZE_WORKED_OUT_TOO_SMALL] = "the size that was worked out for the block is too small.",
    [BOUNDARY_TAG_OVERWRITTEN] = "the boundary tag was right, until this overwrote it.",
    [BOUNDARY_TAG_WRONG] = "this writes another value than the block's size, which is %zu.",
    [LISTS_A_USED_BLOCK] = "this puts a block on the list that is not meant to be free.",
    [CUTS_OFF_LIST] = "this cuts the block off from the list, and no other link takes its place.",
    [LINK_TO_PAYLOAD] = "links point at a block's header, not at its payload.",
    [LINK_TO_ITSELF] = "this makes the block point at itself.",
    [NO_LINK] =
        "the value is no link. Only a block that is on the list has a next and a prev to copy.",
    [WRONG_PREV] = "prev has to point at the block that comes before on the list.",
    [LOOKS_LIKE_LIST_HEAD] = "this looks like a list head. With more than one, mm_free_list_count "
                             "must say how many there are.",
    [FIRST_BLOCK_MISPLACED] = "the first block has to start straight after the list head.",

    [TAG_CHANGED_ELSEWHERE] = "this works on the tag at heap+0x%zx. The header that needs it is "
                              "that of the following block, at heap+0x%zx.",
    [TAG_PLACED_BY_OLD_SIZE] = "the boundary tag was placed by the block's old size. Write the new "
                               "size into the header first.",
    [TAG_TOO_FAR] = "this looks like the boundary tag of the block at heap+0x%zx, but it lands %zu "
                    "bytes too far. The tag is the last word inside its block.",
    [TAG_IN_USED_BLOCK] =
        "a boundary tag was written into the used block at heap+0x%zx. Only a free block has one.",
    [LANDS_PAST] = "this lands %zu bytes past heap+0x%zx, where it belongs.",
    [LANDS_SHORT] = "this lands %zu bytes short of heap+0x%zx, where it belongs.",
    [SIZE_IN_NO_FIELD] = "this writes a size where no block starts or ends. Check its address.",
    [PAST_A_HEADER] = "that address is 8 bytes past the header at heap+0x%zx, as happens when it "
                      "is worked out from a payload and not from its block.",
    [SHORT_OF_A_HEADER] = "that address is 8 bytes short of the header at heap+0x%zx.",
    [NOT_ROUNDED_UP] = "the size was not rounded up to a multiple of the alignment.",
    [TAGS_STILL_IN_SIZE] =
        "a header was used as a size with its tags still in it. SIZE() takes them out.",
    [SCALED_POINTER] = "that address lies %zu bytes from a block, which is %zu times %zu. Adding n "
                       "to a typed pointer moves n whole objects, not n bytes.",
    [LINK_IN_OTHER_BLOCK] = "this writes a link in the block at heap+0x%zx. It is the block at "
                            "heap+0x%zx that needs it.",
    [PREV_FOR_NEXT] = "this writes the block's prev, but its next is the link that has to change.",
    [NEXT_FOR_PREV] = "this writes the block's next, but its prev is the link that has to change.",

    [GIVEN_NULL] =
        "it was given NULL, and not a block. A search, or a request for more space, may give NULL.",
    [GIVEN_PAYLOAD] = "it was given a payload's address, and not a block's. A block starts one "
                      "word before its payload.",
    [GIVEN_BLOCK] = "it was given a block's address, and not its payload's.",
    [GIVEN_NO_BLOCK] = "it was given an address where no block starts.",
    [GIVEN_USED_BLOCK] = "it was given a block that is in use, and that this request is not about.",
    [GIVEN_TOO_LITTLE] = "the size that it was given is too small for the request and a header.",
    [NOT_MARKED_FREE_YET] = "the block has not been marked free yet.",
    [ALREADY_LISTED] = "the block is on the free list already, so it is inserted twice. The block "
                       "that request_more_space or coalesce_free_block returns is on the list.",
    [NOT_ON_THE_LIST] =
        "the block is not on the free list, so its next and prev are not links. A block has to be "
        "inserted before it is coalesced or removed, and is removed only once.",
    [INIT_IN_A_REQUEST] =
        "it ran inside a request, and needs an empty heap. Only the grader calls it.",

    [NOT_WRITTEN_YET] = "{call} is not written yet. README.md has an order of work.",
    [TOOK_NO_BLOCK] = "it took no block from the list, and did not ask for more space.",
    [RETURNS_WITHOUT_LOOKING] =
        "it returns before it has looked at the heap. Check the test that leads there.",
    [RETURNS_WITHOUT_CHANGE] =
        "it returns before it has changed anything. Check the test that leads there.",
    [NO_RETURN] =
        "{call} ends without a return statement, so its result is whatever was left in a register.",
    [JUNK_FOR_SIZE_ZERO] = "for size 0, mm_realloc must return NULL, or a payload that can be "
                           "freed. 0x%zx is neither.",
    [NULL_AFTER_TAKING] = "a block was taken, and then NULL was returned in place of its payload.",
    [NULL_AFTER_GROWING] = "the heap grew, but the new space was not used.",
    [OLD_ADDRESS_AFTER_MOVE] = "the payload has moved, but its old address was returned.",
    [OLD_ADDRESS_WITHOUT_ROOM] =
        "the old address was returned, where there is no room for the new size.",
    [RETURNED_THE_HEADER] =
        "the block's address was returned instead of its payload's, which is one word further on.",
    [TOOK_A_SMALL_BLOCK] =
        "the block that was taken is too small. Check the size that was looked for.",

    [COPIES_TOO_MUCH] = "it copies %zu bytes, but that payload holds %zu. Copy no more than both "
                        "the old and the new payload hold.",
    [COPIES_TOO_LITTLE] = "too few bytes are copied: only %zu.",
    [COPIES_BACKWARDS] = "the copy goes into the old payload. memcpy takes its destination first.",
    [COPIES_ELSEWHERE] = "the copy does not go to the address that is returned.",
    [COPIES_FROM_ELSEWHERE] = "the copy does not start at the old payload's first byte.",
    [OVERWRITES_KEPT_PAYLOAD] = "the payload stays where it is, but this overwrites it.",
    [OVERWRITES_OLD_PAYLOAD] = "the old payload was overwritten while it was still needed. Freeing "
                               "a block writes links and a boundary tag over it.",

    [PAYLOAD_READ_AS_HEADER] = "this reads the word at the start of the payload as the block's "
                               "header. The header lies 8 bytes before the payload.",
    [READ_BESIDE_HEADER] = "this reads the word at heap+0x%zx as the block's header. The header "
                           "lies right before the payload, at heap+0x%zx.",
    [PAYLOAD_READ_AS_RECORD] =
        "a word of a payload that is in use was read as one of the allocator's records.",
    [PAYLOAD_READ_AS_LINK] = "next or prev was read from a block that is not on the free list, "
                             "where they are the program's data.",
    [PAYLOAD_READ_AS_TAG] = "the last word of a used block was read as a size. Only a free block "
                            "has a boundary tag, and TAG_PRECEDING_USED says whether there is one.",
    [READ_SHORT_OF_TAG] = "that word lies 8 bytes short of the free block's boundary tag.",
    [READ_JUNK] =
        "that word was never written. Fresh memory holds junk (0xa5 in every byte), not zeros.",
    [PREV_NEVER_SET] = "the block was put on the list, but its prev was never set.",
    [NULL_ARGUMENT] =
        "NULL is a valid argument here, and has no header before it. mm.h says what it means.",
    [NULL_FROM_PREV] = "the pointer came from a block's prev. That is NULL when the block is first "
                       "on the list, and this line runs even then.",
    [NULL_FROM_NEXT] = "the pointer came from a block's next. That is NULL when the list ends "
                       "there, and this line runs even then.",
    [NULL_FROM_HEAD] = "the pointer came from the list head. That is NULL when the list is empty, "
                       "and this line runs even then.",
    [ADDRESS_CUT] = "an address was cut to 4 bytes, as by a cast to int or unsigned.",
    [PAYLOAD_COVERS_RECORD] =
        "the block for request %zu is too small for its payload of %zu bytes. The program's data "
        "has overwritten the record that came next.",
    [LOOP_STANDS_STILL] = "the loop reads the word at heap+0x%zx over and over. It does not move "
                          "on to another block.",
    [LOOP_IN_A_CYCLE] =
        "it follows next links that go round in a cycle. A write of this call closed it.",
    [USES_LIBC] = "all memory comes from mem_sbrk. If you meant one of your own functions, its "
                  "name starts with mm_.",
    [UNSET_VARIABLE] = "a variable is read before it is set.",

    [KEEPS_TRYING] = "the heap cannot grow by that much, and a loop keeps trying. With no memory, "
                     "the answer is NULL.",
    [OLD_BLOCK_NOT_KEPT] = "when there is no memory, mm_realloc returns NULL and the caller keeps "
                           "the old payload. Leave the old block alone until the new one is there.",
    [WENT_ON_WITHOUT_MEMORY] =
        "there was no memory, and the code went on as if there were. mem_sbrk reports that with "
        "(void *)-1; request_more_space and mm_malloc with NULL.",
    [HUGE_SIZE_WRAPPED] = "the huge size became a small one, when the header was added, when it "
                          "was rounded up, or in a type narrower than size_t. Test it before that.",
    [LEFT_FROM_LAST_HEAP] = "something is left over from the previous heap. mm_init must give "
                            "every static variable and list head its starting value again.",

    [RETURNED_WHILE_LISTED] = "{call} returned a block that is still listed.",
    [MERGED_WHILE_LISTED] = "a free block became part of another block while it was still listed.",
    [LINK_LEFT_BEHIND] = "a link still leads to the block at heap+0x%zx. Either unlinking missed "
                         "it, or the block's own links were already wrong.",
    [FREE_BUT_NOT_LISTED] = "a free block was made, but it got no links.",
    [LISTED_AGAIN] =
        "the block now links to itself, as happens when it is put on a list that it is still on.",
    [NEEDS_LINK_BACK] = "when one block on a list links to another, that one must link back.",
    [READ_BEFORE_WRITTEN] =
        "line %zu reads that word, but nothing has written it. Fresh memory holds junk, not zeros.",
    [ONE_LINK_NOT_SET] = "the link keeps whatever that memory held before.",
    [LINK_TO_NO_FREE_BLOCK] = "this link leads to no free block.",
    [NO_ROOM_FOR_LINKS] = "a block of %zu bytes has no room for its links once it is freed. Every "
                          "block needs a smallest size.",
    [CHANGES_USED_HEADER] =
        "this changes the header of another block, at heap+0x%zx, which is in use.",
    [RUNS_OFF_THE_HEAP] = "this gives the block at heap+0x%zx a size of %zu, but the heap has only "
                          "%zu bytes left there.",
    [OVERWRITES_HEADER] =
        "this overwrites the header at heap+0x%zx with something that is no header.",
    [OVERWRITES_FOOTER] =
        "this overwrites the footer at heap+0x%zx with something that is no footer.",
    [FOOTER_HAS_OTHER_SIZE] = "this is the footer of the block at heap+0x%zx. It gets a size of "
                              "%zu, but the block has %zu bytes.",
    [MARKER_HAS_A_SIZE] =
        "this is the header that ends the heap. It must have size 0, and be marked used.",
    [SAYS_FREE_WRONGLY] = "this leaves a used block marked free.",
    [SAYS_USED_WRONGLY] = "this leaves a free block marked used.",
    [PRECEDING_BIT_CLEAR] = "this leaves bit 1 clear, but the preceding block is used.",
    [PRECEDING_BIT_SET] = "this leaves bit 1 set, but the preceding block is free.",
};
// NOLINTEND(bugprone-suspicious-missing-comma)

/* If a name starts at `words`, writes it as the file has it. Returns its length there, or 0. */
static size_t write_name(Text *out, const char *words, const Names *names) {
    if (starts_with(words, "{call}")) {
        text_add(out, "%s", names->call);
        return strlen("{call}");
    }
    if (starts_with(words, "{helper}")) {
        text_add(out, "%s", names->helper);
        return strlen("{helper}");
    }
    for (Helper helper = 0; helper < HELPER_FREE; helper++) {
        if (!starts_with(words, helper_names[helper])) {
            continue;
        }
        Token spelled = tokens_find_like(names->source, NULL, helper_names[helper]);
        if (spelled.length > 0) {
            text_append(out, spelled.start, spelled.length);
            return strlen(helper_names[helper]);
        }
    }
    return 0;
}

void message_write(Text *out, Message message, const Names *names) {
    char words[400];
    snprintf(words, sizeof words, wordings[message.id], message.numbers[0], message.numbers[1],
             message.numbers[2]);
    for (const char *at = words; *at != '\0';) {
        size_t length = write_name(out, at, names);
        if (length == 0) {
            text_append(out, at++, 1);
        }
        at += length;
    }
}
