/* One step's QP. */
#ifndef SMPC_QP_H
#define SMPC_QP_H

#include "smpc_fixed.h"
#include "smpc_tables.h"

typedef struct {
    const smpc_tables *tables;
    smpc_memory *memory;
    smpc_output *output;
    uint32_t retired_wheels; /* failed, and done without */
    int32_t parameters[SMPC_PARAMETERS];
    int32_t least_torque[SMPC_MAX_WHEELS]; /* the window that each first move must lie in */
    int32_t most_torque[SMPC_MAX_WHEELS];
} smpc_qp;

/* Solves the blocks designed for the present failure if there are any, else the usual ones.
 * Sets the output's torques, iterations and residual, and returns flags. */
uint32_t smpc_solve_qp(smpc_qp *qp);

#endif
