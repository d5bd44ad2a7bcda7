/* The problem that both solvers take, a least-distance QP:
 *
 *     minimise |v|^2  subject to  lower <= normals v <= upper.
 *
 * The normals are unit vectors in Q2.30. The bounds and v share the solver's format, Q16.16 by
 * default; the solvers need not know where its point lies.
 */
#ifndef SMPC_SOLVER_H
#define SMPC_SOLVER_H

#include "smpc_control.h"
#include "smpc_fixed.h"

typedef struct {
    int32_t variable_count;
    int32_t row_count;
    const int32_t *normals;         /* row by row */
    int32_t lower[SMPC_BLOCK_ROWS]; /* within +-SMPC_RANGE, and no higher than upper */
    int32_t upper[SMPC_BLOCK_ROWS];
    int32_t gradient_step; /* GPD only: Q2.30, at most 1 / |normals|^2 */
    int32_t *multipliers;  /* GPD only: where to start, and where it ended */
} smpc_problem;

typedef struct {
    int32_t v[SMPC_BLOCK_VARIABLES]; /* always |v| <= SMPC_RANGE */
    int32_t iterations;
    int32_t residual; /* the worst violation of a row */
} smpc_solution;

/* Where all blocks are of one size, saying so lets the compiler unroll the inner loops. */
SMPC_INLINE int32_t smpc_variables(const smpc_problem *problem)
{
    return SMPC_EQUAL_BLOCKS ? SMPC_BLOCK_VARIABLES : problem->variable_count;
}

SMPC_INLINE int32_t smpc_row_value(const smpc_problem *problem, int32_t row, const int32_t *v)
{
    const int32_t n = smpc_variables(problem);

    return smpc_dot(v, problem->normals + row * n, n);
}

/* Each returns 0 at the optimum, or else SMPC_INFEASIBLE, SMPC_ITERATION_LIMIT or
 * SMPC_RANGE_CLAMPED. GPD cannot prove infeasibility, and meets one of its limits instead. */
uint32_t smpc_solve_active_set(const smpc_controller *settings, const smpc_problem *problem,
                               smpc_solution *solution);
uint32_t smpc_solve_gpd(const smpc_controller *settings, const smpc_problem *problem,
                        smpc_solution *solution);

#endif
