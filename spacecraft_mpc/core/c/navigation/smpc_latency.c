/* Measures how much later than declared the body answers a step in torque.
 *
 * The rate's second difference should show the whole step at once. If much of it is missing, the
 * rest is on its way, and the predictor looks up to a period further ahead.
 */
#include "smpc_predictor.h"
#include "smpc_vector.h"

#define LARGE_STEP (SMPC_ONE / 4)
#define SMALL_STEP (SMPC_ONE / 8)
#define PROMPT_SHARE (7 * (SMPC_ONE / 10)) /* a wrong inertia shows more of the step than this */
#define DELAYED_SHARE (SMPC_ONE / 6)       /* and a lag, of up to a period, more than this */

/* Unless the step stands alone, all that it can prove is that the body is prompt. */
static void measure(const smpc_predictor *predictor, smpc_history *history, const int32_t *gain,
                    int is_alone)
{
    const int is_delayed = SMPC_WITH_LEAD && predictor->delay > 0;
    int32_t expected[3], part[3], size, shown;

    size = smpc_direction(history->expected, expected);
    if (size < predictor->least_step) {
        return;
    }
    /* If the declared delay is too long, part of the step has shown a period ago. */
    (void)smpc_admit(part, is_delayed ? history->older_gain : history->gain, 3);
    smpc_subtract(gain, part, part);
    shown = smpc_scale(smpc_dot3(expected, part), &predictor->rate_to_acceleration);
    shown = smpc_ratio(shown, size);
    if (shown > PROMPT_SHARE || is_alone) {
        history->latency = shown > PROMPT_SHARE ? 0 : smpc_ratio(SMPC_ONE - shown, SMPC_LAG_SHARE);
        history->is_gradual = shown > DELAYED_SHARE;
    }
}

void smpc_time_response(const smpc_predictor *predictor, smpc_history *history,
                        const int32_t *steps, const int32_t *gain)
{
    int32_t before[3], part[3], largest = 0, moved = 0, i;

    smpc_copy(history->expected, before);
    smpc_clear(history->expected);
    for (i = 0; i < SMPC_WHEELS_OF(predictor); ++i) {
        largest = smpc_max(largest, smpc_abs(steps[i]));
    }
    for (i = 0; i < SMPC_WHEELS_OF(predictor) && largest >= SMALL_STEP; ++i) {
        smpc_times(predictor->drive[i].turning, steps[i], part);
        smpc_sum(history->expected, part, history->expected);
        moved += smpc_abs(steps[i]) >= largest >> 3;
    }
    /* A late body is still showing the step before, so that must have been smaller: much smaller,
     * to overrule what is known or declared. If it went the other way, it can only hide a prompt
     * answer. */
    if (largest >= LARGE_STEP) {
        /* One wheel of a spare array steps by itself when it is probed, and may well be dead. */
        const int is_probe = moved == 1 && SMPC_WHEELS_OF(predictor) > 3;
        const int is_strict = history->latency || (SMPC_WITH_LEAD && predictor->delay > 0);
        const int is_alone = largest >> (is_strict ? 3 : 1) >= history->last_step && !is_probe;

        (void)smpc_admit(before, before, 3);
        if (is_alone || (history->latency && smpc_sum_products(before, history->expected, 3) < 0)) {
            measure(predictor, history, gain, is_alone);
        }
    }
    history->steady_periods =
        largest < SMALL_STEP ? smpc_clamp(history->steady_periods, 0, SMPC_ONE) + 1 : 0;
    history->last_step = largest;
    if (SMPC_WITH_LEAD && predictor->delay > 0) {
        smpc_copy(history->gain, history->older_gain);
    }
    smpc_copy(gain, history->gain);
}
