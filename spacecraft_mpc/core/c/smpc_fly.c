/* The whole loop: the governor's reference takes the target's place in the controller's input. */
#include "smpc_fixed.h"
#include "smpc_governor.h"

#if SMPC_WITH_FLIGHT
/* Rounded to the nearest count. It holds the core's only divisions, which are of 32 bits. */
static int32_t mean_acceleration(const smpc_reference *reference, int32_t first, int32_t count,
                                 int axis)
{
    int32_t steps = 0, whole, rest, point;

    for (point = first; point < first + count; ++point) {
        steps += reference->acceleration[point][axis] / SMPC_ACCELERATION_STEP;
    }
    whole = steps / count;
    rest = (steps - whole * count) * SMPC_ACCELERATION_STEP;
    return whole * SMPC_ACCELERATION_STEP + (2 * rest + (rest < 0 ? -count : count)) / (2 * count);
}
#endif

void smpc_fly(const smpc_design *design, const smpc_governor *governor, smpc_state *state,
              smpc_plan *plan, const smpc_input *input, smpc_output *output)
{
    smpc_reference reference;
    smpc_input governed;
    int32_t i;

    smpc_govern(governor, plan, input, state->failed_wheels, &reference);
    for (i = 0; i < design->settings->wheel_count; ++i) {
        governed.wheel_speed[i] = input->wheel_speed[i];
    }
    for (i = 0; i < 4; ++i) {
        governed.attitude[i] = input->attitude[i];
        governed.reference_attitude[i] = reference.attitude[i];
    }
#if SMPC_WITH_FLIGHT
    for (i = 0; i < 3; ++i) {
        const int32_t moves = design->settings->move_count;
        int32_t move;

        governed.rate[i] = input->rate[i];
        governed.reference_rate[i] = reference.rate[i];
        for (move = 0; move + 1 < moves; ++move) {
            governed.reference_acceleration[move][i] = reference.acceleration[move][i];
        }
        if (moves > 0) {
            governed.reference_acceleration[move][i] =
                mean_acceleration(&reference, move, governor->horizon - move, i);
        }
    }
#endif
    smpc_step(design, state, &governed, output);
    output->governor_status = reference.status;
}
