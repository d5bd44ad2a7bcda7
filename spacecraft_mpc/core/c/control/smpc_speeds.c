/* Speed commands, for drives that take them: the running sum of the torques.
 *
 * They do not start from each measurement, so a tachometer's noise stays out of them. With no
 * torque they stand still, and the wheels hold their speeds.
 */
#include "smpc_controller.h"
#include "smpc_predictor.h"
#include "smpc_vector.h"

void smpc_command_speeds(const smpc_predictor *predictor, smpc_memory *memory,
                         const smpc_speed *speeds, int is_controlling)
{
    int32_t gained[3], part[3], i;

    smpc_clear(gained);
    for (i = 0; i < SMPC_WHEELS_OF(predictor); ++i) {
        if (!((memory->failed_wheels >> i) & 1u)) {
            smpc_times(predictor->drive[i].turning, memory->commands.torque[i], part);
            smpc_sum(gained, part, gained);
        }
    }
    smpc_amplify(gained, &predictor->period_gain, gained);

    for (i = 0; i < SMPC_WHEELS_OF(predictor); ++i) {
        const smpc_drive *const drive = &predictor->drive[i];
        const int32_t spun = smpc_scale(memory->commands.torque[i], &drive->period_spin);
        int32_t command = smpc_clamp(memory->commands.speed[i], -SMPC_ONE, SMPC_ONE);

        if (!memory->commands.has_speeds) {
            command = speeds[i];
        } else if (is_controlling && memory->watch.wheel[i].held == 0) {
            /* A drive that cannot keep up must not be left with a backlog. */
            command = smpc_clamp(command, smpc_add(speeds[i], -drive->slack),
                                 smpc_add(speeds[i], drive->slack));
        }
        command = smpc_speed_after(drive, command, spun, gained);
        memory->commands.speed[i] = smpc_clamp(command, -SMPC_SPEED_LIMIT, SMPC_SPEED_LIMIT);
    }
    memory->commands.has_speeds = 1;
}
