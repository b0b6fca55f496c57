/* Marks the allocator's variables in a browser. Linked just before the allocator, with
 * EDGE as "before", and again with "after". The linker keeps the order of its files, so these mark
 * where the allocator's variables lie. */
char edge_of_data __asm__("__mm_data_" EDGE) = 1;
char edge_of_zeros __asm__("__mm_zeros_" EDGE);
