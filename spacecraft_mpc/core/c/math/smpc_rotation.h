/* Angles and attitudes. An angle's full scale is pi. A quaternion is x, y, z, w, and a turn is an
 * axis times an angle. */
#ifndef SMPC_ROTATION_H
#define SMPC_ROTATION_H

#include "smpc_fixed.h"

#define SMPC_RIGHT_ANGLE (SMPC_ONE / 2)
#define SMPC_INVERSE_PI 341782638 /* Q2.30, and so one radian */

/* The same direction, for an angle of up to two full scales. */
SMPC_INLINE int32_t smpc_wrap(int64_t angle)
{
    const int64_t whole_turn = 2 * (int64_t)SMPC_ONE;

    return SMPC_FITS(angle > SMPC_ONE ? angle - whole_turn
                                      : angle < -SMPC_ONE ? angle + whole_turn : angle);
}

/* conjugate(from) * to, with the sign that takes the short way round. */
void smpc_difference(const int32_t *from, const int32_t *to, int32_t *difference);

/* A vector in the frame that an attitude turns from. The result may be the argument. */
void smpc_to_body(const int32_t *attitude, const int32_t *vector, int32_t *result);

/* Copies a quaternion, within full scale and in the same direction. Returns 0, and leaves zeros,
 * if its length is not from 0.9 to 1.1. The two arrays may be the same. */
int smpc_read_attitude(const int32_t *input, int32_t *attitude);

int32_t smpc_sine(int32_t angle);
int32_t smpc_cosine(int32_t angle);
int32_t smpc_arctangent(int32_t y, int32_t x);

/* The shortest turn from one attitude to another, in the body frame of either. */
void smpc_turn_between(const int32_t *from, const int32_t *to, int32_t *turn);

/* An attitude after a turn of up to pi in its own frame. The result may be the argument. */
void smpc_turn(const int32_t *attitude, const int32_t *turn, int32_t *result);

#endif
