/* Attitude and gyro bias, from a gyro and a slower sensor of attitude.
 *
 * It is a multiplicative Kalman filter whose noise is the same on every axis, so that its gains are
 * scalars. They are worked out offline, for each number of samples taken. docs/estimator.md has
 * more.
 */
#ifndef SMPC_ESTIMATOR_H
#define SMPC_ESTIMATOR_H

#include "smpc.h"

#define SMPC_STAGES 16

typedef struct {
    int32_t samples; /* it serves until this many have been taken */
    int32_t attitude_gain;
    int32_t bias_gain;
    int32_t gate; /* the largest error, as an angle, that noise explains */
} smpc_stage;

typedef struct {
    int32_t interval;    /* periods between samples; 0 for no estimator */
    int32_t is_exact;    /* whether a new sample may equal the last, having no noise */
    int32_t drift;       /* what the gate widens by, in each period that a sample is overdue */
    int32_t scale_error; /* and by this share of the angle turned */
    smpc_gain period_turn;
    smpc_gain angle_to_rate; /* over a period */
    smpc_stage stage[SMPC_STAGES];
} smpc_estimator;

/* All zero is a fresh start. */
typedef struct {
    int32_t attitude[4];
    int32_t rate[3]; /* less the bias */
    int32_t bias[3];
    int32_t sample[4];  /* the last one offered */
    int32_t doubted[3]; /* the error of the last one refused */
    int32_t samples;    /* taken */
    int32_t periods;    /* since the last was */
    int32_t turned;     /* meanwhile */
    int32_t refused;    /* in a row */
    int32_t agreeing;   /* of those, with each other */
} smpc_estimate;

/* Replaces an input's attitude and rate by their estimates, and returns the estimator's flags.
 * The attitude is a new sample if it differs from the last and is near unit length. Until there
 * has been one, the estimate is all zero, which the controller refuses. */
uint32_t smpc_estimate_motion(const smpc_estimator *estimator, smpc_estimate *estimate,
                              smpc_input *input);

#endif
