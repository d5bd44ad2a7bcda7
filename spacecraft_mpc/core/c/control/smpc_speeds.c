/* Speed commands, for drives that take them: the running sum of the torques.
 *
 * They do not start from each measurement, so a tachometer's noise stays out of them. With no
 * torque they stand still, and the wheels hold their speeds.
 */
#include "smpc_flight.h"
#include "smpc_vector.h"

void smpc_command_speeds(const smpc_predictor *predictor, smpc_state *state, const int32_t *speeds,
                         int is_controlling)
{
    int32_t gained[3], part[3], i;

    smpc_clear(gained);
    for (i = 0; i < SMPC_WHEELS_OF(predictor); ++i) {
        if (!((state->failed_wheels >> i) & 1u)) {
            smpc_times(predictor->drive[i].turning, state->torque[i], part);
            smpc_sum(gained, part, gained);
        }
    }
    smpc_amplify(gained, &predictor->period_gain, gained);

    for (i = 0; i < SMPC_WHEELS_OF(predictor); ++i) {
        const smpc_drive *const drive = &predictor->drive[i];
        const int32_t spun = smpc_scale(state->torque[i], &drive->period_spin);
        int32_t command = smpc_clamp(state->speed[i], -SMPC_ONE, SMPC_ONE);

        if (!state->has_speeds) {
            command = speeds[i];
        } else if (is_controlling && state->watch.wheel[i].held == 0) {
            /* A drive that cannot keep up must not be left with a backlog. */
            command = smpc_clamp(command, smpc_add(speeds[i], -drive->slack),
                                 smpc_add(speeds[i], drive->slack));
        }
        command = smpc_speed_after(drive, command, spun, gained);
        state->speed[i] = smpc_clamp(command, -SMPC_SPEED_LIMIT, SMPC_SPEED_LIMIT);
    }
    state->has_speeds = 1;
}
