/* The predictor: from a late measurement to the state that the next torque will act on. */
#ifndef SMPC_PREDICTOR_H
#define SMPC_PREDICTOR_H

#include "smpc_tables.h"

#define SMPC_LAG_SHARE 678734542 /* 1 - 1/e: what a lag of one period does in a period */

/* smpc_predict.c */

/* Turns the measurement in an input into the state to steer. `health` is the failed wheels, and
 * SMPC_DRIVES_IN_DOUBT if it is up. Returns flags. */
uint32_t smpc_predict(const smpc_predictor *predictor, smpc_history *history,
                      const smpc_torque *last_torque, smpc_mask health, smpc_input *input);

/* J^-1 (H x w), where H is the momentum of body and wheels together. */
void smpc_gyroscopic_acceleration(const smpc_predictor *predictor, const smpc_rate *rate,
                                  const smpc_speed *wheel_speed, smpc_acceleration *acceleration);

/* A wheel's speed after it has spun up in space, and the body has gained a rate. */
smpc_speed smpc_speed_after(const smpc_drive *drive, smpc_speed speed, smpc_speed spun,
                            const smpc_rate *rate_gained);

/* smpc_latency.c */

/* Updates history->latency, from this period's steps in torque and its gain of rate. */
void smpc_time_response(const smpc_predictor *predictor, smpc_history *history,
                        const smpc_torque *steps, const smpc_rate *gain);

#endif
