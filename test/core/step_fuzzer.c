/* Steps an export on extreme inputs and corrupted states. Aborts if a torque breaks a limit. */
#include <stdio.h>

#include "smpc.h"

extern const smpc_design smpc_exported_design;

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

int main(void)
{
    const smpc_settings *const settings = smpc_exported_design.settings;
    smpc_state state;
    smpc_input input;
    smpc_output output = {{0}, 0, 0, 0, 0};
    uint32_t seen = 0;

    smpc_init(&state);
    for (int step = 0; step < 4000; ++step) {
        const smpc_output last = output;
        const int corrupted = step % 50 == 49;

        if (corrupted) {
            scramble((int32_t *)&state, sizeof state / 4);
        }
        scramble((int32_t *)&input, sizeof input / 4);
        smpc_step(&smpc_exported_design, &state, &input, &output);
        seen |= output.status;
        for (int i = 0; i < settings->wheel_count; ++i) {
            const long long change = llabs((long long)output.torque[i] - last.torque[i]);

            if (llabs(output.torque[i]) > SMPC_ONE ||
                (!corrupted && change > settings->wheel[i].max_change)) {
                abort();
            }
        }
    }
    printf("%u\n", seen);
    return 0;
}
