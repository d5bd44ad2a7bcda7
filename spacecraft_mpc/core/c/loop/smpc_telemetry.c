/* How far the body is from the target that was asked for, whatever a cone or the zone allows. */
#include "smpc_loop.h"
#include "smpc_rotation.h"
#include "smpc_vector.h"

#if SMPC_WITH_FLIGHT
/* The predicted state is ahead of the body by the drives' lag, so that turn is taken off again. */
static int find_turn(const smpc_slew_settings *slew, const smpc_input *now, smpc_share latency,
                     smpc_angle *error, smpc_angle *drift)
{
    smpc_quaternion attitude, target;
    smpc_rate rate[3], target_rate[3];
    int i;

    if (!smpc_read_attitude(now->attitude, attitude) ||
        !smpc_read_attitude(now->reference_attitude, target)) {
        return 0;
    }
    smpc_turn_between(target, attitude, error);
    (void)smpc_admit(rate, now->rate, 3);
    (void)smpc_admit(target_rate, now->reference_rate, 3);
    for (i = 0; i < 3 && (slew->lag_turn.mantissa | latency) != 0; ++i) {
        const smpc_angle late = smpc_multiply(smpc_scale(rate[i], &slew->period_turn), latency);

        error[i] = smpc_add(smpc_add(error[i], -late), -smpc_scale(rate[i], &slew->lag_turn));
    }
    smpc_subtract(rate, target_rate, drift);
    smpc_amplify(drift, &slew->period_turn, drift);
    return 1;
}
#endif

/* Sets the error, and what a period will add to it. Returns 0 if there is no attitude. */
static int find_error(const smpc_tables *tables, const smpc_input *now, smpc_share latency,
                      smpc_angle *error, smpc_angle *drift)
{
    smpc_angle target[3];
    int i;

#if SMPC_WITH_FLIGHT
    if (SMPC_IS_FLIGHT(tables)) {
        return find_turn(&tables->governor.slew, now, latency, error, drift);
    }
#endif
    (void)tables, (void)latency;
    (void)smpc_admit(error, now->attitude, 3);
    (void)smpc_admit(target, now->reference_attitude, 3);
    for (i = 0; i < 3; ++i) { /* the paper's formulation has roll, pitch and yaw, and no rate */
        error[i] = smpc_wrap((int64_t)error[i] - target[i]);
        drift[i] = 0;
    }
    return 1;
}

void smpc_report_tracking(const smpc_tables *tables, const smpc_input *now, smpc_share latency,
                          smpc_output *output)
{
    const smpc_abs_angle band = tables->governor.settling_band;
    smpc_angle *const error = output->tracking_error, next[3];

    if (find_error(tables, now, latency, error, next)) {
        int i;

        for (i = 0; i < 3; ++i) {
            next[i] = smpc_add(next[i], error[i]);
        }
        output->on_target = !smpc_is_longer(error, band) && !smpc_is_longer(next, band);
    }
}
