#include "smpc_govern.h"

#define ANGLE_ROUNDING 16 /* counts; an attitude on a wall is not beyond it */

void smpc_integrate(const smpc_governor *governor, smpc_plan *plan, int axis, int32_t error)
{
    const int64_t sum = plan->carry[axis] - (int64_t)governor->integral_gain * error;
    const int64_t whole = smpc_round(sum, 30);

    plan->carry[axis] = SMPC_FITS(sum - whole * SMPC_ONE);
    plan->offset[axis] = smpc_saturate(plan->offset[axis] + whole, SMPC_ONE);
}

#if SMPC_WITH_PAPER || SMPC_WITH_ZONE
int smpc_is_outside(const smpc_zone *zone, const int32_t *angles)
{
    int outside = 0, i;

    for (i = 0; i < 3; ++i) {
        outside |= (zone->walled >> i) & 1u && (angles[i] < zone->lower[i] - ANGLE_ROUNDING ||
                                                angles[i] > zone->upper[i] + ANGLE_ROUNDING);
    }
    return outside;
}

uint32_t smpc_confine(const smpc_zone *zone, int32_t *angles)
{
    uint32_t moved = 0;
    int i;

    for (i = 0; i < 3; ++i) {
        const int32_t inside = smpc_clamp(angles[i], zone->lower[i] + zone->margin[i],
                                          zone->upper[i] - zone->margin[i]);

        if ((zone->walled >> i) & 1u && inside != angles[i]) {
            angles[i] = inside;
            moved |= (uint32_t)1 << i;
        }
    }
    return moved;
}
#endif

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
