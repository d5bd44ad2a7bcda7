#include "smpc_govern.h"

void smpc_govern(const smpc_tables *tables, smpc_plan *plan, const smpc_input *input,
                 smpc_mask health, smpc_share latency, smpc_reference *reference)
{
    const smpc_governor *const governor = &tables->governor;
    int32_t i, point;

    /* A plan may have been restored from anywhere, so it is trusted no more than an input. */
    for (i = 0; i < 3; ++i) {
        const int32_t limit = governor->integral_gain == 0 ? 0 : SMPC_ONE;

        plan->offset[i] = smpc_clamp(plan->offset[i], -limit, limit);
    }
    reference->attitude[3] = 0;
    for (i = 0; i < 3; ++i) {
        reference->attitude[i] = reference->rate[i] = 0;
        for (point = 0; point < governor->horizon; ++point) {
            reference->acceleration[point][i] = 0;
        }
    }
#if SMPC_WITH_PAPER
    (void)health, (void)latency;
    if (!SMPC_IS_FLIGHT(tables)) {
        reference->status = smpc_govern_paper(governor, plan, input, reference);
        return;
    }
#endif
#if SMPC_WITH_FLIGHT
    reference->status = smpc_govern_flight(governor, plan, input, health, latency, reference);
#endif
}
