/* The whole loop: estimator, predictor, governor and controller. */
#ifndef SMPC_LOOP_H
#define SMPC_LOOP_H

#include "smpc_estimator.h"
#include "smpc_governor.h"

typedef struct {
    const smpc_design *controller;
    const smpc_governor *governor;
    const smpc_estimator *estimator; /* not read unless SMPC_WITH_ESTIMATOR */
} smpc_loop;

/* All zero is a fresh start. */
typedef struct {
    smpc_state controller;
    smpc_plan plan;
#if SMPC_WITH_ESTIMATOR
    smpc_estimate estimate;
#endif
} smpc_memory;

/* One step. The input's reference is read as the target. */
void smpc_fly(const smpc_loop *loop, smpc_memory *memory, const smpc_input *input,
              smpc_output *output);

/* The same, which also gives the governor's reference. */
void smpc_fly_and_tell(const smpc_loop *loop, smpc_memory *memory, const smpc_input *input,
                       smpc_output *output, smpc_reference *reference);

#endif
