/* Solves the problems on stdin, so that the solvers are tested without Python around them. */
#include <stdio.h>

#include "smpc_solver.h"

static int read_words(int32_t *words, int count)
{
    while (count > 0 && scanf("%d", words++) == 1) {
        --count;
    }
    return count == 0;
}

int main(void)
{
    static smpc_problem problem;
    static smpc_controller settings;
    static int32_t normals[SMPC_BLOCK_ROWS * SMPC_BLOCK_VARIABLES];
    int32_t head[7];

    while (read_words(head, 7)) {
        int32_t multipliers[SMPC_BLOCK_ROWS] = {0};
        smpc_solution solution;

        settings.accelerate = head[1];
        settings.max_iterations = head[2];
        settings.tolerance = head[3];
        settings.gap_tolerance = 1;
        problem.variable_count = head[4];
        problem.row_count = head[5];
        problem.gradient_step = head[6];
        problem.normals = normals;
        problem.multipliers = multipliers;
        read_words(normals, head[4] * head[5]);
        read_words(problem.lower, head[5]);
        read_words(problem.upper, head[5]);

        printf("%u", head[0] == SMPC_SOLVER_GPD
                         ? smpc_solve_gpd(&settings, &problem, &solution)
                         : smpc_solve_active_set(&settings, &problem, &solution));
        printf(" %d %d", solution.iterations, solution.residual);
        for (int i = 0; i < problem.variable_count; ++i) {
            printf(" %d", solution.v[i]);
        }
        printf("\n");
    }
    return 0;
}
