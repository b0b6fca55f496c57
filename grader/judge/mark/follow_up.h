/* A follow-up is the later requests that test a call, where the layout is unknown. */
#pragma once

#include "judge/mark/marking.h"

/* Settles a case that awaits that. The worker is then no longer at the marking's heap. */
void follow_up(Marking *marking, Case *one);
