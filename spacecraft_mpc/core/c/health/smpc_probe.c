/* Asks idle wheels whether they work, in a way that leaves the body alone if all is as believed.
 *
 * While the body turns fast, so that braking lies ahead, or while a wheel is under suspicion, the
 * working wheels get a push and a pull in the null space. A wheel that is believed dead, or that
 * alone did not answer, is tried by itself. The monitor draws the conclusions.
 */
#include "smpc_monitor.h"
#include "smpc_vector.h"

/* Periods between probes. */
#define WHILE_FAST 16
#define OF_A_FAILED_WHEEL 64

#define TURNING 0x100u /* among the wheels that answered: the body was not meant to be at rest */

enum { WAIT, PUSH, PULL, LISTEN, SOLO };

static void enter(smpc_watch *watch, int32_t phase)
{
    watch->phase = phase;
    watch->clock = 0;
    watch->vouched = 0;
}

static int32_t lowest(uint32_t wheels)
{
    int32_t index = 0;

    while (index < SMPC_WHEELS - 1 && !((wheels >> index) & 1u)) {
        ++index;
    }
    return index;
}

/* It is all zero where there is no wheel to spare. */
static const int32_t *null_torque(const smpc_monitor *monitor, uint32_t failed_wheels)
{
    static const int32_t none[SMPC_WHEELS] = {0};

    if (smpc_is_several(failed_wheels)) {
        return none;
    }
    return monitor->null_torque[failed_wheels ? lowest(failed_wheels) + 1 : 0];
}

/* Sets the probe to the null torque, if every wheel has room. Returns those that it tries. */
static uint32_t push(const smpc_tables *tables, smpc_memory *memory, const smpc_room *room,
                     int32_t sign)
{
    const int32_t *const torque = null_torque(&tables->monitor, memory->failed_wheels);
    const int32_t count = SMPC_WHEELS_OF(&tables->controller);
    /* A routine probe starts only with twice the room, as one cut short leaves wheels fuller. */
    const int32_t halving = memory->watch.suspected != 0 || memory->watch.phase != WAIT ? 2 : 1;
    uint32_t tried = 0;
    int32_t i;

    for (i = 0; i < count; ++i) {
        const int32_t needed = sign * torque[i] / halving; /* the room is in halves */

        if (needed != 0 && (needed < room->down[i] || needed > room->up[i])) {
            return 0;
        }
    }
    for (i = 0; i < count; ++i) {
        memory->watch.probe[i] = sign * torque[i];
        tried |= (uint32_t)(smpc_abs(torque[i]) >= tables->monitor.least_probe) << i;
    }
    return tried;
}

SMPC_RARE void try_alone(smpc_watch *watch, int32_t wheel, int is_backwards)
{
    enter(watch, SOLO);
    watch->tried = (uint32_t)1 << wheel;
    watch->sign = is_backwards ? -1 : 1;
    watch->answered = 0;
}

static void wait(const smpc_tables *tables, smpc_memory *memory, const smpc_input *now,
                 const smpc_room *room, uint32_t retired)
{
    const smpc_monitor *const monitor = &tables->monitor;
    smpc_watch *const watch = &memory->watch;
    /* Retired wheels take turns, and one that has answered wrongly is left in peace. */
    const uint32_t hopeful = retired & ~watch->condemned & ~memory->disabled_wheels;
    const uint32_t later = hopeful & ~watch->had_turn;
    int32_t rate[3];

    watch->since_solo = hopeful ? smpc_clamp(watch->since_solo, 0, OF_A_FAILED_WHEEL) + 1 : 0;
    if (watch->since_solo > OF_A_FAILED_WHEEL) {
        const int32_t wheel = lowest(later ? later : hopeful);

        /* Each way in turn, since the motor may work where only the tachometer has failed. */
        watch->backwards ^= (uint32_t)1 << wheel;
        try_alone(watch, wheel, (watch->backwards >> wheel) & 1u);
        watch->had_turn = (later ? watch->had_turn : 0) | watch->tried;
        watch->since_solo = 0;
        return;
    }
    if (watch->clock < WHILE_FAST || monitor->probe_periods == 0) {
        return;
    }
    (void)smpc_admit(rate, now->reference_rate, 3);
    if (watch->suspected != 0 || smpc_is_longer(rate, monitor->fast_rate)) {
        watch->sign = 1;
        if (push(tables, memory, room, 1) == 0) {
            watch->sign = -1;
        }
        watch->tried = push(tables, memory, room, watch->sign);
        if (watch->tried != 0) {
            enter(watch, PUSH);
            watch->answered = 0;
        }
    }
}

SMPC_RARE void conclude(smpc_memory *memory)
{
    smpc_watch *const watch = &memory->watch;
    const uint32_t silent = watch->tried & ~watch->answered;

    enter(watch, WAIT);
    if (silent != 0 && !smpc_is_several(silent) && silent != watch->tried) {
        /* The probe adds to the controller's torque, and must not cancel it. */
        try_alone(watch, lowest(silent), memory->commands.torque[lowest(silent)] < 0);
        watch->vouched = silent;
    }
}

SMPC_RARE void solo(const smpc_monitor *monitor, smpc_memory *memory, const smpc_input *now)
{
    smpc_watch *const watch = &memory->watch;
    const uint32_t wheel = watch->tried, failed = memory->failed_wheels & wheel;
    /* A suspect is done with once it answers or is condemned, a failed wheel once it is back. */
    const int is_settled = watch->vouched ? ((watch->answered | failed) & wheel) != 0 : !failed;

    watch->answered |= smpc_is_zero(now->reference_rate) ? 0 : TURNING;
    if (is_settled || watch->clock >= monitor->solo_periods) {
        /* If the others had to hold the body still, the motor works and its tachometer does not. */
        const int was_felt = watch->answered != 0 && !(watch->answered & TURNING);

        watch->condemned |= watch->vouched ? 0 : failed & (was_felt ? wheel : watch->answered);
        enter(watch, WAIT);
    } else {
        watch->probe[lowest(wheel)] = watch->sign * monitor->wheel[lowest(wheel)].probe;
    }
}

void smpc_probe(const smpc_tables *tables, smpc_memory *memory, const smpc_input *now,
                const smpc_room *room, uint32_t retired_wheels)
{
    const smpc_monitor *const monitor = &tables->monitor;
    smpc_watch *const watch = &memory->watch;

    watch->clock = smpc_clamp(watch->clock, 0, SMPC_ONE) + 1;
    watch->sign = watch->sign < 0 ? -1 : 1;
    if ((watch->phase == PUSH || watch->phase == PULL) && watch->clock >= monitor->probe_periods) {
        enter(watch, watch->phase + 1);
    }
    switch (watch->phase) {
    case PUSH:
    case PULL:
        if (push(tables, memory, room, watch->phase == PUSH ? watch->sign : -watch->sign) == 0) {
            enter(watch, WAIT);
        }
        break;
    case LISTEN:
        if (watch->clock >= monitor->answer_periods) {
            conclude(memory);
        }
        break;
    case SOLO:
        solo(monitor, memory, now);
        break;
    default:
        wait(tables, memory, now, room, retired_wheels);
    }
}
