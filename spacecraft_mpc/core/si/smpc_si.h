/* Between SI units and the core's integers. The host converts with this too.
 *
 * It is C99, needs the maths library, and is built only into a file that includes it.
 */
#ifndef SMPC_SI_H
#define SMPC_SI_H

#include <math.h>

#include "smpc_si_io.h"

#ifdef SMPC_SI_DOUBLE
#define SMPC_MATH(function) function
#else
#define SMPC_MATH(function) function##f
#endif
#define SMPC_PI ((smpc_real)3.14159265358979323846)

/* Beyond full scale, a value stays beyond it, for the core to clamp and flag. Returns 0, and leaves
 * zeros, unless every value is finite. */
static inline int smpc_si_to_counts(const smpc_real *values, int count, smpc_real full_scale,
                                    int32_t *counts)
{
    const smpc_real most = (smpc_real)1.5;
    int is_finite = 1;

    for (int i = 0; i < count; ++i) {
        is_finite &= isfinite(values[i]) != 0;
    }
    for (int i = 0; i < count; ++i) {
        const smpc_real fraction = is_finite ? values[i] / full_scale : 0;
        const smpc_real clipped = fraction > most ? most : fraction < -most ? -most : fraction;

        counts[i] = (int32_t)SMPC_MATH(lrint)(clipped * (smpc_real)SMPC_ONE);
    }
    return is_finite;
}

static inline void smpc_si_from_counts(const int32_t *counts, int count, smpc_real full_scale,
                                       smpc_real *values)
{
    for (int i = 0; i < count; ++i) {
        values[i] = (smpc_real)counts[i] * (full_scale / (smpc_real)SMPC_ONE);
    }
}

/* A quaternion that the core made is not normalised again, so that it returns bit for bit. */
static inline int smpc_si_is_cores(const smpc_real *q, smpc_real length)
{
    int is_whole = SMPC_MATH(fabs)(length - 1) < (smpc_real)1e-7;

    for (int i = 0; is_whole && i < 4; ++i) {
        const smpc_real counts = q[i] * (smpc_real)SMPC_ONE;

        is_whole = counts == (smpc_real)SMPC_MATH(lrint)(counts);
    }
    return is_whole;
}

/* For R = Rz(yaw) Ry(pitch) Rx(roll), by half-angles, which are well conditioned near the poles. */
static inline void smpc_si_to_angles(const smpc_real *q, smpc_real *angles)
{
    const smpc_real x = q[0], y = q[1], z = q[2], w = q[3];
    const smpc_real half_sum = SMPC_MATH(atan2)(z + x, w - y);
    const smpc_real half_difference = SMPC_MATH(atan2)(z - x, w + y);
    const smpc_real up = SMPC_MATH(hypot)(w + y, z - x), down = SMPC_MATH(hypot)(w - y, z + x);

    angles[0] = SMPC_MATH(remainder)(half_sum - half_difference, 2 * SMPC_PI);
    angles[1] = 2 * SMPC_MATH(atan2)(up - down, up + down);
    angles[2] = SMPC_MATH(remainder)(half_sum + half_difference, 2 * SMPC_PI);
}

/* One that is over 10% from unit length is none. Returns 0 if the core could not tell that. */
static inline int smpc_si_read_attitude(const smpc_full_scales *scales, const smpc_real *q,
                                        int32_t *counts)
{
    const smpc_real length = SMPC_MATH(sqrt)(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
    smpc_real angles[3];

    counts[0] = counts[1] = counts[2] = counts[3] = 0;
    if (!(SMPC_MATH(fabs)(length - 1) <= (smpc_real)0.1)) {
        return scales->rate != 0;
    }
    if (scales->rate != 0) {
        return smpc_si_to_counts(q, 4, smpc_si_is_cores(q, length) ? 1 : length, counts);
    }
    smpc_si_to_angles(q, angles);
    return smpc_si_to_counts(angles, 3, SMPC_PI, counts);
}

/* Sets the measurements of an input. */
static inline void smpc_si_read_sensors(const smpc_full_scales *scales, const smpc_real *attitude,
                                        const smpc_real *rate, const smpc_real *wheel_speed,
                                        const smpc_real *field, smpc_input *input)
{
    int is_valid = smpc_si_read_attitude(scales, attitude, input->attitude);

    if (scales->rate != 0) {
        is_valid &= smpc_si_to_counts(rate, 3, scales->rate, input->rate);
    }
    for (int i = 0; i < scales->wheel_count; ++i) {
        is_valid &=
            smpc_si_to_counts(&wheel_speed[i], 1, scales->wheel_speed[i], &input->wheel_speed[i]);
    }
    if (scales->torquer_count != 0) {
        (void)smpc_si_to_counts(field, 3, scales->field, input->magnetic_field);
    }
    input->is_invalid |= !is_valid;
}

/* A direction that is longer than the core's full scale is shortened, as clipping would turn it. */
static inline void smpc_si_read_direction(const smpc_real *direction, int32_t *counts)
{
    smpc_real largest = 1;

    for (int i = 0; i < 3; ++i) {
        largest = SMPC_MATH(fmax)(largest, SMPC_MATH(fabs)(direction[i]));
    }
    (void)smpc_si_to_counts(direction, 3, largest, counts);
}

/* For an input that starts as zeros. */
static inline void smpc_si_read(const smpc_full_scales *scales, const smpc_si_input *given,
                                smpc_input *input)
{
    int is_valid =
        smpc_si_read_attitude(scales, given->reference_attitude, input->reference_attitude);

    if (scales->rate != 0) {
        is_valid &=
            smpc_si_to_counts(given->reference_rate, 3, scales->rate, input->reference_rate);
        for (int i = 0; i < SMPC_MAX_MOVES; ++i) {
            is_valid &= smpc_si_to_counts(given->reference_acceleration[i], 3,
                                          scales->acceleration, input->reference_acceleration[i]);
        }
    }
    for (int i = 0; i < SMPC_MAX_CONES; ++i) {
        smpc_si_read_direction(given->cone_direction[i], input->cone_direction[i]);
    }
    input->disable_wheels = given->disable_wheels;
    input->enable_wheels = given->enable_wheels;
    input->is_invalid = !is_valid;
    smpc_si_read_sensors(scales, given->attitude, given->rate, given->wheel_speed,
                         given->magnetic_field, input);
}

/* Sets the rest of an output from its `raw`. */
static inline void smpc_si_write(const smpc_full_scales *scales, smpc_si_output *output)
{
    const smpc_output *const raw = &output->raw;

    for (int i = 0; i < SMPC_MAX_WHEELS; ++i) {
        smpc_si_from_counts(&raw->torque[i], 1, scales->torque[i], &output->torque[i]);
        smpc_si_from_counts(&raw->wheel_speed[i], 1, scales->wheel_speed[i],
                            &output->wheel_speed[i]);
    }
    for (int i = 0; i < SMPC_MAX_TORQUERS; ++i) {
        smpc_si_from_counts(&raw->dipole[i], 1, scales->dipole[i], &output->dipole[i]);
    }
    smpc_si_from_counts(raw->attitude, 4, scales->rate != 0 ? 1 : SMPC_PI, output->attitude);
    smpc_si_from_counts(raw->rate, 3, scales->rate, output->rate);
    smpc_si_from_counts(raw->gyro_bias, 3, scales->rate, output->gyro_bias);
    smpc_si_from_counts(raw->tracking_error, 3, SMPC_PI, output->tracking_error);
}

#endif
