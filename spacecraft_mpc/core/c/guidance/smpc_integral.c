/* The integral, which both formulations add to their reference. */
#include "smpc_govern.h"

void smpc_integrate(const smpc_governor *governor, smpc_plan *plan, int axis, int32_t error)
{
    const int64_t sum = plan->carry[axis] - (int64_t)governor->integral_gain * error;
    const int64_t whole = smpc_round(sum, 30);

    plan->carry[axis] = SMPC_FITS(sum - whole * SMPC_ONE);
    plan->offset[axis] = smpc_saturate(plan->offset[axis] + whole, SMPC_ONE);
}
