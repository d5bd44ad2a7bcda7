/* The paper's FP-GPD: gradient projection on the dual, with optional Nesterov acceleration.
 *
 *     v = -normals' y,        y <- [y + (normals v - bound) / L]+
 *
 * A row's two bounds share one signed multiplier, positive on the upper one.
 */
#include "smpc_solver.h"

/* Keeps |v| within range for any number of variables up to 32, one component at a time. */
#define MAX_COMPONENT (SMPC_RANGE / 6)

typedef struct {
    int32_t residual;
    int32_t tolerance;
    int64_t gap;       /* the duality gap, in the solver's format squared */
    int64_t alignment; /* negative once momentum opposes the gradient */
    uint32_t status;
} progress;

static int32_t narrow(int64_t x, int32_t limit, progress *sweep)
{
    if (x > limit || x < -limit) {
        sweep->status = SMPC_RANGE_CLAMPED;
    }
    return smpc_saturate(x, limit);
}

static void find_primal(const smpc_problem *problem, const int32_t *y, int32_t *v, progress *sweep)
{
    const int32_t n = smpc_variables(problem);
    int32_t i, row;

    for (i = 0; i < n; ++i) {
        int64_t sum = 0;

        /* Each product gives up 10 of its 30 spare bits, so that 1024 of them fit. */
        for (row = 0; row < problem->row_count; ++row) {
            if (y[row] != 0) {
                sum -= smpc_round((int64_t)y[row] * problem->normals[row * n + i], 10);
            }
        }
        v[i] = narrow(smpc_round(sum, 20), MAX_COMPONENT, sweep);
    }
}

/* Takes the gradient step from the extrapolated multipliers, and extrapolates again. */
static void ascend(const smpc_problem *problem, const int32_t *v, int32_t *extrapolated,
                   int32_t momentum, progress *sweep)
{
    int32_t row;

    for (row = 0; row < problem->row_count; ++row) {
        const int32_t value = smpc_row_value(problem, row, v);
        const int32_t above = value - problem->upper[row], below = value - problem->lower[row];
        const int32_t from = extrapolated[row];
        const int64_t up = (int64_t)from + smpc_multiply(above, problem->gradient_step);
        const int64_t down = (int64_t)from + smpc_multiply(below, problem->gradient_step);
        const int32_t y = narrow(up > 0 ? up : down < 0 ? down : 0, SMPC_RANGE, sweep);
        const int32_t change = y - problem->multipliers[row];
        const int32_t violation = above > -below ? above : -below;
        const int32_t slack = from > 0 ? -above : below;

        sweep->residual = violation > sweep->residual ? violation : sweep->residual;
        /* Slack within the tolerance is rounding, and a violation must not offset real slack. */
        if (slack > sweep->tolerance) {
            const int64_t share = (int64_t)smpc_abs(from) * (slack - sweep->tolerance);

            sweep->gap += smpc_saturate(share, SMPC_ONE);
        }
        sweep->alignment += ((int64_t)(y - from) * change) >> 12;
        problem->multipliers[row] = y;
        extrapolated[row] = narrow((int64_t)y + smpc_multiply(change, momentum), SMPC_RANGE, sweep);
    }
}

/* Keeps the last multipliers as far as a limit; a limit of 0 is a cold start. */
static void restart(const smpc_problem *problem, int32_t *extrapolated, int32_t limit)
{
    int32_t row;

    for (row = 0; row < problem->row_count; ++row) {
        extrapolated[row] = smpc_clamp(problem->multipliers[row], -limit, limit);
        problem->multipliers[row] = extrapolated[row];
    }
}

uint32_t smpc_solve_gpd(const smpc_controller *settings, const smpc_problem *problem,
                        smpc_solution *solution)
{
    int32_t extrapolated[SMPC_BLOCK_ROWS];
    int32_t theta = SMPC_ONE; /* follows 2 / (k + 2), without dividing */
    progress sweep;
    int32_t i;

    restart(problem, extrapolated, settings->warm_start ? SMPC_RANGE : 0);
    sweep.status = 0;
    sweep.tolerance = settings->tolerance;
    for (i = 1; i <= settings->max_iterations; ++i) {
        const int32_t momentum = smpc_clamp(SMPC_ONE - theta - (theta >> 1), 0, SMPC_ONE);

        sweep.residual = 0;
        sweep.gap = sweep.alignment = 0;
        find_primal(problem, extrapolated, solution->v, &sweep);
        ascend(problem, solution->v, extrapolated, settings->accelerate ? momentum : 0, &sweep);
        solution->iterations = i;
        solution->residual = sweep.residual;
        if (sweep.status != 0) {
            restart(problem, extrapolated, 0);
            return sweep.status;
        }
        if (sweep.residual <= settings->tolerance && sweep.gap <= settings->gap_tolerance) {
            return 0;
        }
        theta = sweep.alignment < 0 ? SMPC_ONE : theta - smpc_multiply(theta, theta >> 1);
    }
    return SMPC_ITERATION_LIMIT;
}
