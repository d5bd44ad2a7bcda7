/* The paper's reference: r = target - gain * integral of (angles - target). */
#include "smpc_govern.h"

#define MAX_OFFSET (SMPC_INVERSE_PI / 2) /* 0.5 rad; the small-angle model means little beyond */

/* A reference at a pole, or half a turn round, would not come back from a quaternion unchanged. */
#define MAX_PITCH (SMPC_RIGHT_ANGLE - SMPC_ONE / 32768)
#define MAX_ANGLE (SMPC_ONE - 1)

/* Against windup, an axis integrates a bounded error, and not while it closes in unaided. */
static void integrate(const smpc_governor *governor, smpc_plan *plan, int axis, int32_t error)
{
    const int32_t seen = smpc_clamp(error, -governor->integral_band, governor->integral_band);
    const int32_t change = smpc_abs(smpc_multiply(seen, governor->integral_gain));
    const int32_t gained = smpc_abs(plan->error[axis]) - smpc_abs(error);

    if (gained <= change + (change >> 1)) {
        smpc_integrate(governor, plan, axis, seen);
    }
}

uint32_t smpc_govern_paper(const smpc_governor *governor, smpc_plan *plan, const smpc_input *input,
                           smpc_reference *reference)
{
    int32_t angles[3], target[3];
    uint32_t status = 0;
    int i;

    (void)smpc_admit(plan->error, plan->error, 3);
    (void)smpc_admit(angles, input->attitude, 3);
    (void)smpc_admit(target, input->reference_attitude, 3);
    status |= smpc_is_outside(&governor->zone, angles) ? SMPC_OUTSIDE_ZONE : 0;
    status |= smpc_is_outside(&governor->zone, target) ? SMPC_TARGET_OUTSIDE_ZONE : 0;
    (void)smpc_confine(&governor->zone, target);

    for (i = 0; i < 3; ++i) {
        const int32_t error = smpc_wrap((int64_t)angles[i] - target[i]);
        const int32_t limit = i == 1 ? MAX_PITCH : MAX_ANGLE;

        if (plan->is_under_way) {
            integrate(governor, plan, i, error);
        }
        plan->error[i] = error;
        plan->offset[i] = smpc_clamp(plan->offset[i], -MAX_OFFSET, MAX_OFFSET);
        reference->attitude[i] = smpc_clamp(smpc_wrap(target[i] + plan->offset[i]), -limit, limit);
    }
    plan->is_under_way = 1;
    return status;
}
