#include "smpc_fixed.h"

void smpc_zero(void *words, int32_t count)
{
    while (count-- > 0) {
        ((int32_t *)words)[count] = 0;
    }
}

int32_t smpc_scale(int32_t x, const smpc_gain *gain)
{
    const int32_t limit = SMPC_ONE >> gain->exponent;
    int32_t product;

    if (smpc_is_beyond(x, limit)) {
        x = x < 0 ? -limit : limit;
    }
    product = smpc_multiply(x * ((int32_t)1 << gain->exponent), gain->mantissa);
    return smpc_is_beyond(product, SMPC_ONE) ? (product < 0 ? -SMPC_ONE : SMPC_ONE) : product;
}

uint32_t smpc_admit(int32_t *to, const int32_t *from, int32_t count)
{
    const int32_t *const end = from + count;
    uint32_t status = 0;

    do {
        int32_t x = *from++;

        if (smpc_is_beyond(x, SMPC_ONE)) {
            x = x < 0 ? -SMPC_ONE : SMPC_ONE;
            status = SMPC_INPUT_CLAMPED;
        }
        *to++ = x;
    } while (from != end);
    return status;
}

#if defined(__GNUC__) && (defined(__ARM_FEATURE_CLZ) || defined(__x86_64__))
/* Shifts a square up by as many pairs of bits as keep it below 1, and returns how many. */
SMPC_INLINE int normalise(int64_t *square)
{
    const int spare = __builtin_clzll((uint64_t)*square | 1u) - 4;
    const int pairs = spare < 0 ? 0 : spare >> 1;

    *square <<= 2 * pairs;
    return pairs;
}
#else
/* Shifts a square up by an even number of bits, if it stays below 1. */
SMPC_INLINE void raise_below(int64_t *square, int bits, int *exponent)
{
    if ((uint32_t)(*square >> 32) < (uint32_t)1 << (28 - bits)) {
        *square <<= bits;
        *exponent += bits >> 1;
    }
}

SMPC_INLINE int normalise(int64_t *square)
{
    int pairs = 0;

    raise_below(square, 28, &pairs);
    raise_below(square, 16, &pairs);
    raise_below(square, 8, &pairs);
    raise_below(square, 4, &pairs);
    raise_below(square, 2, &pairs);
    return pairs;
}
#endif

smpc_reciprocal smpc_inverse_root(int64_t square)
{
    smpc_reciprocal result;
    uint32_t x, y;
    int i;

    result.exponent = normalise(&square);
    x = (uint32_t)(square >> 29); /* Q1.31, from 1/4 to 1 */

    /* 2.13 - 1.215 x is within 9%; four iterations take that below one bit. */
    y = 2287070085u - (uint32_t)(((uint64_t)x * 2609192632u) >> 32);
    SMPC_UNROLL
    for (i = 0; i < 4; ++i) {
        const uint32_t xy = (uint32_t)(((uint64_t)x * y) >> 30);
        const uint32_t xyy = (uint32_t)(((uint64_t)xy * y) >> 31);

        y = (uint32_t)(((uint64_t)y * (0xC0000000u - xyy)) >> 31);
    }
    result.mantissa = y > 0x7FFFFFFFu ? 0x7FFFFFFF : (int32_t)y;
    return result;
}
