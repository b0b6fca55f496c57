/* Reads an object file in this platform's format. Inline assembly can put anything in a file, so
 * every offset is checked before it is used. */
#pragma once

#include "judge/compile/object.h"

/* `file` must outlive the object. Close the object whatever the result. */
bool object_open(Object *object, const Text *file);
