/* Roots, ratios and vectors. Given values within full scale, each returns values within it. */
#ifndef SMPC_VECTOR_H
#define SMPC_VECTOR_H

#include "smpc_fixed.h"

SMPC_INLINE int32_t smpc_min(int32_t a, int32_t b)
{
    return a < b ? a : b;
}

SMPC_INLINE int32_t smpc_max(int32_t a, int32_t b)
{
    return a > b ? a : b;
}

/* a + b, saturated a count short of full scale, which takes one comparison. The sum is tested
 * unsigned, as two whole full scales would not fit a signed word. */
SMPC_INLINE int32_t smpc_add(int32_t a, int32_t b)
{
    const uint32_t raised = (uint32_t)a + (uint32_t)b + SMPC_ONE;

    return raised >> 31 ? (b >> 31) ^ (SMPC_ONE - 1) : a + b;
}

SMPC_INLINE int32_t smpc_limit(int32_t x)
{
    return smpc_add(0, x);
}

/* a . b. The caller knows that the product of their lengths is under two. */
SMPC_INLINE int32_t smpc_dot3(const int32_t *a, const int32_t *b)
{
    return SMPC_FITS(
        smpc_round((int64_t)a[0] * b[0] + (int64_t)a[1] * b[1] + (int64_t)a[2] * b[2], 30));
}

/* As smpc_scale, but quicker for a gain below one. */
SMPC_INLINE int32_t smpc_convert(int32_t x, const smpc_gain *gain)
{
    return gain->mantissa < SMPC_ONE ? smpc_multiply(x, gain->mantissa) : smpc_scale(x, gain);
}

SMPC_INLINE int smpc_is_longer(const int32_t *vector, int32_t length)
{
    return smpc_sum_products(vector, vector, 3) > (int64_t)length * length;
}

SMPC_INLINE int smpc_is_zero(const int32_t *vector)
{
    return (vector[0] | vector[1] | vector[2]) == 0;
}

/* The root of a product of two values, or of a sum of such products. */
int32_t smpc_root(int64_t square);

/* part / whole, held between 0 and 1. It is 1 if the whole is 0 and the part is not negative. */
int32_t smpc_ratio(int32_t part, int32_t whole);

/* Returns a vector's length, and sets its direction, which is zero if the vector is. The two
 * arrays may be the same. */
int32_t smpc_direction(const int32_t *vector, int32_t *unit);

/* Gives a quaternion unit length. */
void smpc_normalise(int32_t *quaternion);

/* On three values each. The result may be one of the arguments, but for the last two. */
int32_t smpc_length(const int32_t *vector);
void smpc_clear(int32_t *vector);
void smpc_copy(const int32_t *vector, int32_t *result);
void smpc_sum(const int32_t *a, const int32_t *b, int32_t *result);
void smpc_subtract(const int32_t *a, const int32_t *b, int32_t *result);
void smpc_times(const int32_t *vector, int32_t factor, int32_t *result);
void smpc_amplify(const int32_t *vector, const smpc_gain *gain, int32_t *result);
void smpc_half_cross(const int32_t *a, const int32_t *b, int32_t *result);
/* For a matrix that stretches no vector by more than a half. */
void smpc_apply(const int32_t (*matrix)[3], const int32_t *vector, int32_t *result);

#endif
