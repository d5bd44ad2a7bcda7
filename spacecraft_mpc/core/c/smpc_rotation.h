/* Angles and attitudes. An angle's full scale is pi. A quaternion is x, y, z, w, and a turn is an
 * axis times an angle. */
#ifndef SMPC_ROTATION_H
#define SMPC_ROTATION_H

#include "smpc_fixed.h"

#define SMPC_RIGHT_ANGLE (SMPC_ONE / 2)

/* The same direction, for an angle of up to two full scales. */
SMPC_INLINE int32_t smpc_wrap(int64_t angle)
{
    const int64_t whole_turn = 2 * (int64_t)SMPC_ONE;

    return SMPC_FITS(angle > SMPC_ONE ? angle - whole_turn
                                      : angle < -SMPC_ONE ? angle + whole_turn : angle);
}

/* Whether a quaternion's length is from 0.9 to 1.1. */
SMPC_INLINE int smpc_is_attitude(const int32_t *quaternion)
{
    const int64_t square = smpc_sum_products(quaternion, quaternion, 4) >> 30;

    return square >= 81 * (SMPC_ONE / 100) && square <= 121 * (SMPC_ONE / 100);
}

/* conjugate(from) * to, with the sign that takes the short way round. */
SMPC_INLINE void smpc_difference(const int32_t *from, const int32_t *to, int32_t *difference)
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

int32_t smpc_sine(int32_t angle);
int32_t smpc_cosine(int32_t angle);
int32_t smpc_arctangent(int32_t y, int32_t x);

/* The shortest turn from one attitude to another, in the body frame of either. */
void smpc_turn_between(const int32_t *from, const int32_t *to, int32_t *turn);

/* An attitude after a turn of up to pi in its own frame. The result may be the argument. */
void smpc_turn(const int32_t *attitude, const int32_t *turn, int32_t *result);

#endif
