/* The controller: a constrained attitude MPC, and the magnetorquers beside it. */
#ifndef SMPC_CONTROLLER_H
#define SMPC_CONTROLLER_H

#include "smpc_monitor.h"

/* smpc_controller.c */

/* Sets the commands, which are zero on entry, and the solver's figures. `now` is the predicted
 * state with its reference. Returns `flags`, some of which may end all torque, with its own. */
uint32_t smpc_control(const smpc_tables *tables, smpc_memory *memory,
                      const smpc_measurement *measured, const smpc_input *now, smpc_mask flags,
                      smpc_output *output);

/* smpc_track.c */

/* Fills the parameters from SMPC_P_ERROR on, and sets any dipoles, unless it returns
 * SMPC_INVALID_INPUT. The wheel speeds must be in place. */
uint32_t smpc_track(const smpc_tables *tables, const smpc_input *input, smpc_q30 *parameters,
                    smpc_q30 *dipole);

#if SMPC_TORQUERS
/* smpc_magnets.c */

/* Sets the dipoles, unless it returns SMPC_NO_FIELD, and the torque that they will give. */
uint32_t smpc_unload(const smpc_magnets *magnets, const int32_t *field, const smpc_rate *rate,
                     const smpc_q30 *momentum, smpc_q30 *dipole, smpc_q30 *torque);
#endif

/* smpc_speeds.c */

/* Moves commands.speed on by a period of commands.torque. */
void smpc_command_speeds(const smpc_predictor *predictor, smpc_memory *memory,
                         const smpc_speed *speeds, int is_controlling);

#endif
