/* Steps and flies an export on extreme inputs and corrupted states. Aborts if a torque or a dipole
 * breaks a limit. Prints the flags that it saw, and a hash of all outputs. */
#include "fuzzing.h"

int main(void)
{
    const smpc_tables *const tables = &smpc_exported_tables;
    static smpc_memory memory;
    smpc_input input;
    smpc_output output = {0};
    uint32_t seen = 0, governor_seen = 0, hash = 0;

    for (int step = 0; step < 12000; ++step) {
        const smpc_output last = output;
        const int corrupted = step % 10 == 9;

        if (corrupted) {
            corrupt(&memory);
        }
        draw_input(&input);
        (step % 3 == 0 ? smpc_step : smpc_fly)(tables, &memory, &input, &output);
        check_commands(&output);
        governor_seen |= output.governor_status;
        seen |= output.status;
        for (size_t i = 0; i < sizeof output / 4; ++i) {
            hash = (hash ^ ((uint32_t *)&output)[i]) * 16777619u;
        }
        for (int i = 0; i < SMPC_WHEELS && !corrupted; ++i) {
            if (llabs((long long)output.torque[i] - last.torque[i]) >
                tables->controller.wheel[i].max_change) {
                abort();
            }
        }
    }
    printf("%u %u %u\n", seen, governor_seen, hash);
    return 0;
}
