/* The governor makes any target flyable, and holds the integral. docs/flight.md gives its law. */
#ifndef SMPC_GOVERNOR_H
#define SMPC_GOVERNOR_H

#include "smpc_tables.h"

/* A planned acceleration is a multiple of this. No mean of up to 127 of them then lies half way
 * between two counts, so a host that takes it in floating point gets the same integer. */
#define SMPC_ACCELERATION_STEP 64

/* One step of the governor, on the predicted state. The input's reference is read as the target.
 * `health` is the failed wheels, with the flags that cast doubt on the drives or stop them. */
void smpc_govern(const smpc_tables *tables, smpc_plan *plan, const smpc_input *input,
                 smpc_mask health, smpc_share latency, smpc_reference *reference);

#endif
