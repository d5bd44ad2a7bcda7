/* Climbs towards the input and state that make a step slowest, from many seeded starts.
 * Prints the most timer ticks that the whole loop took, and then the controller alone. */
#include "board.h"
#include "smpc_exported.h"

typedef struct {
    smpc_input input;
    smpc_memory memory;
} situation;

typedef union {
    situation parts;
    int32_t words[sizeof(situation) / 4];
} candidate;

#define WORDS (sizeof(situation) / 4)

static uint32_t draw(void)
{
    static uint64_t seed = 1;

    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(seed >> 32);
}

/* A value of any size up to full scale, or one near a limit. */
static int32_t any_value(uint32_t least_shift)
{
    const int32_t value = (int32_t)draw() >> (least_shift + draw() % 8);

    return draw() % 4
               ? value
               : (draw() % 2 ? SMPC_ONE : -SMPC_ONE) / (1 + (int32_t)(draw() % 2)) + (value >> 6);
}

static void start(candidate *self)
{
    const uint32_t shift = 1 + draw() % 12;
    situation *const parts = &self->parts;

    for (uint32_t i = 0; i < WORDS; ++i) {
        self->words[i] = any_value(shift);
    }
    for (int i = 0; i < 4; ++i) {
        const int32_t base = i == 3 ? SMPC_ONE - SMPC_ONE / 50 : 0;

        parts->input.attitude[i] = base + ((int32_t)draw() >> (shift + 3));
        parts->memory.plan.now.attitude[i] = parts->input.attitude[i];
#if SMPC_WITH_ESTIMATOR
        parts->memory.estimate.attitude[i] = parts->input.attitude[i] + 1;
#endif
        parts->input.reference_attitude[i] = base + ((int32_t)draw() >> (shift + 3));
    }
    parts->input.disable_wheels = parts->input.enable_wheels = parts->input.is_invalid = 0;
    parts->memory.disabled_wheels = parts->memory.sensor_fault = 0;
    parts->memory.failed_wheels = draw() % 3 ? 0 : 1u << draw() % SMPC_WHEELS;
    parts->memory.plan.health = parts->memory.failed_wheels;
#if SMPC_WITH_FLIGHT
    parts->memory.watch.doubt = 0;
#endif
#if SMPC_WITH_SENSOR_CHECK
    parts->memory.sensors.edges = 2 * (draw() % 2); /* an odd number would stop the solver */
#endif
}

static void mutate(candidate *self)
{
    for (uint32_t count = 1 + draw() % 4; count > 0; --count) {
        /* The signals and the last torque matter most, and lie among the first words. */
        int32_t *const word = &self->words[draw() % (draw() % 2 && WORDS > 44 ? 44 : WORDS)];
        const uint32_t nudge = (uint32_t)((int32_t)draw() >> (3 + draw() % 16));

        *word = draw() % 4 ? (int32_t)((uint32_t)*word + nudge) : any_value(1 + draw() % 8);
    }
}

static uint32_t ticks_of(candidate trial, int is_whole_loop)
{
    situation *const parts = &trial.parts;
    smpc_output output;
    const uint32_t before = board_ticks();

    if (is_whole_loop) {
        smpc_fly(&smpc_exported_tables, &parts->memory, &parts->input, &output);
    } else {
        smpc_step(&smpc_exported_tables, &parts->memory, &parts->input, &output);
    }
    return board_ticks() - before;
}

static uint32_t search(int is_whole_loop)
{
    static candidate best, here, trial;
    uint32_t most = 0;

    for (int climb = 0; climb < CLIMBS; ++climb) {
        const int is_last = climb >= CLIMBS - CLIMBS / 4; /* these go on from the best */
        uint32_t ticks = is_last ? most : 0;

        here = best;
        for (int move = 0; move < MOVES; ++move) {
            trial = here;
            is_last || move >= MOVES / 5 ? mutate(&trial) : start(&trial);
            const uint32_t taken = ticks_of(trial, is_whole_loop);

            if (taken + ticks / 200 >= ticks) { /* a slight loss lets it cross a plateau */
                here = trial;
                ticks = taken;
            }
            if (taken > most) {
                best = trial;
                most = taken;
            }
        }
    }
    return most;
}

int main(void)
{
    board_init();
    for (int is_whole_loop = 1; is_whole_loop >= 0; --is_whole_loop) {
        const uint32_t ticks = search(is_whole_loop);

        for (int shift = 28; shift >= 0; shift -= 4) {
            board_write((uint8_t)"0123456789abcdef"[ticks >> shift & 15]);
        }
        board_write('\n');
    }
    return 0;
}
