/* The flight core: estimator, predictor, governor and controller, in integer arithmetic.
 *
 * It has no heap, library, floating point, recursion or static data that changes. All that
 * depends on the spacecraft is in tables, made offline. smpc_config.h sizes the arrays and
 * selects the parts to build. docs/core.md argues that no value can wrap around.
 */
#ifndef SMPC_LOOP_H
#define SMPC_LOOP_H

#include "smpc_tables.h"

/* The stages of a step. A loop that is split among processes gives each its own. The predictor
 * runs once in any call that governs or controls. */
#define SMPC_ESTIMATE 0x1u
#define SMPC_GOVERN 0x2u /* the input's reference is then the target */
#define SMPC_CHECK_SENSORS 0x4u
#define SMPC_CONTROL 0x8u
#define SMPC_CONTROLLER_ALONE (SMPC_CHECK_SENSORS | SMPC_CONTROL)
#define SMPC_WHOLE_LOOP (SMPC_ESTIMATE | SMPC_GOVERN | SMPC_CONTROLLER_ALONE)

/* What passes from stage to stage, in the tables' own scales. */
typedef struct {
    smpc_input now; /* at the end: the predicted state, and what the controller followed */
    smpc_reference reference;
} smpc_signals;

/* smpc_loop.c */

/* One step of these stages. */
void smpc_run(const smpc_tables *tables, smpc_memory *memory, smpc_mask stages,
              const smpc_input *input, smpc_signals *signals, smpc_output *output);

/* The same for SMPC_WHOLE_LOOP, and for SMPC_CONTROLLER_ALONE. */
void smpc_fly(const smpc_tables *tables, smpc_memory *memory, const smpc_input *input,
              smpc_output *output);
void smpc_step(const smpc_tables *tables, smpc_memory *memory, const smpc_input *input,
               smpc_output *output);

/* Forgets everything. */
void smpc_reset(smpc_memory *memory);

/* After a gap in the steps, in which the wheels had no torque. It keeps what is still true:
 * verdicts, the ground's orders, the gyro's bias, the integral and the cones' directions. */
void smpc_resume(smpc_memory *memory);

/* Takes the last torque, the verdicts and the latency from a controller that ran elsewhere. Its
 * torque is in the tables' own scale. */
void smpc_follow(smpc_memory *memory, const smpc_output *last);

/* smpc_interface.c */

/* Copies the fields that the tables read, in their own scales. Returns flags. */
uint32_t smpc_read_input(const smpc_tables *tables, const smpc_input *input, smpc_input *own);

/* From the tables' own scales to the export's. */
void smpc_convert_output(const smpc_tables *tables, smpc_output *output);

/* smpc_telemetry.c */

/* Sets the tracking error and on_target, from the predicted state and the target. */
void smpc_report_tracking(const smpc_tables *tables, const smpc_input *now, smpc_share latency,
                          smpc_output *output);

#endif
