/* The controller's step: inputs to parameters, a window for each torque, a solve, and a clamp. */
#include "smpc_controller.h"

#include "smpc_qp.h"

#define NEARLY_ONE (SMPC_ONE - SMPC_ONE / 512)
#define STOPPING (SMPC_INVALID_INPUT | SMPC_CHECKING_SENSORS | SMPC_SENSOR_FAULT)

#if SMPC_WITH_FLIGHT
static uint32_t watch_wheels(smpc_qp *qp, const smpc_measurement *measured, int is_valid)
{
    const smpc_tables *const tables = qp->tables;
    smpc_memory *const memory = qp->memory;

    (void)measured;
    memory->watch.has_history = memory->watch.has_history && is_valid;
#if SMPC_WITH_MONITOR
    if (is_valid && tables->monitor.patience != 0) {
        smpc_watch_wheels(tables, memory, measured);
    }
#endif
    qp->retired_wheels = smpc_retired(tables->controller.controllable, memory->failed_wheels);
    return (memory->watch.doubt != 0 ? SMPC_DRIVES_IN_DOUBT : 0) |
           (memory->failed_wheels != qp->retired_wheels ? SMPC_UNDERACTUATED : 0);
}
#endif

/* Fills the parameters, and finds the wheels to do without. Returns flags, with those given. */
static uint32_t read_input(smpc_qp *qp, const smpc_measurement *measured, const smpc_input *now,
                           smpc_mask flags)
{
    const int32_t wheels = SMPC_WHEELS_OF(&qp->tables->controller);
    /* cppcheck-suppress ctuuninitvar ; the caller has set tables, memory and output */
    const smpc_memory *const memory = qp->memory;
    smpc_q30 *const parameters = qp->parameters;
    uint32_t status = flags;

    status |= smpc_admit(parameters + SMPC_P_WHEEL_SPEED, now->wheel_speed, wheels);
    status |= smpc_admit(parameters + SMPC_P_LAST_TORQUE, memory->commands.torque, wheels);
    qp->retired_wheels = 0;
#if SMPC_WITH_PAPER
    (void)measured;
    if (!SMPC_IS_FLIGHT(qp->tables)) {
        status |= smpc_admit(parameters + SMPC_P_ANGLE, now->attitude, 3);
        status |= smpc_admit(parameters + SMPC_P_TARGET, now->reference_attitude, 3);
        status |= memory->failed_wheels != 0 ? SMPC_UNDERACTUATED : 0;
    }
#endif
#if SMPC_WITH_FLIGHT
    if (SMPC_IS_FLIGHT(qp->tables)) {
        if (!(flags & STOPPING)) {
            status |= smpc_track(qp->tables, now, parameters, qp->output->dipole);
        }
        status |= watch_wheels(qp, measured, !(status & SMPC_INVALID_INPUT));
    }
#endif
    qp->retired_wheels |= (status & STOPPING) ? SMPC_ALL_WHEELS : memory->disabled_wheels;
    return status | (memory->failed_wheels != 0 ? SMPC_WHEEL_FAILED : 0);
}

/* Size and rate limits come first. Within them, the window keeps the wheel under its speed
 * limit, or brings a retired wheel's torque to zero. It is never empty. Returns flags. */
static uint32_t open_window(smpc_qp *qp, int index, int32_t last, uint32_t retired_wheels)
{
    const smpc_wheel *const wheel = &qp->tables->controller.wheel[index];
    const int32_t speed = qp->parameters[SMPC_P_WHEEL_SPEED + index];
    const int32_t least = smpc_saturate((int64_t)last - wheel->max_change, SMPC_ONE);
    const int32_t most = smpc_saturate((int64_t)last + wheel->max_change, SMPC_ONE);
    const int32_t margin = wheel->speed_limit - smpc_abs(speed);
    int32_t lower = -SMPC_ONE, upper = SMPC_ONE;
    uint32_t status = 0;

    if ((retired_wheels >> index) & 1u) {
        lower = upper = 0;
    } else if (wheel->speed_limit != 0) {
        lower = -smpc_scale(wheel->speed_limit + speed, &wheel->margin_to_torque);
        upper = smpc_scale(wheel->speed_limit - speed, &wheel->margin_to_torque);
        status |= margin < wheel->speed_limit >> 8 ? SMPC_WHEELS_FULL : 0;
        status |= smpc_abs(speed) > SMPC_ONE / 2 + SMPC_ONE / 2000 ? SMPC_WHEEL_OVERSPEED : 0;
    }
#if SMPC_WITH_DROOP
    if (wheel->droop != 0) {
        const int32_t left = smpc_torque_left(wheel->droop, speed);

        lower = smpc_clamp(lower, -left, left);
        upper = smpc_clamp(upper, -left, left);
    }
#endif
    qp->least_torque[index] = smpc_clamp(lower, least, most);
    qp->most_torque[index] = smpc_clamp(upper, least, most);
    return status;
}

static void clamp_torques(smpc_qp *qp)
{
    int32_t *const torque = qp->output->torque;
    int i;

    for (i = 0; i < SMPC_WHEELS_OF(&qp->tables->controller); ++i) {
        torque[i] = smpc_clamp(torque[i], qp->least_torque[i], qp->most_torque[i]);
    }
}

/* The QP's own last torque: a probe is no part of its plan. */
static int32_t last_planned(const smpc_qp *qp, int index)
{
    const int32_t last = qp->parameters[SMPC_P_LAST_TORQUE + index];

#if SMPC_WITH_PROBES
    if (qp->tables->monitor.solo_periods != 0) {
        return smpc_saturate((int64_t)last - qp->memory->watch.probe[index], SMPC_ONE);
    }
#endif
    return last;
}

#if SMPC_WITH_PROBES
/* Adds any probe to the torques, within windows about those that were really sent. */
static void add_probe(smpc_qp *qp, const smpc_input *now, int is_controlling)
{
    int32_t *const torque = qp->output->torque, *const probe = qp->memory->watch.probe;
    const int32_t count = SMPC_WHEELS_OF(&qp->tables->controller);
    const smpc_mask disabled = qp->memory->disabled_wheels;
    smpc_room room;
    int i;

    for (i = 0; i < count; ++i) {
        if (probe[i] != 0 || (qp->retired_wheels >> i) & 1u) {
            (void)open_window(qp, i, qp->parameters[SMPC_P_LAST_TORQUE + i],
                              is_controlling ? disabled : SMPC_ALL_WHEELS);
        }
        room.down[i] = (qp->least_torque[i] >> 1) - (torque[i] >> 1);
        room.up[i] = (qp->most_torque[i] >> 1) - (torque[i] >> 1);
        probe[i] = 0;
    }
    if (is_controlling) {
        smpc_probe(qp->tables, qp->memory, now, &room, qp->retired_wheels);
    }
    for (i = 0; i < count; ++i) {
        const smpc_torque added = (disabled >> i) & 1u ? 0 : probe[i];
        const smpc_torque sent =
            smpc_clamp(smpc_saturate((int64_t)torque[i] + added, SMPC_ONE),
                       qp->least_torque[i], qp->most_torque[i]);

        probe[i] = probe[i] != 0 || (qp->retired_wheels >> i) & 1u
                       ? smpc_saturate((int64_t)sent - torque[i], SMPC_ONE)
                       : 0;
        torque[i] = sent;
    }
}
#endif

uint32_t smpc_control(const smpc_tables *tables, smpc_memory *memory,
                      const smpc_measurement *measured, const smpc_input *now, smpc_mask flags,
                      smpc_output *output)
{
    const int32_t wheel_count = SMPC_WHEELS_OF(&tables->controller);
    smpc_qp qp;
    uint32_t status;
    int i, is_controlling;

    qp.tables = tables;
    qp.memory = memory;
    qp.output = output;
    status = read_input(&qp, measured, now, flags);
    is_controlling = !(status & STOPPING);
    for (i = 0; i < wheel_count; ++i) {
        status |= open_window(&qp, i, last_planned(&qp, i), qp.retired_wheels);
    }
    if (is_controlling) {
        status |= smpc_solve_qp(&qp);
    }
    clamp_torques(&qp); /* the limits hold by this alone, whatever the solver did */
#if SMPC_WITH_PROBES
    if (SMPC_IS_FLIGHT(tables) && tables->monitor.solo_periods != 0) {
        add_probe(&qp, now, is_controlling);
    }
#endif

    for (i = 0; i < wheel_count; ++i) {
        memory->commands.torque[i] = output->torque[i];
        status |= smpc_abs(output->torque[i]) >= NEARLY_ONE ? SMPC_SATURATED : 0;
    }
#if SMPC_WITH_SPEEDS
    if (SMPC_IS_FLIGHT(tables) && tables->predictor.takes_speeds) {
        smpc_command_speeds(&tables->predictor, memory, qp.parameters + SMPC_P_WHEEL_SPEED,
                            is_controlling);
        for (i = 0; i < wheel_count; ++i) {
            output->wheel_speed[i] = memory->commands.speed[i];
        }
    }
#endif
    return status;
}
