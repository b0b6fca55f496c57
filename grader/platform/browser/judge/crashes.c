/* Implements crashes_watch in a browser, where it has nothing to do. A crash of the judge is a
 * trap, which JavaScript catches and reports as an error. */
#include "judge/crashes.h"

void crashes_watch(void) {
}
