/* Fixed-point arithmetic. Products are exact in 64 bits, and are rounded once. */
#ifndef SMPC_FIXED_H
#define SMPC_FIXED_H

#include "smpc_config.h"
#include "smpc_formats.h"

#ifdef __GNUC__
#define SMPC_INLINE static __inline__
#define SMPC_ALWAYS_INLINE static __inline__ __attribute__((always_inline))
#define SMPC_NO_INLINE static __attribute__((noinline))
#define SMPC_RARE static __attribute__((cold, noinline)) /* so it is built for size */
#else
#define SMPC_INLINE static
#define SMPC_ALWAYS_INLINE static
#define SMPC_NO_INLINE static
#define SMPC_RARE static
#endif

/* Before a loop whose count an export fixes. The host's counts vary, so it would only grow. */
#if defined(__GNUC__) && __GNUC__ >= 8 && SMPC_EQUAL_BLOCKS
#define SMPC_UNROLL _Pragma("GCC unroll 48")
#else
#define SMPC_UNROLL
#endif

/* C leaves the right shift of a negative number to the compiler. */
typedef char smpc_right_shift_is_arithmetic[((int64_t)-3 >> 1) == -2 ? 1 : -1];

/* Narrows a value that is known to fit. The tests define it to check that it does. */
#ifndef SMPC_FITS
#define SMPC_FITS(x) ((int32_t)(x))
#endif

#define SMPC_WORDS(type) ((int32_t)(sizeof(type) / sizeof(int32_t)))

/* mantissa * 2^exponent, with a Q2.30 mantissa from 1 to 2. */
typedef struct {
    int32_t mantissa;
    int exponent;
} smpc_reciprocal;

SMPC_INLINE int32_t smpc_abs(int32_t x)
{
    return x < 0 ? -x : x;
}

SMPC_INLINE int32_t smpc_clamp(int32_t x, int32_t lower, int32_t upper)
{
    return x < lower ? lower : x > upper ? upper : x;
}

/* Whether |x| > limit, in one comparison, for a limit up to full scale. */
SMPC_INLINE int smpc_is_beyond(int32_t x, int32_t limit)
{
    return (uint32_t)x + (uint32_t)limit > 2u * (uint32_t)limit;
}

/* Narrows to 32 bits, saturating at +-limit. */
SMPC_INLINE int32_t smpc_saturate(int64_t x, int32_t limit)
{
    return x > limit ? limit : x < -limit ? -limit : (int32_t)x;
}

SMPC_INLINE int64_t smpc_round(int64_t x, int shift)
{
    return (x + ((int64_t)1 << (shift - 1))) >> shift;
}

/* A sum of up to four products of values within full scale, saturated to full scale. */
SMPC_INLINE int32_t smpc_narrow(int64_t sum)
{
    const int64_t rounded = sum + SMPC_ONE / 2;
    const int32_t top = (int32_t)(rounded >> 32);

    if ((uint32_t)top + SMPC_ONE / 4 >= SMPC_ONE / 2) {
        return top < 0 ? -SMPC_ONE : SMPC_ONE;
    }
    return (int32_t)(rounded >> 30);
}

/* x times a Q2.30 factor. The caller knows that the result fits. */
SMPC_INLINE int32_t smpc_multiply(int32_t x, int32_t factor)
{
    return SMPC_FITS(smpc_round((int64_t)x * factor, 30));
}

/* The exact sum of count >= 1 products. */
SMPC_INLINE int64_t smpc_sum_products(const int32_t *a, const int32_t *b, int32_t count)
{
    const int32_t *const end = a + count;
    int64_t sum = 0;

    do {
        sum += (int64_t)*a++ * *b++;
    } while (a != end);
    return sum;
}

/* x . factors, for Q2.30 factors and count >= 1. The caller knows that the result fits. */
SMPC_INLINE int32_t smpc_dot(const int32_t *x, const int32_t *factors, int32_t count)
{
    int64_t sum = SMPC_ONE / 2;
    int32_t i;

    SMPC_UNROLL
    for (i = 0; i < count; ++i) {
        sum += (int64_t)x[i] * factors[i];
    }
    return SMPC_FITS(sum >> 30);
}

/* The exact cross product. */
SMPC_INLINE void smpc_cross(const int32_t *a, const int32_t *b, int64_t *product)
{
    product[0] = (int64_t)a[1] * b[2] + (int64_t)a[2] * -b[1];
    product[1] = (int64_t)a[2] * b[0] + (int64_t)a[0] * -b[2];
    product[2] = (int64_t)a[0] * b[1] + (int64_t)a[1] * -b[0];
}

SMPC_INLINE int smpc_is_several(smpc_mask wheels)
{
    return (wheels & (wheels - 1)) != 0;
}

/* The failed wheels to do without: all of them, unless too few axes would remain. */
SMPC_INLINE uint32_t smpc_retired(const uint32_t *controllable, uint32_t failed_wheels)
{
    return (controllable[(failed_wheels >> 5) & 7u] >> (failed_wheels & 31u)) & 1u ? failed_wheels
                                                                                   : 0;
}

/* The share of its torque limit that a drive has left at a speed. */
SMPC_INLINE int32_t smpc_torque_left(int32_t droop, int32_t speed)
{
    return SMPC_ONE - smpc_multiply(droop, 2 * smpc_clamp(smpc_abs(speed), 0, SMPC_ONE / 2));
}

/* Clears count words of a struct. */
void smpc_zero(void *words, int32_t count);

/* x times a gain. Both x and the product saturate at +-SMPC_ONE. */
int32_t smpc_scale(int32_t x, const smpc_gain *gain);

/* Copies count >= 1 signals, clamped to full scale. Returns SMPC_INPUT_CLAMPED if any was. */
uint32_t smpc_admit(int32_t *to, const int32_t *from, int32_t count);

/* 1 / sqrt(square), for a Q4.60 square from 1 bit to just over 1, by Newton's iteration. */
smpc_reciprocal smpc_inverse_root(int64_t square);

#endif
