/* The failure monitor of release 0.1.0: a cumulative-sum test. It is built only to replay that
 * release's bags and to follow its firmware, and it mistakes a lagging drive for a dead one.
 *
 * Each step adds the torque that went missing, less an allowance for friction and for a motor
 * a quarter off its rating. Tachometer noise and delay cancel from one step to the next, so only
 * a lasting shortfall reaches the threshold.
 */
#include "smpc_flight.h"

#define TO_IMPULSE 14 /* from Q2.30 to Q16.16 */
#define MAX_IMPULSE ((int32_t)1 << 28)
#define NEAR_SPEED_LIMIT (SMPC_ONE / 2 - SMPC_ONE / 64) /* the limit is half of full scale */

/* Whether the evidence has come to contradict what is believed of a wheel. */
static int contradicts(const smpc_wheel *wheel, smpc_state *state, int index, int32_t speed,
                       int32_t spin)
{
    const int32_t commanded = (int32_t)smpc_round(state->torque[index], TO_IMPULSE);
    const int32_t expected = (state->failed_wheels >> index) & 1u ? 0 : commanded;
    const int32_t change = smpc_saturate((int64_t)spin - state->spin[index], SMPC_ONE);
    const int32_t observed = smpc_scale(change, &wheel->change_to_impulse);
    const int32_t allowance = wheel->drag_allowance + (smpc_abs(commanded) >> 2);
    int32_t sum = smpc_clamp(state->shortfall[index], -MAX_IMPULSE, MAX_IMPULSE);

    /* A healthy drive also refuses torque at its speed limit. */
    if (smpc_abs(speed) < NEAR_SPEED_LIMIT || (speed < 0) != (commanded < 0)) {
        sum += expected - observed;
    }
    sum -= smpc_clamp(sum, -allowance, allowance);
    state->shortfall[index] = sum;
    return smpc_abs(sum) > wheel->failure_threshold;
}

void smpc_watch_wheels_v1(const smpc_settings *settings, smpc_state *state,
                          const int32_t *parameters)
{
    /* Short of three axes, failed wheels are commanded again, and may prove to have recovered. */
    const uint32_t retired = smpc_retired(settings->controllable, state->failed_wheels);
    int i;

    for (i = 0; i < SMPC_WHEELS_OF(settings); ++i) {
        const smpc_wheel *const wheel = &settings->wheel[i];
        const int32_t speed = parameters[SMPC_P_WHEEL_SPEED + i];
        const int32_t spin = (speed >> 1) + smpc_dot(parameters + SMPC_P_RATE, wheel->axis, 3);
        const int is_watched = wheel->failure_threshold != 0 && !((retired >> i) & 1u);

        if (state->has_history && is_watched && contradicts(wheel, state, i, speed, spin)) {
            state->failed_wheels ^= (uint32_t)1 << i;
            state->shortfall[i] = 0;
        }
        state->spin[i] = spin;
    }
    state->has_history = 1;
}
