/* From measurement and reference to tracking errors and feed-forward, in the body frame. */
#include "smpc_flight.h"

/* Every sum here has at most four products of two values within full scale. */
static int32_t narrow(int64_t sum)
{
    return smpc_saturate(smpc_round(sum, 30), SMPC_ONE);
}

static void admit(int32_t *to, const int32_t *from, int count, uint32_t *status)
{
    int i;

    for (i = 0; i < count; ++i) {
        to[i] = smpc_admit(from[i], status);
    }
}

static int64_t cross(const int32_t *a, const int32_t *b, int axis)
{
    const int next = axis == 2 ? 0 : axis + 1, last = axis == 0 ? 2 : axis - 1;

    return (int64_t)a[next] * b[last] - (int64_t)a[last] * b[next];
}

/* conjugate(reference) * attitude, with the sign that takes the short way round. */
static void find_error(const int32_t *reference, const int32_t *attitude, int32_t *error)
{
    const int32_t scalar = narrow(smpc_sum_products(reference, attitude, 4));
    int i;

    for (i = 0; i < 3; ++i) {
        const int32_t part = narrow((int64_t)reference[3] * attitude[i] -
                                    (int64_t)attitude[3] * reference[i] -
                                    cross(reference, attitude, i));

        error[i] = scalar < 0 ? -part : part;
    }
    error[3] = smpc_abs(scalar);
}

/* A vector of the reference frame in the body frame: v + 2 (w t + t x e), with t = v x e. */
static void to_body(const int32_t *error, const int32_t *from, int32_t *to, uint32_t *status)
{
    int32_t vector[3], turned[3];
    int i;

    admit(vector, from, 3, status);
    for (i = 0; i < 3; ++i) {
        turned[i] = narrow(cross(vector, error, i));
    }
    for (i = 0; i < 3; ++i) {
        const int64_t half_change = (int64_t)error[3] * turned[i] + cross(turned, error, i);

        to[i] = smpc_saturate(vector[i] + smpc_round(half_change, 29), SMPC_ONE);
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

uint32_t smpc_track(const smpc_settings *settings, const smpc_input *input, int32_t *parameters)
{
    int32_t *const rate = parameters + SMPC_P_RATE;
    int32_t attitude[4], reference[4], error[4], reference_rate[3], momentum[3];
    uint32_t status = 0;
    int i;

    admit(attitude, input->attitude, 4, &status);
    admit(reference, input->reference_attitude, 4, &status);
    admit(rate, input->rate, 3, &status);
    find_error(reference, attitude, error);
    to_body(error, input->reference_rate, reference_rate, &status);
    for (i = 0; i < settings->move_count; ++i) {
        to_body(error, input->reference_acceleration[i], parameters + SMPC_P_ACCELERATION + 3 * i,
                &status);
    }

    /* The design scales momentum so that each row's coefficients sum to no more than one. */
    for (i = 0; i < 3; ++i) {
        momentum[i] = narrow(smpc_sum_products(settings->body_momentum[i], rate, 3) +
                             smpc_sum_products(settings->wheel_momentum[i],
                                               parameters + SMPC_P_WHEEL_SPEED,
                                               settings->wheel_count));
    }
    for (i = 0; i < 3; ++i) {
        const int32_t half_error = (int32_t)smpc_round((int64_t)rate[i] - reference_rate[i], 1);
        const int32_t half_torque = (int32_t)smpc_round(cross(rate, momentum, i), 31);

        parameters[SMPC_P_ERROR + i] = amplify(error[i], &settings->error_gain[i], &status);
        parameters[SMPC_P_RATE_ERROR + i] =
            amplify(half_error, &settings->rate_error_gain[i], &status);
        parameters[SMPC_P_GYROSCOPIC + i] =
            amplify(half_torque, &settings->gyroscopic_gain, &status);
        if (smpc_abs(rate[i]) > settings->rate_limit[i]) {
            status |= SMPC_RATE_EXCEEDED;
        }
    }
    return status;
}
