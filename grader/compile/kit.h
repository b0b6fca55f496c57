/* Where the kit's own files are. mdriver finds them from its own place, so that it works
 * from any folder and through a link. */
#ifndef COMPILE_KIT_H
#define COMPILE_KIT_H

typedef struct {
    char *build; /* the folder that holds mdriver, and the rest of what make built */
    char *config, *traces, *page;
    char *worker, *yardstick;
    const char *compiler; /* $CC, or else the one that built the kit */
} Kit;

Kit kit_find(void);

#endif
