/* Attitude and gyro bias, from a gyro and a slower sensor of attitude.
 *
 * It is a multiplicative Kalman filter whose noise is the same on every axis, so that its gains are
 * scalars. They are worked out offline, for each number of samples taken. docs/estimator.md has
 * more.
 */
#ifndef SMPC_ESTIMATOR_H
#define SMPC_ESTIMATOR_H

#include "smpc_tables.h"

/* Replaces an input's attitude and rate by their estimates, and returns the estimator's flags.
 * The attitude is a new sample if it differs from the last and is near unit length. Until there
 * has been one, the estimate is all zero, which the controller refuses. */
uint32_t smpc_estimate_motion(const smpc_estimator *estimator, smpc_estimate *estimate,
                              smpc_input *input);

#endif
