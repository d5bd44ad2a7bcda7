/* Bumpless transfer from one set of tables to another.
 *
 * The state is in the tables' full scales, so each signal is multiplied by old scale / new scale.
 * Whatever the two sets have in common is left to the bit.
 */
#include "smpc_tables.h"
#include "smpc_vector.h"

static int is_same(const void *a, const void *b, int32_t words)
{
    while (words-- > 0) {
        if (((const int32_t *)a)[words] != ((const int32_t *)b)[words]) {
            return 0;
        }
    }
    return 1;
}

/* Multiplies values by over / under, and saturates them. */
static void rescale(int32_t *values, int count, const smpc_magnitude *over,
                    const smpc_magnitude *under)
{
    smpc_gain gain;

    if (is_same(over, under, SMPC_WORDS(*over))) {
        return;
    }
    gain.mantissa = smpc_ratio(over->mantissa >> 2, under->mantissa);
    gain.exponent = over->exponent - under->exponent + 2;
    for (; gain.exponent > 0 && gain.mantissa < SMPC_ONE; --gain.exponent) {
        gain.mantissa *= 2;
    }
    gain.mantissa >>= smpc_clamp(-gain.exponent, 0, 30);
    gain.exponent = smpc_clamp(gain.exponent, 0, 30);
    while (count-- > 0) {
        values[count] = smpc_scale(values[count], &gain);
    }
}

static void rescale_torque(const smpc_magnitude *from, const smpc_magnitude *to, int wheel,
                           smpc_memory *memory)
{
#if SMPC_WITH_FLIGHT
    smpc_evidence *const evidence = &memory->watch.wheel[wheel];
    int age;

    rescale(&memory->history.lagging[wheel], 1, from, to);
    rescale(&memory->history.acted[wheel], 1, from, to);
    rescale(&memory->history.owed[wheel], 1, from, to);
    for (age = 0; age < SMPC_DELAY; ++age) {
        rescale(&memory->history.sent[age][wheel], 1, from, to);
    }
    rescale(&memory->watch.probe[wheel], 1, from, to);
    rescale(&evidence->asked, 1, from, to);
    rescale(&evidence->unanswered, 1, from, to);
    rescale(&evidence->moved, 1, from, to);
    rescale(&evidence->shortfall, 1, from, to);
#endif
    rescale(&memory->commands.torque[wheel], 1, from, to);
}

#if SMPC_WITH_FLIGHT
static void rescale_speed(const smpc_magnitude *from, const smpc_magnitude *to, int wheel,
                          smpc_memory *memory)
{
    rescale(&memory->history.reading[wheel], 1, from, to);
    rescale(&memory->history.unseen[wheel], 1, from, to);
    rescale(&memory->watch.wheel[wheel].reading, 1, from, to);
    rescale(&memory->watch.wheel[wheel].spin, 1, from, to);
#if SMPC_WITH_SPEEDS
    rescale(&memory->commands.speed[wheel], 1, from, to);
#endif
}

static void rescale_motion(const smpc_units *from, const smpc_units *to, smpc_memory *memory)
{
    rescale(memory->history.rate, 3, &from->rate, &to->rate);
    rescale(memory->history.gain, 3, &from->rate, &to->rate);
    rescale(memory->history.older_gain, 3, &from->rate, &to->rate);
    rescale(memory->plan.now.rate, 3, &from->rate, &to->rate);
    rescale(&memory->plan.peak_speed, 1, &from->rate, &to->rate);
#if SMPC_WITH_ESTIMATOR
    rescale(memory->estimate.rate, 3, &from->rate, &to->rate);
    rescale(memory->estimate.bias, 3, &from->rate, &to->rate);
#endif
    rescale(memory->history.expected, 3, &from->acceleration, &to->acceleration);
    rescale(memory->history.disturbance, 3, &from->acceleration, &to->acceleration);
    rescale(memory->plan.now.acceleration, 3, &from->acceleration, &to->acceleration);
}

/* a <- J_to^-1 J_from a: the acceleration that the new model expects of the same torque. */
static void change_inertia(const smpc_tables *from, const smpc_tables *to, int32_t *acceleration)
{
    static const smpc_magnitude one = {SMPC_ONE / 2, 1};
    smpc_magnitude scale;
    int32_t torque[3];

    scale.mantissa = smpc_multiply(from->units.inertia.mantissa, to->units.compliance.mantissa);
    scale.exponent = from->units.inertia.exponent + to->units.compliance.exponent;
    (void)smpc_admit(acceleration, acceleration, 3);
    smpc_apply(from->governor.slew.free_inertia, acceleration, torque);
    smpc_apply(to->predictor.compliance, torque, acceleration);
    rescale(acceleration, 3, &scale, &one);
}

/* The integral holds a torque J k e, for an offset e and a stiffness k. That torque is kept, and
 * so is the one that the predictor has observed. */
static void keep_torque(const smpc_tables *from, const smpc_tables *to, smpc_memory *memory)
{
    if (!is_same(from->predictor.compliance, to->predictor.compliance, 9) ||
        !is_same(&from->units.compliance, &to->units.compliance, SMPC_WORDS(smpc_magnitude))) {
        change_inertia(from, to, memory->plan.offset);
        change_inertia(from, to, memory->history.disturbance);
    }
    rescale(memory->plan.offset, 3, &from->units.stiffness, &to->units.stiffness);
}

/* A test that is switched off, or whose blocks are in other units, starts afresh. */
static void drop_stale_evidence(const smpc_tables *from, const smpc_tables *to, smpc_memory *memory)
{
    if ((from->monitor.patience != 0 && to->monitor.patience == 0) ||
        (from->monitor.solo_periods != 0 && to->monitor.solo_periods == 0)) {
        smpc_zero(&memory->watch, SMPC_WORDS(memory->watch));
    }
#if SMPC_WITH_SENSOR_CHECK
    if (!is_same(&from->sensor_check, &to->sensor_check, SMPC_WORDS(to->sensor_check)) ||
        !is_same(&from->units, &to->units, SMPC_WORDS(to->units))) {
        smpc_zero(&memory->sensors, SMPC_WORDS(memory->sensors));
    }
    if (to->sensor_check.patience == 0) {
        memory->sensor_fault = 0;
    }
#endif
}
#endif

void smpc_activate(const smpc_tables *from, const smpc_tables *to, smpc_memory *memory)
{
    int i;

    for (i = 0; i < SMPC_WHEELS; ++i) {
        rescale_torque(&from->units.torque[i], &to->units.torque[i], i, memory);
    }
#if SMPC_WITH_FLIGHT
    if (SMPC_IS_FLIGHT(to)) {
        for (i = 0; i < SMPC_WHEELS; ++i) {
            rescale_speed(&from->units.speed[i], &to->units.speed[i], i, memory);
        }
        rescale_motion(&from->units, &to->units, memory);
        keep_torque(from, to, memory);
        drop_stale_evidence(from, to, memory);
    }
#endif
}
