/* mdriver --doctor: what this machine can and cannot do. */
#pragma once

#include "common/host/kit.h"
#include "common/input/config.h"

/* Fatal, with the packages to install, if the kit is for 32 bits and this machine is not. */
void doctor_require_worker(const Kit *kit);

/* Takes a tiny allocator of our own through each step that this config needs. A failure is fatal.
 */
void doctor_prove(const Kit *kit, const Config *config);

/* Returns the exit status: 0 if every guard works, 1 if not, and 2 if grading does not work. */
int doctor_report(const Kit *kit, const Config *config);
