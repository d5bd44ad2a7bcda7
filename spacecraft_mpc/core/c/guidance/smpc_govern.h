/* The two formulations' governors, and what they share. */
#ifndef SMPC_GOVERN_H
#define SMPC_GOVERN_H

#include "smpc_governor.h"
#include "smpc_rotation.h"
#include "smpc_vector.h"

/* Each is given an integral within full scale and a reference of zeros, and returns its flags. */
uint32_t smpc_govern_paper(const smpc_governor *governor, smpc_plan *plan, const smpc_input *input,
                           smpc_reference *reference);
uint32_t smpc_govern_flight(const smpc_governor *governor, smpc_plan *plan, const smpc_input *input,
                            uint32_t health, int32_t latency, smpc_reference *reference);

/* Adds one period of an error to an axis of the integral, and loses none of it to rounding. */
void smpc_integrate(const smpc_governor *governor, smpc_plan *plan, int axis, int32_t error);

/* Whether roll, pitch and yaw are beyond a wall. */
int smpc_is_outside(const smpc_zone *zone, const int32_t *angles);

/* Moves the angles inside the margins. Returns a bit for each that it moved. */
uint32_t smpc_confine(const smpc_zone *zone, int32_t *angles);

#endif
