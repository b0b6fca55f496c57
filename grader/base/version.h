/* The kit's version, as --version and results give it. */
#ifndef BASE_VERSION_H
#define BASE_VERSION_H

#define KIT_VERSION "2.0.0-dev"

#endif
