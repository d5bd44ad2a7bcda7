/* The parts of the controller's step that only the flight formulation has. */
#ifndef SMPC_FLIGHT_H
#define SMPC_FLIGHT_H

#include "smpc_fixed.h"

#define SMPC_LAG_SHARE 678734542 /* 1 - 1/e: what a lag of one period does in a period */

/* Half of how far each wheel's torque may be changed, within all of its limits. */
typedef struct {
    int32_t down[SMPC_WHEELS];
    int32_t up[SMPC_WHEELS];
} smpc_room;

SMPC_INLINE int smpc_is_several(uint32_t wheels)
{
    return (wheels & (wheels - 1)) != 0;
}

/* Fills the parameters from SMPC_P_ERROR on, and sets any dipoles, unless it returns
 * SMPC_INVALID_INPUT. The wheel speeds must be in place. */
uint32_t smpc_track(const smpc_design *design, const smpc_input *input, int32_t *parameters,
                    int32_t *dipole);

#if SMPC_TORQUERS
/* Sets the dipoles, unless it returns SMPC_NO_FIELD, and the torque that they will give. */
uint32_t smpc_unload(const smpc_magnets *magnets, const int32_t *field, const int32_t *rate,
                     const int32_t *momentum, int32_t *dipole, int32_t *torque);
#endif

/* Compares each wheel's change of speed with the torque that acted on it since the measurement
 * before, and updates failed_wheels. */
void smpc_watch_wheels(const smpc_design *design, smpc_state *state, const smpc_input *measured);

/* The same for the first release's tables, which have no other use for it. */
void smpc_watch_wheels_v1(const smpc_settings *settings, smpc_state *state,
                          const int32_t *parameters);

/* Sets watch.probe, which is zero on entry, to the torques to add in this step. */
void smpc_probe(const smpc_design *design, smpc_state *state, const smpc_input *now,
                const smpc_room *room, uint32_t retired_wheels);

/* Turns the measurement in an input into the state to steer. Returns flags. */
uint32_t smpc_predict(const smpc_predictor *predictor, smpc_history *history,
                      const int32_t *last_torque, uint32_t wheel_news, smpc_input *input);

/* Updates history->latency, from this period's steps in torque and its gain of rate. */
void smpc_time_response(const smpc_predictor *predictor, smpc_history *history,
                        const int32_t *steps, const int32_t *gain);

/* A wheel's speed after it has spun up in space, and the body has gained a rate. */
int32_t smpc_speed_after(const smpc_drive *drive, int32_t speed, int32_t spun,
                         const int32_t *rate_gained);

/* Moves state->speed on by a period of state->torque. */
void smpc_command_speeds(const smpc_predictor *predictor, smpc_state *state, const int32_t *speeds,
                         int is_controlling);

#endif
