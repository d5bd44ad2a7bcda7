/* The functions are Taylor series, cut where the next term is under one count. */
#include "smpc_rotation.h"

#include "smpc_vector.h"

#define HALF_PI 1686629713        /* Q2.30 */
#define TAN_EIGHTH_PI 444758426   /* Q2.30 */
#define HALF_PI_SQUARED 2649351758u /* Q2.30 */
#define UNIT_SQUARE ((uint32_t)1 << 26)      /* the top word, for half of a unit quaternion */
#define SHRINKING (907 * (SMPC_ONE / 1000)) /* brings the longest valid one within full scale */
#define TERMS 7
#define ARCTANGENT_TERMS 10

/* For x in right angles, the term in x^n is that in x^(n - 2), times -x^2 and this. */
#define STEP(n) ((int32_t)(HALF_PI_SQUARED / ((n) * ((n) - 1))))

static const int32_t sine_steps[TERMS] = {STEP(15), STEP(13), STEP(11), STEP(9),
                                          STEP(7),  STEP(5),  STEP(3)};
static const int32_t cosine_steps[TERMS] = {STEP(14), STEP(12), STEP(10), STEP(8),
                                            STEP(6),  STEP(4),  STEP(2)};

void smpc_difference(const int32_t *from, const int32_t *to, int32_t *difference)
{
    const int32_t scalar = smpc_narrow(smpc_sum_products(from, to, 4));
    int64_t across[3];
    int i;

    smpc_cross(to, from, across);
    for (i = 0; i < 3; ++i) {
        const int32_t part =
            smpc_narrow(across[i] + (int64_t)from[3] * to[i] - (int64_t)to[3] * from[i]);

        difference[i] = scalar < 0 ? -part : part;
    }
    difference[3] = smpc_abs(scalar);
}

/* v + 2 (w t + t x e), with t = v x e. */
void smpc_to_body(const int32_t *attitude, const int32_t *vector, int32_t *result)
{
    int32_t turned[3];
    int64_t across[3];
    int i;

    smpc_cross(vector, attitude, across);
    for (i = 0; i < 3; ++i) {
        turned[i] = smpc_narrow(across[i]);
    }
    smpc_cross(turned, attitude, across);
    for (i = 0; i < 3; ++i) {
        const int64_t half_change = across[i] + (int64_t)attitude[3] * turned[i];

        result[i] = smpc_saturate(vector[i] + smpc_round(half_change, 29), SMPC_ONE);
    }
}

int smpc_read_attitude(const int32_t *input, int32_t *attitude)
{
    const int32_t x = input[0] >> 1, y = input[1] >> 1, z = input[2] >> 1, w = input[3] >> 1;
    const uint32_t square =
        (uint32_t)(((int64_t)x * x + (int64_t)y * y + (int64_t)z * z + (int64_t)w * w) >> 32);
    const int is_valid = square >= 81 * (UNIT_SQUARE / 100) && square <= 121 * (UNIT_SQUARE / 100);
    int beyond = !is_valid, i;

    for (i = 0; i < 4; ++i) {
        beyond |= smpc_is_beyond(input[i], SMPC_ONE);
        attitude[i] = input[i];
    }
    for (i = 0; i < 4 && beyond; ++i) {
        attitude[i] = is_valid ? smpc_multiply(attitude[i], SHRINKING) : 0;
    }
    return is_valid;
}

/* A series that begins with 1, for a square up to 1. Below 1/256, four terms are enough. */
static int32_t series(const int32_t *steps, int32_t square)
{
    int32_t sum = SMPC_ONE;
    int k;

    for (k = square < SMPC_ONE / 256 ? TERMS - 3 : 0; k < TERMS; ++k) {
        sum = SMPC_ONE - smpc_multiply(smpc_multiply(sum, square), steps[k]);
    }
    return sum;
}

/* sin(x) / x, for x in right angles. */
static int32_t sine_over(int32_t square)
{
    return smpc_multiply(series(sine_steps, square), HALF_PI);
}

#if SMPC_WITH_ZONE || SMPC_CONES
int32_t smpc_sine(int32_t angle)
{
    const int32_t size = smpc_abs(angle), x = 2 * smpc_min(size, SMPC_ONE - size);
    const int32_t sine = smpc_min(smpc_multiply(x, sine_over(smpc_multiply(x, x))), SMPC_ONE);

    return angle < 0 ? -sine : sine;
}

int32_t smpc_cosine(int32_t angle)
{
    return angle == 0 ? SMPC_ONE : smpc_sine(SMPC_RIGHT_ANGLE - smpc_abs(angle));
}
#endif

/* For a tangent from 0 to tan(pi / 8). */
static int32_t small_arctangent(int32_t tangent)
{
    static const int32_t terms[ARCTANGENT_TERMS] = {
        SMPC_ONE / 19, SMPC_ONE / 17, SMPC_ONE / 15, SMPC_ONE / 13, SMPC_ONE / 11,
        SMPC_ONE / 9,  SMPC_ONE / 7,  SMPC_ONE / 5,  SMPC_ONE / 3,  SMPC_ONE};
    const int32_t square = smpc_multiply(tangent, tangent);
    int32_t sum = 0;
    int k;

    for (k = 0; k < ARCTANGENT_TERMS; ++k) {
        sum = terms[k] - smpc_multiply(sum, square);
    }
    return smpc_multiply(tangent, smpc_multiply(sum, SMPC_INVERSE_PI));
}

int32_t smpc_arctangent(int32_t y, int32_t x)
{
    const int32_t lesser = smpc_min(smpc_abs(x), smpc_abs(y));
    const int32_t greater = smpc_max(smpc_abs(x), smpc_abs(y));
    int32_t angle = 0;

    if (lesser > smpc_multiply(greater, TAN_EIGHTH_PI)) {
        const int32_t half_gap = (greater - lesser) >> 1;

        angle = SMPC_RIGHT_ANGLE / 2 - small_arctangent(smpc_ratio(half_gap, greater - half_gap));
    } else if (lesser != 0) {
        angle = small_arctangent(smpc_ratio(lesser, greater));
    }
    angle = smpc_abs(y) > smpc_abs(x) ? SMPC_RIGHT_ANGLE - angle : angle;
    angle = x < 0 ? SMPC_ONE - angle : angle;
    return y < 0 ? -angle : angle;
}

void smpc_turn_between(const int32_t *from, const int32_t *to, int32_t *turn)
{
    int32_t difference[4], sine;

    smpc_difference(from, to, difference);
    /* Below 2 mrad, the angle is twice the sine of its half, to within a count. */
    if (difference[3] > SMPC_ONE - SMPC_ONE / 2097152 &&
        !smpc_is_longer(difference, SMPC_ONE / 1024)) {
        smpc_times(difference, 2 * SMPC_INVERSE_PI, turn);
        return;
    }
    sine = smpc_direction(difference, turn);
    smpc_times(turn, 2 * smpc_arctangent(sine, difference[3]), turn);
}

void smpc_turn(const int32_t *attitude, const int32_t *turn, int32_t *result)
{
    int32_t by[4], square, factor, scalar;
    int64_t across[3];
    int i;

    if (smpc_is_zero(turn)) {
        smpc_copy(attitude, result);
        result[3] = attitude[3];
        return;
    }
    /* q = (axis sin(a / 2), cos(a / 2)). An angle a over pi is also a / 2 in right angles. */
    square = smpc_narrow(smpc_sum_products(turn, turn, 3));
    factor = sine_over(square);
    for (i = 0; i < 3; ++i) {
        by[i] = smpc_limit(smpc_multiply(turn[i], factor));
    }
    by[3] = series(cosine_steps, square);

    smpc_cross(attitude, by, across);
    scalar = smpc_narrow((int64_t)attitude[3] * by[3] - smpc_sum_products(attitude, by, 3));
    for (i = 0; i < 3; ++i) {
        result[i] =
            smpc_narrow(across[i] + (int64_t)attitude[3] * by[i] + (int64_t)by[3] * attitude[i]);
    }
    result[3] = scalar;
}
