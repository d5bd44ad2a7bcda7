/* One control step: inputs to parameters, parameters to bounds, a solve, and a final clamp. */
#include "smpc_solver.h"
#if SMPC_WITH_FLIGHT
#include "smpc_flight.h"
#endif

#define NEARLY_ONE (SMPC_ONE - SMPC_ONE / 512)
#define ALL_WHEELS 0xFFu

typedef struct {
    const smpc_design *design;
    smpc_state *state;
    smpc_output *output;
    uint32_t retired_wheels; /* failed, and done without */
    int32_t parameters[SMPC_PARAMETERS];
    int32_t least_torque[SMPC_MAX_WHEELS]; /* the window that each first move must lie in */
    int32_t most_torque[SMPC_MAX_WHEELS];
} step_context;

static uint32_t read_input(step_context *step, const smpc_input *input)
{
    const smpc_settings *const settings = step->design->settings;
    const int32_t wheels = settings->wheel_count;
    int32_t *const parameters = step->parameters;
    uint32_t status;

    status = smpc_admit(parameters + SMPC_P_WHEEL_SPEED, input->wheel_speed, wheels);
    status |= smpc_admit(parameters + SMPC_P_LAST_TORQUE, step->state->torque, wheels);
#if SMPC_WITH_PAPER
    if (settings->formulation == SMPC_FORMULATION_PAPER) {
        status |= smpc_admit(parameters + SMPC_P_ANGLE, input->attitude, 3);
        status |= smpc_admit(parameters + SMPC_P_TARGET, input->reference_attitude, 3);
    }
#endif
#if SMPC_WITH_FLIGHT
    if (settings->formulation == SMPC_FORMULATION_FLIGHT) {
        status |= smpc_track(settings, input, parameters);
        if (status & SMPC_INVALID_INPUT) {
            step->state->has_history = 0;
        } else {
            smpc_monitor(settings, step->state, parameters);
        }
        status |= smpc_failure_status(settings, step->state->failed_wheels);
    }
#endif
    return status;
}

/* Size and rate limits come first. Within them, the window keeps the wheel under its speed
 * limit, or brings a retired wheel's torque to zero. It is never empty. */
static uint32_t open_window(step_context *step, int index)
{
    const smpc_wheel *const wheel = &step->design->settings->wheel[index];
    const int32_t speed = step->parameters[SMPC_P_WHEEL_SPEED + index];
    const int32_t last = step->parameters[SMPC_P_LAST_TORQUE + index];
    const int32_t least = smpc_saturate((int64_t)last - wheel->max_change, SMPC_ONE);
    const int32_t most = smpc_saturate((int64_t)last + wheel->max_change, SMPC_ONE);
    const int32_t margin = wheel->speed_limit - smpc_abs(speed);
    int32_t lower = -SMPC_ONE, upper = SMPC_ONE;
    uint32_t status = 0;

    if ((step->retired_wheels >> index) & 1u) {
        lower = upper = 0;
    } else if (wheel->speed_limit != 0) {
        lower = -smpc_scale(wheel->speed_limit + speed, &wheel->margin_to_torque);
        upper = smpc_scale(wheel->speed_limit - speed, &wheel->margin_to_torque);
        status |= margin < wheel->speed_limit >> 8 ? SMPC_WHEELS_FULL : 0;
        status |= smpc_abs(speed) > SMPC_ONE / 2 + SMPC_ONE / 2000 ? SMPC_WHEEL_OVERSPEED : 0;
    }
    step->least_torque[index] = smpc_clamp(lower, least, most);
    step->most_torque[index] = smpc_clamp(upper, least, most);
    return status;
}

/* From a row's own format to the solver's. A bound beyond range is one that v cannot reach. */
static int32_t widen(int32_t x, const smpc_row *row)
{
    const int32_t limit = SMPC_RANGE >> row->exponent;

    return smpc_clamp(x, -limit, limit) * ((int32_t)1 << row->exponent);
}

/* Sets a row's bounds on v, given its value at the unconstrained optimum. */
static void bound_row(const step_context *step, const smpc_row *row, int32_t offset,
                      int32_t *lower, int32_t *upper)
{
    const int is_retired = row->kind != SMPC_ROW_BODY && (step->retired_wheels >> row->wheel) & 1u;
    int32_t least = row->lower, most = row->upper;

    if (row->kind == SMPC_ROW_FIRST_MOVE) {
        least = smpc_multiply(row->upper, step->least_torque[row->wheel]);
        most = smpc_multiply(row->upper, step->most_torque[row->wheel]);
    } else if (is_retired && row->kind == SMPC_ROW_LATER_MOVE) {
        least = most = 0;
    } else if (is_retired) {
        *lower = -SMPC_RANGE;
        *upper = SMPC_RANGE;
        return;
    }
    *lower = widen(least - offset, row);
    *upper = widen(most - offset, row);
}

static uint32_t solve(step_context *step, const smpc_problem *problem, smpc_solution *solution)
{
    const smpc_settings *const settings = step->design->settings;
    uint32_t status;

#if SMPC_WITH_ACTIVE_SET && SMPC_WITH_GPD
    status = settings->solver == SMPC_SOLVER_GPD
                 ? smpc_solve_gpd(settings, problem, solution)
                 : smpc_solve_active_set(settings, problem, solution);
#elif SMPC_WITH_GPD
    status = smpc_solve_gpd(settings, problem, solution);
#else
    status = smpc_solve_active_set(settings, problem, solution);
#endif
    step->output->iterations += solution->iterations;
    if (solution->residual > step->output->residual) {
        step->output->residual = solution->residual;
    }
    return status;
}

/* Solves one block, and writes the torque of each wheel in it. Its first moves lead its rows. */
static uint32_t control_block(step_context *step, const smpc_block *block, int32_t *multipliers)
{
    const int32_t width = block->parameter_count;
    const smpc_row *const rows = step->design->rows + block->first_row;
    const int32_t *const slots = step->design->coefficients + block->first_coefficient;
    const int32_t *const offsets = slots + width;
    int32_t parameters[SMPC_PARAMETERS], first_move[SMPC_MAX_WHEELS];
    smpc_problem problem;
    smpc_solution solution;
    uint32_t status, clamped = 0;
    int32_t i, wheels = 0;

    for (i = 0; i < width; ++i) {
        parameters[i] = step->parameters[slots[i]];
    }
    for (i = 0; i < block->row_count; ++i) {
        const int32_t offset = smpc_dot(offsets + i * width, parameters, width);

        bound_row(step, &rows[i], offset, &problem.lower[i], &problem.upper[i]);
        if (rows[i].kind == SMPC_ROW_FIRST_MOVE) {
            first_move[wheels++] = widen(offset, &rows[i]);
        }
        if (i < block->hard_row_count && smpc_abs(offset) > SMPC_RANGE >> rows[i].exponent) {
            clamped = SMPC_RANGE_CLAMPED;
        }
    }
    problem.variable_count = block->variable_count;
    problem.row_count = block->row_count;
    problem.normals = offsets + block->row_count * width;
    problem.gradient_step = block->gradient_step;
    problem.multipliers = multipliers;

    status = solve(step, &problem, &solution);
    if ((status & (SMPC_INFEASIBLE | SMPC_RANGE_CLAMPED)) &&
        block->hard_row_count < block->row_count) {
        problem.row_count = block->hard_row_count;
        status = SMPC_INFEASIBLE | solve(step, &problem, &solution);
    }

    for (i = 0; i < wheels; ++i) {
        const int32_t value = first_move[i] + smpc_row_value(&problem, i, solution.v);

        step->output->torque[rows[i].wheel] = smpc_scale(value, &rows[i].to_torque);
    }
    return status | clamped;
}

/* Runs the blocks designed for the present failure if there are any, else the usual ones. */
static uint32_t control_blocks(step_context *step)
{
    const smpc_design *const design = step->design;
    int32_t *multipliers = step->state->multipliers;
    int32_t chosen = 0, i;
    uint32_t status = 0;

    for (i = 0; i < design->settings->block_count && step->retired_wheels != 0; ++i) {
        if ((uint32_t)design->blocks[i].failed_wheels == step->retired_wheels) {
            chosen = design->blocks[i].failed_wheels;
        }
    }
    for (i = 0; i < design->settings->block_count; ++i) {
        if (design->blocks[i].failed_wheels == chosen) {
            status |= control_block(step, &design->blocks[i], multipliers);
            if (SMPC_WITH_GPD && design->settings->solver == SMPC_SOLVER_GPD) {
                multipliers += design->blocks[i].row_count;
            }
        }
    }
    return status;
}

void smpc_init(smpc_state *state)
{
    int i;

    for (i = 0; i < SMPC_MAX_WHEELS; ++i) {
        state->torque[i] = state->spin[i] = state->shortfall[i] = 0;
    }
    for (i = 0; i < SMPC_WARM_ROWS; ++i) {
        state->multipliers[i] = 0;
    }
    state->failed_wheels = 0;
    state->has_history = 0;
}

void smpc_step(const smpc_design *design, smpc_state *state, const smpc_input *input,
               smpc_output *output)
{
    const int32_t wheel_count = design->settings->wheel_count;
    step_context step;
    uint32_t status;
    int i;

    step.design = design;
    step.state = state;
    step.output = output;
    for (i = 0; i < SMPC_MAX_WHEELS; ++i) {
        output->torque[i] = 0;
    }
    output->iterations = output->residual = 0;

    status = read_input(&step, input);
    step.retired_wheels = status & SMPC_UNDERACTUATED ? 0 : state->failed_wheels;
    if (status & SMPC_INVALID_INPUT) {
        step.retired_wheels = ALL_WHEELS;
    }
    for (i = 0; i < wheel_count; ++i) {
        status |= open_window(&step, i);
    }
    if (!(status & SMPC_INVALID_INPUT)) {
        status |= control_blocks(&step);
    }

    /* The limits hold by this clamp alone, whatever the solver did. */
    for (i = 0; i < wheel_count; ++i) {
        const int32_t torque =
            smpc_clamp(output->torque[i], step.least_torque[i], step.most_torque[i]);

        output->torque[i] = state->torque[i] = torque;
        status |= smpc_abs(torque) >= NEARLY_ONE ? SMPC_SATURATED : 0;
    }
    output->status = status;
    output->failed_wheels = state->failed_wheels;
    output->governor_status = 0;
}
