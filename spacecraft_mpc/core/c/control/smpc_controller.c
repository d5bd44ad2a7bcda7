/* The controller's step: inputs to parameters, a window for each torque, a solve, and a clamp. */
#include "smpc_qp.h"
#if SMPC_WITH_FLIGHT
#include "smpc_flight.h"
#endif

#define NEARLY_ONE (SMPC_ONE - SMPC_ONE / 512)

#if SMPC_WITH_FLIGHT
static int is_flight(const smpc_design *design)
{
    return !SMPC_WITH_PAPER || design->settings->formulation == SMPC_FORMULATION_FLIGHT;
}

static uint32_t watch_wheels(smpc_qp *qp, const smpc_input *measured, int is_valid)
{
    const smpc_design *const design = qp->design;
    smpc_state *const state = qp->state;

    (void)measured;
    state->has_history = state->has_history && is_valid;
#if SMPC_WITH_MONITOR_V1
    if (is_valid && design->rig->version == 0) {
        smpc_watch_wheels_v1(design->settings, state, qp->parameters);
    }
#endif
#if SMPC_WITH_MONITOR
    if (is_valid && design->rig->monitor.patience != 0) {
        smpc_watch_wheels(design, state, measured);
    }
#endif
    qp->retired_wheels = smpc_retired(design->settings->controllable, state->failed_wheels);
    return (state->watch.doubt != 0 ? SMPC_DRIVES_IN_DOUBT : 0) |
           (state->failed_wheels != 0 ? SMPC_WHEEL_FAILED : 0) |
           (state->failed_wheels != qp->retired_wheels ? SMPC_UNDERACTUATED : 0);
}
#endif

static uint32_t read_input(smpc_qp *qp, const smpc_input *measured, const smpc_input *now)
{
    const smpc_settings *const settings = qp->design->settings;
    const int32_t wheels = SMPC_WHEELS_OF(settings);
    int32_t *const parameters = qp->parameters;
    uint32_t status;

    status = smpc_admit(parameters + SMPC_P_WHEEL_SPEED, now->wheel_speed, wheels);
    status |= smpc_admit(parameters + SMPC_P_LAST_TORQUE, qp->state->torque, wheels);
    qp->retired_wheels = qp->state->failed_wheels;
#if SMPC_WITH_PAPER
    (void)measured;
    if (settings->formulation == SMPC_FORMULATION_PAPER) {
        status |= smpc_admit(parameters + SMPC_P_ANGLE, now->attitude, 3);
        status |= smpc_admit(parameters + SMPC_P_TARGET, now->reference_attitude, 3);
    }
#endif
#if SMPC_WITH_FLIGHT
    if (is_flight(qp->design)) {
        status |= smpc_track(qp->design, now, parameters, qp->output->dipole);
        status |= watch_wheels(qp, measured, !(status & SMPC_INVALID_INPUT));
    }
#endif
    if (status & SMPC_INVALID_INPUT) {
        qp->retired_wheels = SMPC_ALL_WHEELS;
    }
    return status;
}

/* Size and rate limits come first. Within them, the window keeps the wheel under its speed
 * limit, or brings a retired wheel's torque to zero. It is never empty. Returns flags. */
static uint32_t open_window(smpc_qp *qp, int index, int32_t last, uint32_t retired_wheels)
{
    const smpc_wheel *const wheel = &qp->design->settings->wheel[index];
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
    if (is_flight(qp->design) && qp->design->rig->droop[index] != 0) {
        const int32_t left = smpc_torque_left(qp->design->rig->droop[index], speed);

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

    for (i = 0; i < SMPC_WHEELS_OF(qp->design->settings); ++i) {
        torque[i] = smpc_clamp(torque[i], qp->least_torque[i], qp->most_torque[i]);
    }
}

/* The QP's own last torque: a probe is no part of its plan. */
static int32_t last_planned(const smpc_qp *qp, int index)
{
    const int32_t last = qp->parameters[SMPC_P_LAST_TORQUE + index];

#if SMPC_WITH_PROBES
    return smpc_saturate((int64_t)last - qp->state->watch.probe[index], SMPC_ONE);
#else
    return last;
#endif
}

#if SMPC_WITH_PROBES
/* Adds any probe to the torques, within windows about those that were really sent. */
static void add_probe(smpc_qp *qp, const smpc_input *now, int is_valid)
{
    int32_t *const torque = qp->output->torque, *const probe = qp->state->watch.probe;
    const int32_t count = SMPC_WHEELS_OF(qp->design->settings);
    smpc_room room;
    int i;

    for (i = 0; i < count; ++i) {
        if (probe[i] != 0 || (qp->retired_wheels >> i) & 1u) {
            (void)open_window(qp, i, qp->parameters[SMPC_P_LAST_TORQUE + i],
                              is_valid ? 0 : SMPC_ALL_WHEELS);
        }
        room.down[i] = (qp->least_torque[i] >> 1) - (torque[i] >> 1);
        room.up[i] = (qp->most_torque[i] >> 1) - (torque[i] >> 1);
        probe[i] = 0;
    }
    if (is_valid) {
        smpc_probe(qp->design, qp->state, now, &room, qp->retired_wheels);
    }
    for (i = 0; i < count; ++i) {
        const int32_t sent =
            smpc_clamp(torque[i] + probe[i], qp->least_torque[i], qp->most_torque[i]);

        probe[i] = probe[i] != 0 || (qp->retired_wheels >> i) & 1u
                       ? smpc_saturate((int64_t)sent - torque[i], SMPC_ONE)
                       : 0;
        torque[i] = sent;
    }
}
#endif

void smpc_control(const smpc_design *design, smpc_state *state, const smpc_input *measured,
                  const smpc_input *now, smpc_output *output)
{
    const int32_t wheel_count = SMPC_WHEELS_OF(design->settings);
    smpc_qp qp;
    uint32_t status;
    int i, is_valid;

    qp.design = design;
    qp.state = state;
    qp.output = output;
    for (i = 0; i < SMPC_MAX_WHEELS; ++i) {
        output->torque[i] = output->wheel_speed[i] = 0;
    }
    for (i = 0; i < SMPC_MAX_TORQUERS; ++i) {
        output->dipole[i] = 0;
    }
    output->iterations = output->residual = output->latency = 0;
    output->governor_status = output->estimator_status = 0;

    status = read_input(&qp, measured, now);
    is_valid = !(status & SMPC_INVALID_INPUT);
    for (i = 0; i < wheel_count; ++i) {
        status |= open_window(&qp, i, last_planned(&qp, i), qp.retired_wheels);
    }
    if (is_valid) {
        status |= smpc_solve_qp(&qp);
    }
    clamp_torques(&qp); /* the limits hold by this alone, whatever the solver did */
#if SMPC_WITH_PROBES
    if (is_flight(design) && design->rig->monitor.solo_periods != 0) {
        add_probe(&qp, now, is_valid);
    }
#endif

    for (i = 0; i < wheel_count; ++i) {
        state->torque[i] = output->torque[i];
        status |= smpc_abs(output->torque[i]) >= NEARLY_ONE ? SMPC_SATURATED : 0;
    }
#if SMPC_WITH_SPEEDS
    if (is_flight(design) && design->rig->predictor.takes_speeds) {
        smpc_command_speeds(&design->rig->predictor, state, qp.parameters + SMPC_P_WHEEL_SPEED,
                            is_valid);
        for (i = 0; i < wheel_count; ++i) {
            output->wheel_speed[i] = state->speed[i];
        }
    }
#endif
#if SMPC_WITH_FLIGHT
    output->latency = state->history.latency;
#endif
    output->status = status;
    output->failed_wheels = state->failed_wheels;
}

void smpc_copy_input(const smpc_settings *settings, const smpc_input *from, smpc_input *to)
{
    int i;

    for (i = 0; i < 4; ++i) {
        to->attitude[i] = from->attitude[i];
        to->reference_attitude[i] = from->reference_attitude[i];
    }
    for (i = 0; i < SMPC_WHEELS_OF(settings); ++i) {
        to->wheel_speed[i] = from->wheel_speed[i];
    }
    for (i = 0; i < 3; ++i) {
        int move;

        to->rate[i] = from->rate[i];
        to->reference_rate[i] = from->reference_rate[i];
#if SMPC_TORQUERS
        to->magnetic_field[i] = from->magnetic_field[i];
#endif
        for (move = 0; move < settings->move_count; ++move) {
            to->reference_acceleration[move][i] = from->reference_acceleration[move][i];
        }
    }
    for (i = 0; i < 3 * SMPC_CONES; ++i) {
        to->cone_direction[i / 3][i % 3] = from->cone_direction[i / 3][i % 3];
    }
}

uint32_t smpc_wheel_news(const smpc_state *state)
{
#if SMPC_WITH_FLIGHT
    return state->failed_wheels | (state->watch.doubt != 0 ? SMPC_DRIVES_IN_DOUBT : 0);
#else
    return state->failed_wheels;
#endif
}

uint32_t smpc_look_ahead(const smpc_design *design, smpc_state *state, smpc_input *input)
{
#if SMPC_WITH_FLIGHT
    if (is_flight(design) && design->rig->predictor.wheel_count != 0) {
        return smpc_predict(&design->rig->predictor, &state->history, state->torque,
                            smpc_wheel_news(state), input);
    }
#else
    (void)design, (void)state, (void)input;
#endif
    return 0;
}

void smpc_step(const smpc_design *design, smpc_state *state, const smpc_input *input,
               smpc_output *output)
{
#if SMPC_WITH_FLIGHT
    smpc_input now;
    uint32_t status;

    smpc_copy_input(design->settings, input, &now);
    status = smpc_look_ahead(design, state, &now);
    smpc_control(design, state, input, &now, output);
    output->status |= status;
#else
    smpc_control(design, state, input, input, output);
#endif
}
