/* Extreme inputs and corrupted states for an export, from a fixed seed. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "smpc_exported.h"

static uint32_t draw(void)
{
    static uint64_t seed = 1;

    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(seed >> 32);
}

static void scramble(int32_t *words, size_t count)
{
    static const int32_t corners[] = {INT32_MIN, -SMPC_ONE, 0, SMPC_ONE, INT32_MAX, SMPC_ONE / 2};
    const uint32_t style = draw() % 3, shift = draw() % 24;

    for (size_t i = 0; i < count; ++i) {
        words[i] = style == 0 ? corners[draw() % 6] : (int32_t)draw() >> (style == 1 ? shift : 0);
    }
}

/* Most random quaternions would be refused at the door. */
static void make_nearly_unit(int32_t *quaternion)
{
    double square = 0.0;

    for (int i = 0; i < 4; ++i) {
        square += (double)quaternion[i] * quaternion[i];
    }
    const double factor = (0.9 + 0.05 * (draw() % 5)) * SMPC_ONE / sqrt(square + 1.0);

    for (int i = 0; i < 4 && draw() % 50; ++i) {
        quaternion[i] = (int32_t)(quaternion[i] * factor);
    }
}

static void draw_input(smpc_input *input)
{
    scramble((int32_t *)input, sizeof *input / 4);
    make_nearly_unit(input->attitude);
    make_nearly_unit(input->reference_attitude);
    input->is_invalid = draw() % 40 == 0;
    input->disable_wheels &= draw() % 40 == 0 ? ~0u : 0;
}

static void corrupt(smpc_memory *memory)
{
    scramble((int32_t *)memory, sizeof *memory / 4);
    make_nearly_unit(memory->plan.now.attitude);
#if SMPC_WITH_ESTIMATOR
    make_nearly_unit(memory->estimate.attitude);
#endif
    if (draw() % 4) { /* else most steps would stop at the door */
        memory->sensor_fault = 0;
        memory->failed_wheels &= draw() & draw() & SMPC_ALL_WHEELS;
        memory->disabled_wheels &= memory->failed_wheels;
#if SMPC_WITH_SENSOR_CHECK
        memory->watch.doubt &= draw() % 4 ? 0 : ~0;
        memory->sensors.edges %= 3;
#endif
    }
}

/* Aborts if a command is beyond full scale, or is given when it must not be. */
static void check_commands(const smpc_output *output)
{
    const uint32_t barring =
        SMPC_NO_FIELD | SMPC_INVALID_INPUT | SMPC_CHECKING_SENSORS | SMPC_SENSOR_FAULT;

    for (int i = 0; i < SMPC_MAX_TORQUERS; ++i) {
        if (llabs(output->dipole[i]) > (output->status & barring || i >= SMPC_TORQUERS ? 0 : SMPC_ONE)) {
            abort();
        }
    }
    for (int i = 0; i < SMPC_MAX_WHEELS; ++i) {
        const int32_t most = i < SMPC_WHEELS ? SMPC_ONE : 0;

        if (llabs(output->torque[i]) > most || llabs(output->wheel_speed[i]) > most) {
            abort();
        }
    }
}
