/* One private folder for a grading's files. It goes when mdriver ends, by a signal too. */
#ifndef COMPILE_SCRATCH_H
#define COMPILE_SCRATCH_H

#include <sys/types.h>

/* Makes it on first use. */
const char *scratch_folder(void);

/* Names the process group that writes there, to be ended first; 0 for none. */
void scratch_set_writer(pid_t group);

#endif
