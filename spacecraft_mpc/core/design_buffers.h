/* The first arguments of a Python function that steps the core: the controller's five tables and,
 * for the whole loop, the other two. */
#ifndef DESIGN_BUFFERS_H
#define DESIGN_BUFFERS_H

#include "each.h"
#include "smpc_loop.h"

#define DESIGN_BUFFERS                                                                             \
    {sizeof(smpc_settings), TABLE}, {ANY_LENGTH, TABLE}, {ANY_LENGTH, TABLE}, {ANY_LENGTH, TABLE}, \
        {sizeof(smpc_rig), TABLE}
#define LOOP_BUFFERS DESIGN_BUFFERS, {sizeof(smpc_governor), TABLE}, {sizeof(smpc_estimator), TABLE}

static smpc_design design_in(void *const *b)
{
    return (smpc_design){b[0], b[1], b[2], b[3], b[4]};
}

#endif
