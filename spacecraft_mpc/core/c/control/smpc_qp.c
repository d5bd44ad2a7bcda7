/* From parameters and windows to bounds, through a solver, to torques. */
#include "smpc_qp.h"

#include "smpc_solver.h"

/* From a row's own format to the solver's. A bound beyond range is one that v cannot reach. */
static int32_t widen(int32_t x, smpc_exponent exponent)
{
    const int32_t limit = SMPC_RANGE >> exponent;

    return (smpc_is_beyond(x, limit) ? (x < 0 ? -limit : limit) : x) * ((int32_t)1 << exponent);
}

/* Sets a row's bounds on v, given its value at the unconstrained optimum. */
static void bound_row(const smpc_qp *qp, const smpc_row *row, int32_t offset,
                      int32_t *lower, int32_t *upper)
{
    const smpc_exponent exponent = row->exponent;
    int32_t least = row->lower, most = row->upper;

    if (row->kind == SMPC_ROW_FIRST_MOVE) {
        least = smpc_multiply(most, qp->least_torque[row->wheel]);
        most = smpc_multiply(most, qp->most_torque[row->wheel]);
    } else if ((qp->retired_wheels >> row->wheel) & 1u && row->kind != SMPC_ROW_BODY) {
        if (row->kind != SMPC_ROW_LATER_MOVE) {
            *lower = -SMPC_RANGE;
            *upper = SMPC_RANGE;
            return;
        }
        least = most = 0;
    }
    *lower = widen(least - offset, exponent);
    *upper = widen(most - offset, exponent);
}

static uint32_t solve(smpc_qp *qp, const smpc_problem *problem, smpc_solution *solution)
{
    const smpc_controller *const settings = &qp->tables->controller;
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
    qp->output->iterations += solution->iterations;
    if (solution->residual > qp->output->residual) {
        qp->output->residual = solution->residual;
    }
    return status;
}

/* Solves one block, and writes the torque of each wheel in it. Its first moves lead its rows. */
static uint32_t control_block(smpc_qp *qp, const smpc_block *block, int32_t *multipliers)
{
    const int32_t width = SMPC_EQUAL_BLOCKS ? SMPC_BLOCK_PARAMETERS : block->parameter_count;
    const smpc_row *const rows = qp->tables->rows + block->first_row;
    const int32_t *const slots = qp->tables->coefficients + block->first_coefficient;
    const int32_t *const offsets = slots + width;
    int32_t parameters[SMPC_PARAMETERS], first_move[SMPC_MAX_WHEELS];
    smpc_problem problem;
    smpc_solution solution;
    uint32_t status, clamped = 0;
    int32_t i, wheels = 0;

    SMPC_UNROLL
    for (i = 0; i < width; ++i) {
        parameters[i] = qp->parameters[slots[i]];
    }
    for (i = 0; i < block->row_count; ++i) {
        const int32_t offset = smpc_dot(offsets + i * width, parameters, width);

        bound_row(qp, &rows[i], offset, &problem.lower[i], &problem.upper[i]);
        if (rows[i].kind == SMPC_ROW_FIRST_MOVE) {
            first_move[wheels++] = widen(offset, rows[i].exponent);
        }
        if (smpc_is_beyond(offset, SMPC_RANGE >> rows[i].exponent) && i < block->hard_row_count) {
            clamped = SMPC_RANGE_CLAMPED;
        }
    }
    problem.variable_count = block->variable_count;
    problem.row_count = block->row_count;
    problem.normals = offsets + block->row_count * width;
    problem.gradient_step = block->gradient_step;
    problem.multipliers = multipliers;

    status = solve(qp, &problem, &solution);
    if ((status & (SMPC_INFEASIBLE | SMPC_RANGE_CLAMPED)) &&
        block->hard_row_count < block->row_count) {
        problem.row_count = block->hard_row_count;
        status = SMPC_INFEASIBLE | solve(qp, &problem, &solution);
    }

    for (i = 0; i < wheels; ++i) {
        const int32_t value = first_move[i] + smpc_row_value(&problem, i, solution.v);

        qp->output->torque[rows[i].wheel] = smpc_scale(value, &rows[i].to_torque);
    }
    return status | clamped;
}

uint32_t smpc_solve_qp(smpc_qp *qp)
{
    const smpc_tables *const tables = qp->tables;
    int32_t *multipliers = qp->memory->commands.multipliers;
    uint32_t status = 0, chosen = 0;
    int32_t i;

    for (i = 0; i < tables->controller.block_count && qp->retired_wheels != 0; ++i) {
        if (tables->blocks[i].failed_wheels == qp->retired_wheels) {
            chosen = tables->blocks[i].failed_wheels;
        }
    }
    for (i = 0; i < tables->controller.block_count; ++i) {
        if (tables->blocks[i].failed_wheels == chosen) {
            status |= control_block(qp, &tables->blocks[i], multipliers);
            if (SMPC_WITH_GPD && tables->controller.solver == SMPC_SOLVER_GPD) {
                multipliers += tables->blocks[i].row_count;
            }
        }
    }
    return status;
}
