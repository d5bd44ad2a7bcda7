/* Number formats. Every one is a 32-bit word, so no struct of them has padding.
 *
 * A field's type gives its format, and the range that smpc_check holds a table's entry to.
 */
#ifndef SMPC_FORMATS_H
#define SMPC_FORMATS_H

#include "smpc_io.h"

/* No working value exceeds this, so the sum of two fits 32 bits, with room for rounding. */
#define SMPC_RANGE (SMPC_ONE - ((int32_t)1 << 20))
#define SMPC_MAX_COUNT ((int32_t)1 << 24)

typedef uint32_t smpc_mask;
typedef int32_t smpc_flag;        /* 0 or 1 */
typedef int32_t smpc_count;       /* from 0 to SMPC_MAX_COUNT */
typedef int32_t smpc_exponent;    /* of two, from 0 to 30 */
typedef int32_t smpc_power;       /* of two, from -1024 to 1024 */
typedef int32_t smpc_q30;         /* Q2.30, from -1 to 1 */
typedef int32_t smpc_share;       /* Q2.30, from 0 to 1 */
typedef int32_t smpc_factor;      /* Q2.30, from 0 to under 2 */
typedef int32_t smpc_bound;       /* the solver's format, Q16.16 by default; within SMPC_RANGE */
typedef int32_t smpc_impulse;     /* Q16.16 of a wheel's torque limit times a period */
typedef smpc_count smpc_abs_impulse;

/* Q2.30 of a full scale: pi for an angle, and else that of smpc_units. */
typedef smpc_q30 smpc_angle;
typedef smpc_q30 smpc_rate;
typedef smpc_q30 smpc_acceleration;
typedef smpc_q30 smpc_torque; /* a wheel's; full scale is its limit */
typedef smpc_q30 smpc_speed;  /* a wheel's; full scale is twice its limit */
typedef smpc_share smpc_abs_angle;
typedef smpc_share smpc_abs_rate;
typedef smpc_share smpc_abs_acceleration;
typedef smpc_share smpc_abs_torque;
typedef smpc_share smpc_abs_speed;

/* Vectors of a bounded length, so that a product with any signal fits. */
typedef smpc_q30 smpc_axis[3];       /* up to 1 */
typedef smpc_q30 smpc_short_axis[3]; /* up to 0.8 */
typedef smpc_q30 smpc_half_axis[3];  /* up to 0.5 */
typedef smpc_half_axis smpc_matrix[3];
typedef smpc_q30 smpc_quaternion[4]; /* x, y, z, w, from body to inertial */

/* The factor mantissa * 2^exponent. The mantissa is below 1 only if the exponent is 0. */
typedef struct {
    smpc_factor mantissa;
    smpc_exponent exponent;
} smpc_gain;

/* A quantity in SI units, mantissa * 2^exponent, with a mantissa from 1/2 to 1. */
typedef struct {
    smpc_share mantissa;
    smpc_power exponent;
} smpc_magnitude;

/* Each word of the tables has one of these codes: that of its type, or of the type that this is
 * defined as. Only the first word of a vector has the vector's. */
enum {
    SMPC_AS_MASK,
    SMPC_AS_FLAG,
    SMPC_AS_COUNT,
    SMPC_AS_EXPONENT,
    SMPC_AS_POWER,
    SMPC_AS_Q30,
    SMPC_AS_SHARE,
    SMPC_AS_FACTOR,
    SMPC_AS_BOUND,
    SMPC_AS_AXIS,
    SMPC_AS_SHORT_AXIS,
    SMPC_AS_HALF_AXIS
};

#endif
