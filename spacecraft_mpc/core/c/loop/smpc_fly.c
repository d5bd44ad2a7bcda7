/* The whole loop: the governor's reference takes the target's place in the controller's input. */
#include "smpc_fixed.h"
#include "smpc_loop.h"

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

static void hand_over(const smpc_loop *loop, const smpc_reference *reference, smpc_input *input)
{
    int32_t i;

    for (i = 0; i < 4; ++i) {
        input->reference_attitude[i] = reference->attitude[i];
    }
#if SMPC_WITH_FLIGHT
    for (i = 0; i < 3 && loop->controller->settings->move_count > 0; ++i) {
        int32_t move;

        input->reference_rate[i] = reference->rate[i];
        for (move = 0; move + 1 < loop->controller->settings->move_count; ++move) {
            input->reference_acceleration[move][i] = reference->acceleration[move][i];
        }
        input->reference_acceleration[move][i] =
            mean_acceleration(reference, move, loop->governor->horizon - move, i);
    }
#else
    (void)loop;
#endif
}

void smpc_fly_and_tell(const smpc_loop *loop, smpc_memory *memory, const smpc_input *input,
                       smpc_output *output, smpc_reference *reference)
{
    smpc_state *const state = &memory->controller;
    uint32_t status, estimator_status = 0;
    int32_t latency = 0;
    smpc_input now;

#if SMPC_WITH_ESTIMATOR
    smpc_input estimated;

    if (loop->estimator->interval != 0) {
        smpc_copy_input(loop->controller->settings, input, &estimated);
        estimator_status = smpc_estimate_motion(loop->estimator, &memory->estimate, &estimated);
        input = &estimated;
    }
#endif
    smpc_copy_input(loop->controller->settings, input, &now);
    status = smpc_look_ahead(loop->controller, state, &now);
#if SMPC_WITH_FLIGHT
    latency = state->history.latency;
#endif
    smpc_govern(loop->governor, &memory->plan, &now, smpc_wheel_news(state), latency, reference);
    hand_over(loop, reference, &now);
    smpc_control(loop->controller, state, input, &now, output);
    output->status |= status;
    output->governor_status = reference->status;
    output->estimator_status = estimator_status;
}

void smpc_fly(const smpc_loop *loop, smpc_memory *memory, const smpc_input *input,
              smpc_output *output)
{
    smpc_reference reference;

    smpc_fly_and_tell(loop, memory, input, output, &reference);
}
