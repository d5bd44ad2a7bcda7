/* From measurement and reference to tracking errors and feed-forward, in the body frame. */
#include "smpc_controller.h"
#include "smpc_rotation.h"
#include "smpc_vector.h"

/* A vector of the reference frame in the body frame. */
static void to_body(const int32_t *error, const int32_t *from, int32_t *to, uint32_t *status)
{
    *status |= smpc_admit(to, from, 3);
    if (!smpc_is_zero(to)) {
        smpc_to_body(error, to, to);
    }
}

static int32_t amplify(int32_t x, const smpc_gain *gain, uint32_t *status)
{
    const int32_t result = smpc_scale(x, gain);

    if (smpc_abs(result) == SMPC_ONE) {
        *status |= SMPC_INPUT_CLAMPED;
    }
    return result;
}

uint32_t smpc_track(const smpc_tables *tables, const smpc_input *input, int32_t *parameters,
                    int32_t *dipole)
{
    const smpc_controller *const settings = &tables->controller;
    int32_t *const rate = parameters + SMPC_P_RATE;
    int32_t *const torque = parameters + SMPC_P_GYROSCOPIC;
    int32_t attitude[4], reference[4], error[4], reference_rate[3], momentum[3];
    int64_t gyroscopic[3];
    uint32_t status = 0;
    int i;

    if (!smpc_read_attitude(input->attitude, attitude) ||
        !smpc_read_attitude(input->reference_attitude, reference)) {
        return SMPC_INVALID_INPUT;
    }
    status |= smpc_admit(rate, input->rate, 3);
    smpc_difference(reference, attitude, error);
    to_body(error, input->reference_rate, reference_rate, &status);
    for (i = 0; i < settings->move_count; ++i) {
        to_body(error, input->reference_acceleration[i], parameters + SMPC_P_ACCELERATION + 3 * i,
                &status);
    }

    /* The design scales momentum so that each row's coefficients sum to no more than one. */
    for (i = 0; i < 3; ++i) {
        momentum[i] = smpc_narrow(smpc_sum_products(settings->body_momentum[i], rate, 3) +
                                  smpc_sum_products(settings->wheel_momentum[i],
                                                    parameters + SMPC_P_WHEEL_SPEED,
                                                    SMPC_WHEELS_OF(settings)));
    }
    smpc_cross(rate, momentum, gyroscopic);
    for (i = 0; i < 3; ++i) {
        const int32_t half_error = SMPC_FITS(smpc_round((int64_t)rate[i] - reference_rate[i], 1));
        const int32_t half_torque = SMPC_FITS(smpc_round(gyroscopic[i], 31));

        parameters[SMPC_P_ERROR + i] = amplify(error[i], &settings->error_gain[i], &status);
        parameters[SMPC_P_RATE_ERROR + i] =
            amplify(half_error, &settings->rate_error_gain[i], &status);
        torque[i] = smpc_scale(half_torque, &settings->gyroscopic_gain);
        if (smpc_abs(rate[i]) > settings->rate_limit[i]) {
            status |= SMPC_RATE_EXCEEDED;
        }
    }
#if SMPC_TORQUERS
    if (tables->magnets.count != 0) {
        int32_t magnetic[3];

        status |= smpc_unload(&tables->magnets, input->magnetic_field, rate, momentum, dipole,
                              magnetic);
        smpc_subtract(torque, magnetic, torque);
    }
#else
    (void)dipole;
#endif

    /* More than the wheels can cancel is left to act: it does no work, and braking needs them. */
    if (smpc_sum_products(torque, torque, 3) >= (int64_t)SMPC_ONE * SMPC_ONE) {
        torque[0] = torque[1] = torque[2] = 0;
    }
    return status;
}
