/* The parts of a step that only the flight formulation has. */
#ifndef SMPC_FLIGHT_H
#define SMPC_FLIGHT_H

#include "smpc_fixed.h"

/* Fills the parameters from SMPC_P_ERROR on, unless it returns SMPC_INVALID_INPUT. The wheel
 * speeds must be in place. */
uint32_t smpc_track(const smpc_settings *settings, const smpc_input *input, int32_t *parameters);

/* The flags that say what is believed of the wheels. */
uint32_t smpc_failure_status(const smpc_settings *settings, uint32_t failed_wheels);

/* Compares each wheel's change of speed with its last torque, and updates failed_wheels. */
void smpc_monitor(const smpc_settings *settings, smpc_state *state, const int32_t *parameters);

#endif
