/* The parts of a step that only the flight formulation has. Both return status flags. */
#ifndef SMPC_FLIGHT_H
#define SMPC_FLIGHT_H

#include "smpc_fixed.h"

/* Fills the parameters from SMPC_P_ERROR on. The wheel speeds must be in place. */
uint32_t smpc_track(const smpc_settings *settings, const smpc_input *input, int32_t *parameters);

/* Compares each wheel's change of speed with its last torque, and updates failed_wheels. */
uint32_t smpc_monitor(const smpc_settings *settings, smpc_state *state, const int32_t *parameters);

#endif
