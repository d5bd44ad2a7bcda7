#include "smpc_vector.h"

#define UNIT_SQUARE ((int64_t)1 << 60)
#define UNIT_ROUNDING ((int64_t)1 << 33) /* four counts of length */

/* x / sqrt(square), given its inverse root, for an x whose square is no larger. */
static int32_t over_root(int32_t x, smpc_reciprocal inverse)
{
    const int32_t raised = x * ((int32_t)1 << inverse.exponent);

    return smpc_limit(smpc_multiply(raised, inverse.mantissa));
}

static int32_t root_from(int64_t square, smpc_reciprocal inverse)
{
    const int32_t lowered = SMPC_FITS(square >> (30 - inverse.exponent));

    return smpc_min(smpc_multiply(lowered, inverse.mantissa), SMPC_ONE);
}

int32_t smpc_root(int64_t square)
{
    if (square <= 0 || square >= UNIT_SQUARE) {
        return square <= 0 ? 0 : SMPC_ONE;
    }
    return root_from(square, smpc_inverse_root(square));
}

int32_t smpc_ratio(int32_t part, int32_t whole)
{
    if (part < 0 || part >= whole) {
        return part < 0 ? 0 : SMPC_ONE;
    }
    return over_root(part, smpc_inverse_root((int64_t)whole * whole));
}

/* Divides up to four values by the root of their square, which it returns. */
SMPC_INLINE int32_t divide_by_length(const int32_t *values, int count, int64_t square,
                                     int32_t *unit)
{
    const int halved = square > UNIT_SQUARE;
    smpc_reciprocal inverse = {0, 0};
    int i;

    if (square != 0) {
        inverse = smpc_inverse_root(halved ? square >> 2 : square);
    }
    for (i = 0; i < count; ++i) {
        unit[i] = over_root(values[i] >> halved, inverse);
    }
    return halved ? SMPC_ONE : root_from(square, inverse);
}

int32_t smpc_direction(const int32_t *vector, int32_t *unit)
{
    return divide_by_length(vector, 3, smpc_sum_products(vector, vector, 3), unit);
}

void smpc_normalise(int32_t *quaternion)
{
    const int64_t square = smpc_sum_products(quaternion, quaternion, 4);

    if (square < UNIT_SQUARE - UNIT_ROUNDING || square > UNIT_SQUARE + UNIT_ROUNDING) {
        (void)divide_by_length(quaternion, 4, square, quaternion);
    }
}

int32_t smpc_length(const int32_t *vector)
{
    return smpc_root(smpc_sum_products(vector, vector, 3));
}

void smpc_clear(int32_t *vector)
{
    vector[0] = vector[1] = vector[2] = 0;
}

void smpc_copy(const int32_t *vector, int32_t *result)
{
    result[0] = vector[0];
    result[1] = vector[1];
    result[2] = vector[2];
}

void smpc_sum(const int32_t *a, const int32_t *b, int32_t *result)
{
    result[0] = smpc_add(a[0], b[0]);
    result[1] = smpc_add(a[1], b[1]);
    result[2] = smpc_add(a[2], b[2]);
}

void smpc_subtract(const int32_t *a, const int32_t *b, int32_t *result)
{
    result[0] = smpc_add(a[0], -b[0]);
    result[1] = smpc_add(a[1], -b[1]);
    result[2] = smpc_add(a[2], -b[2]);
}

void smpc_times(const int32_t *vector, int32_t factor, int32_t *result)
{
    result[0] = smpc_multiply(vector[0], factor);
    result[1] = smpc_multiply(vector[1], factor);
    result[2] = smpc_multiply(vector[2], factor);
}

void smpc_amplify(const int32_t *vector, const smpc_gain *gain, int32_t *result)
{
    int i;

    for (i = 0; i < 3; ++i) {
        result[i] = smpc_convert(vector[i], gain);
    }
}

void smpc_half_cross(const int32_t *a, const int32_t *b, int32_t *result)
{
    int64_t product[3];
    int i;

    smpc_cross(a, b, product);
    for (i = 0; i < 3; ++i) {
        result[i] = SMPC_FITS(smpc_round(product[i], 31));
    }
}

void smpc_apply(const int32_t (*matrix)[3], const int32_t *vector, int32_t *result)
{
    result[0] = smpc_dot3(matrix[0], vector);
    result[1] = smpc_dot3(matrix[1], vector);
    result[2] = smpc_dot3(matrix[2], vector);
}
