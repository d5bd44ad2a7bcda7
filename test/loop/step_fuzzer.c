/* Steps and flies an export on extreme inputs and corrupted states. Aborts if a torque or a dipole
 * breaks a limit. Prints the flags that it saw, and a hash of all torques. */
#include <math.h>
#include <stdio.h>

#include "smpc_loop.h"

extern const smpc_loop smpc_exported_loop;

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

int main(void)
{
    const smpc_settings *const settings = smpc_exported_loop.controller->settings;
    static smpc_memory memory;
    smpc_input input;
    smpc_output output = {0};
    uint32_t seen = 0, governor_seen = 0, hash = 0;

    for (int step = 0; step < 12000; ++step) {
        const smpc_output last = output;
        const int corrupted = step % 10 == 9;

        if (corrupted) {
            scramble((int32_t *)&memory, sizeof memory / 4);
            make_nearly_unit(memory.plan.now.attitude);
#if SMPC_WITH_ESTIMATOR
            make_nearly_unit(memory.estimate.attitude);
#endif
        }
        scramble((int32_t *)&input, sizeof input / 4);
        make_nearly_unit(input.attitude);
        make_nearly_unit(input.reference_attitude);
        if (step % 3 == 0) {
            smpc_step(smpc_exported_loop.controller, &memory.controller, &input, &output);
        } else {
            smpc_fly(&smpc_exported_loop, &memory, &input, &output);
        }
        governor_seen |= output.governor_status;
        seen |= output.status;
        for (int i = 0; i < SMPC_MAX_TORQUERS; ++i) {
            const int is_barred = output.status & (SMPC_NO_FIELD | SMPC_INVALID_INPUT);

            hash = (hash ^ (uint32_t)output.dipole[i]) * 16777619u;
            if (llabs(output.dipole[i]) > (is_barred || i >= SMPC_TORQUERS ? 0 : SMPC_ONE)) {
                abort();
            }
        }
        for (int i = 0; i < settings->wheel_count; ++i) {
            const long long change = llabs((long long)output.torque[i] - last.torque[i]);

            hash = (hash ^ (uint32_t)output.torque[i]) * 16777619u;
            if (llabs(output.torque[i]) > SMPC_ONE || llabs(output.wheel_speed[i]) > SMPC_ONE ||
                (!corrupted && change > settings->wheel[i].max_change)) {
                abort();
            }
        }
    }
    printf("%u %u %u\n", seen, governor_seen, hash);
    return 0;
}
