#include "smpc_govern.h"

void smpc_govern(const smpc_governor *governor, smpc_plan *plan, const smpc_input *input,
                 uint32_t wheel_news, int32_t latency, smpc_reference *reference)
{
    int32_t i, point;

    /* A plan may have been restored over a link, so it is trusted no more than an input. */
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
    (void)wheel_news, (void)latency;
    if (!SMPC_WITH_FLIGHT || governor->formulation == SMPC_FORMULATION_PAPER) {
        reference->status = smpc_govern_paper(governor, plan, input, reference);
        return;
    }
#endif
#if SMPC_WITH_FLIGHT
    reference->status = smpc_govern_flight(governor, plan, input, wheel_news, latency, reference);
#endif
}
