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

/* a + b, saturated. It compares before it adds, as two full scales do not fit 32 bits. */
SMPC_INLINE int32_t smpc_add(int32_t a, int32_t b)
{
    return b < 0 ? smpc_max(a + b, -SMPC_ONE) : a > SMPC_ONE - b ? SMPC_ONE : a + b;
}

/* a . b. The caller knows that the product of their lengths is under two. */
SMPC_INLINE int32_t smpc_dot3(const int32_t *a, const int32_t *b)
{
    return SMPC_FITS(
        smpc_round((int64_t)a[0] * b[0] + (int64_t)a[1] * b[1] + (int64_t)a[2] * b[2], 30));
}

SMPC_INLINE int smpc_is_zero(const int32_t *vector)
{
    return (vector[0] | vector[1] | vector[2]) == 0;
}

/* The root of a product of two values, or of a sum of such products. */
int32_t smpc_root(int64_t square);

/* part / whole, held between 0 and 1. It is 1 if the whole is 0 and the part is not negative. */
int32_t smpc_ratio(int32_t part, int32_t whole);

/* Returns the length of 3 or 4 values, and sets their direction, which is zero if they are.
 * The two arrays may be the same. */
int32_t smpc_direction(const int32_t *vector, int32_t count, int32_t *unit);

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
