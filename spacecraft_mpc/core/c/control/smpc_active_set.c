/* A dual active-set method, after Goldfarb and Idnani.
 *
 * From the unconstrained optimum v = 0, it takes the most violated row and moves v onto it
 * without leaving the rows already active, first releasing any whose multiplier would turn
 * negative. The active normals are kept as Q R with orthonormal Q, so every entry of the
 * factors lies in [-1, 1] and has 30 fraction bits, however the problem is scaled.
 */
#include "smpc_solver.h"

/* With room for a single variable, GCC would warn of a loop that never runs. */
#define N (SMPC_BLOCK_VARIABLES > 2 ? SMPC_BLOCK_VARIABLES : 2)

/* Ratios between multipliers have 11 more integer bits than Q2.30, and a normal within 2^-11
 * of the active rows' span counts as lying in it. */
#define HEADROOM 11
#define RATIO_BITS (30 - HEADROOM)
#define MIN_SQUARE ((int64_t)1 << (2 * RATIO_BITS))
#define RATIO_NOISE 16
#define MAX_EXCUSED 8 /* tolerances */
#define MAX_STEP ((int64_t)1 << (30 + 2 * HEADROOM))

/* An active row. The slot after the last holds the candidate. */
typedef struct {
    int64_t multiplier;
    int32_t row;
    int32_t sign;            /* +1 on its upper bound, -1 on its lower */
    smpc_reciprocal inverse; /* of its diagonal entry in R */
    int32_t basis[N];        /* its column of Q */
    int32_t overlap[N];      /* its column of R, above the diagonal */
} member;

typedef struct {
    const smpc_problem *problem;
    int32_t count;
    int32_t excused; /* the worst violation that was put down to rounding */
    int32_t reach;   /* no row's value is larger */
    member members[N + 1];
    int32_t ratio[N];                /* how far each multiplier falls as the candidate's rises */
    uint8_t is_met[SMPC_BLOCK_ROWS]; /* active, or implied by the active rows */
} working_set;

/* x times a Q2.30 factor, for 0 <= x < 2^60. */
static int64_t multiply_wide(int64_t x, int32_t factor)
{
    const int32_t high = SMPC_FITS(x >> 30), low = (int32_t)(x & (SMPC_ONE - 1));

    return (int64_t)high * factor + smpc_round((int64_t)low * factor, 30);
}

static int64_t divide(int64_t x, smpc_reciprocal divisor)
{
    return multiply_wide(x << divisor.exponent, divisor.mantissa);
}

/* A reciprocal of at most 2^HEADROOM, as a number with RATIO_BITS. */
static int32_t as_ratio(smpc_reciprocal inverse)
{
    return inverse.mantissa >> (HEADROOM - inverse.exponent);
}

/* vector -= amount * direction, for a Q2.30 direction. */
static void subtract(int32_t *vector, int32_t amount, const int32_t *direction, int32_t count)
{
    int32_t i;

    for (i = 0; i < count; ++i) {
        vector[i] -= smpc_multiply(amount, direction[i]);
    }
}

/* Modified Gram-Schmidt: makes a member's columns of Q and R from those before it. Returns
 * R's diagonal entry in Q2.30, or 0 if the normal lies in the span of the others. */
static int32_t factorise(working_set *set, int32_t index)
{
    const int32_t n = smpc_variables(set->problem);
    member *const self = &set->members[index];
    const int32_t *const normal = set->problem->normals + self->row * n;
    smpc_reciprocal inverse;
    int64_t square;
    int32_t i, unit;

    for (i = 0; i < n; ++i) {
        self->basis[i] = self->sign * normal[i];
    }
    if (index == 0) {
        self->inverse.mantissa = SMPC_ONE;
        self->inverse.exponent = 0;
        return SMPC_ONE;
    }
    for (i = 0; i < index; ++i) {
        self->overlap[i] = smpc_dot(self->basis, set->members[i].basis, n);
        subtract(self->basis, self->overlap[i], set->members[i].basis, n);
    }
    square = smpc_sum_products(self->basis, self->basis, n);
    if (index == n || square < MIN_SQUARE) {
        return 0;
    }
    inverse = smpc_inverse_root(square);
    unit = (int32_t)1 << inverse.exponent;
    for (i = 0; i < n; ++i) {
        self->basis[i] = smpc_multiply(self->basis[i] * unit, inverse.mantissa);
    }
    self->inverse = inverse;
    return smpc_multiply(SMPC_FITS(square >> (30 - inverse.exponent)), inverse.mantissa);
}

/* Solves R ratio = the candidate's overlap. Returns 0 if a ratio is beyond its format. */
static int find_ratios(working_set *set)
{
    const member *const members = set->members;
    int32_t i, j;

    for (i = set->count - 1; i >= 0; --i) {
        int64_t sum = (int64_t)members[set->count].overlap[i] * ((int32_t)1 << RATIO_BITS);

        for (j = i + 1; j < set->count; ++j) {
            sum -= (int64_t)members[j].overlap[i] * set->ratio[j];
        }
        sum = (int64_t)smpc_saturate(smpc_round(sum, 30), SMPC_ONE) * as_ratio(members[i].inverse);
        set->ratio[i] = smpc_saturate(smpc_round(sum, RATIO_BITS), SMPC_RANGE);
        if (smpc_abs(set->ratio[i]) == SMPC_RANGE) {
            return 0;
        }
    }
    return 1;
}

/* Shortens *step to where the first multiplier reaches zero. Returns that member, or -1.
 * A step is the rise of the candidate's multiplier, with HEADROOM more fraction bits. */
static int32_t find_blocker(const working_set *set, int32_t least_ratio, int64_t *step)
{
    int32_t blocker = -1, i;

    for (i = 0; i < set->count; ++i) {
        const int32_t ratio = set->ratio[i];
        const int64_t multiplier = set->members[i].multiplier;

        if (ratio > least_ratio && multiply_wide(*step, ratio) > multiplier) {
            *step = divide(multiplier, smpc_inverse_root((int64_t)ratio * ratio));
            blocker = i;
        }
    }
    return blocker;
}

static void move_multipliers(working_set *set, int64_t step)
{
    int32_t i;

    for (i = 0; i < set->count; ++i) {
        const int64_t moved = set->members[i].multiplier - multiply_wide(step, set->ratio[i]);

        set->members[i].multiplier = moved > 0 ? moved : 0;
    }
    set->members[set->count].multiplier += smpc_round(step, HEADROOM);
}

/* Removes a member, and closes the gap. Returns 0 if what is left is no longer independent. */
static int release(working_set *set, int32_t index)
{
    member *const members = set->members;
    int32_t i;

    for (i = 0; i < set->problem->row_count; ++i) {
        set->is_met[i] = 0;
    }
    for (i = index; i < set->count; ++i) {
        members[i].multiplier = members[i + 1].multiplier;
        members[i].row = members[i + 1].row;
        members[i].sign = members[i + 1].sign;
    }
    set->count -= 1;
    for (i = 0; i < set->count; ++i) {
        set->is_met[members[i].row] = 1;
        if (i >= index && factorise(set, i) == 0) {
            return 0;
        }
    }
    return 1;
}

/* Makes the most violated row the candidate, and returns its violation. */
static int32_t choose_candidate(working_set *set, const int32_t *v)
{
    const smpc_problem *const problem = set->problem;
    member *const candidate = &set->members[set->count];
    const int32_t reach = set->reach, row_count = problem->row_count;
    int32_t worst = 0, chosen = 0, row;

    for (row = 0; row < row_count; ++row) {
        const int32_t lower = problem->lower[row], upper = problem->upper[row];

        /* Most rows are too far off to need their value. */
        if ((upper < reach || lower > -reach) && !set->is_met[row]) {
            const int32_t value = set->count ? smpc_row_value(problem, row, v) : 0;

            if (value - upper > worst) {
                worst = value - upper;
                chosen = row;
            } else if (lower - value > worst) {
                worst = lower - value;
                chosen = ~row;
            }
        }
    }
    candidate->row = chosen < 0 ? ~chosen : chosen;
    candidate->sign = chosen < 0 ? -1 : 1;
    candidate->multiplier = 0;
    return worst;
}

/* The active rows rule the candidate out. It counts as met if their rounding explains that. */
SMPC_RARE uint32_t excuse(working_set *set, int32_t *violation, int32_t tolerance)
{
    int64_t amplification = (int32_t)1 << RATIO_BITS;
    int32_t i;

    for (i = 0; i < set->count; ++i) {
        amplification += smpc_abs(set->ratio[i]);
    }
    if (*violation > smpc_saturate(amplification >> RATIO_BITS, MAX_EXCUSED) * (int64_t)tolerance) {
        return SMPC_INFEASIBLE;
    }
    set->is_met[set->members[set->count].row] = 1;
    set->excused = *violation > set->excused ? *violation : set->excused;
    *violation = 0;
    return 0;
}

/* Moves v against a unit direction. Returns 0, with v as it was, if that leaves the range. */
static int move_solution(working_set *set, int32_t *v, int64_t distance, const int32_t *direction)
{
    int32_t n = smpc_variables(set->problem);

    if (distance > SMPC_RANGE) {
        return 0;
    }
    subtract(v, SMPC_FITS(distance), direction, n);

    /* |v| is at most the sum of its moves, with room for rounding and for units that are not. */
    set->reach = smpc_clamp(set->reach + (int32_t)distance, 0, SMPC_RANGE);
    set->reach = smpc_clamp(set->reach + ((int32_t)distance >> 8) + N, 0, SMPC_RANGE);
    if (set->reach < SMPC_RANGE || smpc_sum_products(v, v, n) <= (int64_t)SMPC_RANGE * SMPC_RANGE) {
        return 1;
    }
    while (n-- > 0) {
        v[n] += smpc_multiply(SMPC_FITS(distance), direction[n]);
    }
    return 0;
}

/* One iteration: the candidate joins the active rows, or one of them makes way for it.
 * *violation falls to what is left of it, which is 0 only if the candidate is now met. */
static uint32_t iterate(working_set *set, int32_t *v, int32_t *violation, int32_t tolerance)
{
    member *const candidate = &set->members[set->count];
    const int32_t length = factorise(set, set->count);
    int64_t step = MAX_STEP, distance = 0;
    int32_t blocker;

    if (!find_ratios(set)) {
        return SMPC_RANGE_CLAMPED;
    }
    if (set->count == 0) { /* the same as below, for a length of 1 */
        distance = *violation;
        step = (int64_t)smpc_saturate(distance, SMPC_ONE) << HEADROOM;
    } else if (length != 0) {
        distance = divide(*violation, candidate->inverse);
        step = (int64_t)smpc_saturate(distance, SMPC_ONE) * as_ratio(candidate->inverse);
        step >>= RATIO_BITS - HEADROOM;
    }

    blocker = find_blocker(set, length == 0 ? RATIO_NOISE : 0, &step);
    if (blocker >= 0) {
        distance = smpc_round(multiply_wide(step, length), HEADROOM);
    } else if (length == 0) {
        return excuse(set, violation, tolerance);
    }
    if (!move_solution(set, v, distance, candidate->basis)) {
        return SMPC_RANGE_CLAMPED;
    }
    move_multipliers(set, step);

    if (blocker < 0) {
        set->is_met[candidate->row] = 1;
        set->count += 1;
        *violation = 0;
        return 0;
    }
    *violation -= smpc_multiply(SMPC_FITS(distance), length);
    *violation = *violation > 1 ? *violation : 1;
    return release(set, blocker) ? 0 : SMPC_RANGE_CLAMPED;
}

uint32_t smpc_solve_active_set(const smpc_controller *settings, const smpc_problem *problem,
                               smpc_solution *solution)
{
    working_set set;
    uint32_t status = 0;
    int32_t violation = 0, i;

    set.problem = problem;
    set.count = set.excused = set.reach = 0;
    for (i = 0; i < problem->row_count; ++i) {
        set.is_met[i] = 0;
    }
    for (i = 0; i < smpc_variables(problem); ++i) {
        solution->v[i] = 0;
    }

    for (i = 0; status == 0; ++i) {
        if (violation == 0) {
            violation = set.count < problem->row_count ? choose_candidate(&set, solution->v) : 0;
            if (violation <= settings->tolerance) {
                break;
            }
        }
        if (i == settings->max_iterations) {
            status = SMPC_ITERATION_LIMIT;
            break;
        }
        status = iterate(&set, solution->v, &violation, settings->tolerance);
    }
    solution->iterations = i;
    solution->residual = violation > set.excused ? violation : set.excused;
    return status;
}
