/* What an export adds to the core, for its own files and its firmware. */
#ifndef SMPC_EXPORTED_H
#define SMPC_EXPORTED_H

#include "smpc_image.h"
#include "smpc_loop.h"

extern const smpc_tables smpc_exported_tables;
extern const uint8_t smpc_exported_formats[]; /* for smpc_check */

#endif
