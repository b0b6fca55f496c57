// IN PLACE OF find_good_fit
static BlockInfo *find_good_fit(size_t needed) {
    return search_free_list(needed);
}
