/* The kit's version, as --version and results give it. */
#pragma once

#define KIT_VERSION "2.0.0"
