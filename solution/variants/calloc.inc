// BEFORE mm_free
/* Returns a payload for `count` items of `size` bytes, filled with zeros. Returns NULL
 * if that is 0 bytes, or more than a size_t can hold, or if there is no memory. */
void *mm_calloc(size_t count, size_t size) {
    // BEGIN SOLUTION
    if (size == 0 || count > SIZE_MAX / size) {
        return NULL;
    }
    void *cleared = mm_malloc(count * size);
    if (cleared != NULL) {
        memset(cleared, 0, count * size);
    }
    return cleared;
    // END SOLUTION: (void)count; (void)size; return NULL;
}
