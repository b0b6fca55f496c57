/* Only the tests still include this. */
#include "judge/compile/rules.h"
