/* Only history.c still includes this. */
#include "judge/tools/history.h"
