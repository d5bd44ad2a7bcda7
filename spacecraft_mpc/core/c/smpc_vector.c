#include "smpc_vector.h"

#define UNIT_SQUARE ((int64_t)1 << 60)

/* x / sqrt(square), given its inverse root, for an x whose square is no larger. */
static int32_t over_root(int32_t x, smpc_reciprocal inverse)
{
    const int32_t raised = x * ((int32_t)1 << inverse.exponent);

    return smpc_clamp(smpc_multiply(raised, inverse.mantissa), -SMPC_ONE, SMPC_ONE);
}

static int32_t root_from(int64_t square, smpc_reciprocal inverse)
{
    const int32_t lowered = SMPC_FITS(smpc_round(square, 30 - inverse.exponent));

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

int32_t smpc_direction(const int32_t *vector, int32_t count, int32_t *unit)
{
    const int64_t square = smpc_sum_products(vector, vector, count);
    const int halved = square > UNIT_SQUARE;
    smpc_reciprocal inverse = {0, 0};
    int32_t i;

    if (square != 0) {
        inverse = smpc_inverse_root(halved ? square >> 2 : square);
    }
    for (i = 0; i < count; ++i) {
        unit[i] = over_root(vector[i] >> halved, inverse);
    }
    return halved ? SMPC_ONE : root_from(square, inverse);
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
    int i;

    for (i = 0; i < 3; ++i) {
        result[i] = smpc_add(a[i], b[i]);
    }
}

void smpc_subtract(const int32_t *a, const int32_t *b, int32_t *result)
{
    int i;

    for (i = 0; i < 3; ++i) {
        result[i] = smpc_add(a[i], -b[i]);
    }
}

void smpc_times(const int32_t *vector, int32_t factor, int32_t *result)
{
    int i;

    for (i = 0; i < 3; ++i) {
        result[i] = smpc_multiply(vector[i], factor);
    }
}

void smpc_amplify(const int32_t *vector, const smpc_gain *gain, int32_t *result)
{
    int i;

    for (i = 0; i < 3; ++i) {
        result[i] = smpc_scale(vector[i], gain);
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
    int i;

    for (i = 0; i < 3; ++i) {
        result[i] = smpc_dot3(matrix[i], vector);
    }
}
