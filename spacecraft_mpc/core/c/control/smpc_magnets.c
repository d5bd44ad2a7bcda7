/* Magnetorquers. One law unloads the wheels and stops a tumble: m = k (H x B) / |B|^2, where H is
 * the momentum of body and wheels together. A slew leaves H as it is, and so the dipoles.
 *
 * Each torquer takes its own part of m, and is clipped by itself. No part can add to |H|.
 */
#include "smpc_controller.h"
#include "smpc_vector.h"

/* The field's direction in the middle of the period that the dipoles will act in. */
static void lead_field(const smpc_magnets *magnets, const int32_t *rate, int32_t *direction)
{
    int32_t turn[3];

    smpc_amplify(rate, &magnets->lead_turn, turn);
    smpc_half_cross(turn, direction, turn);
    smpc_times(direction, SMPC_ONE / 2, direction);
    smpc_subtract(direction, turn, direction);
    (void)smpc_direction(direction, direction);
}

uint32_t smpc_unload(const smpc_magnets *magnets, const int32_t *field, const int32_t *rate,
                     const int32_t *momentum, int32_t *dipole, int32_t *torque)
{
    int32_t direction[3], wanted[3], moment[3], part[3], strength, share, i;

    smpc_clear(torque);
    if (smpc_admit(direction, field, 3) != 0 || !smpc_is_longer(direction, magnets->least_field)) {
        return SMPC_NO_FIELD;
    }
    strength = smpc_direction(direction, direction);
    lead_field(magnets, rate, direction);
    smpc_half_cross(momentum, direction, wanted);
    smpc_times(wanted, smpc_ratio(magnets->least_field, strength), wanted);

    smpc_clear(moment);
    for (i = 0; i < magnets->count; ++i) {
        const smpc_torquer *const torquer = &magnets->torquer[i];

        dipole[i] = smpc_scale(smpc_dot3(torquer->axis, wanted), &torquer->gain);
        smpc_times(torquer->axis, smpc_multiply(dipole[i], torquer->moment), part);
        smpc_sum(moment, part, moment);
    }
    smpc_times(moment, strength, moment);
    smpc_half_cross(moment, direction, torque);
    smpc_amplify(torque, &magnets->to_torque, torque);

    share = smpc_ratio(magnets->most_torque, smpc_length(torque));
    smpc_times(torque, share, torque);
    for (i = 0; i < magnets->count; ++i) {
        dipole[i] = smpc_multiply(dipole[i], share);
    }
    return 0;
}
