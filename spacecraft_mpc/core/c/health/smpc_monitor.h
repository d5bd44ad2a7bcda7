/* Which wheels work: the monitor's verdicts, and the probes that give it evidence. */
#ifndef SMPC_MONITOR_H
#define SMPC_MONITOR_H

#include "smpc_tables.h"

/* What the sensors gave, or the estimator made of it, before any prediction. */
typedef struct {
    smpc_quaternion attitude;
    smpc_rate rate[3];
    smpc_speed wheel_speed[SMPC_WHEELS];
} smpc_measurement;

/* Half of how far each wheel's torque may be changed, within all of its limits. */
typedef struct {
    smpc_torque down[SMPC_WHEELS];
    smpc_torque up[SMPC_WHEELS];
} smpc_room;

/* Compares each wheel's change of speed with the torque that acted on it since the measurement
 * before, and updates failed_wheels. The measurement is within full scale. */
void smpc_watch_wheels(const smpc_tables *tables, smpc_memory *memory,
                       const smpc_measurement *measured);

/* Sets watch.probe, which is zero on entry, to the torques to add in this step. */
void smpc_probe(const smpc_tables *tables, smpc_memory *memory, const smpc_input *now,
                const smpc_room *room, smpc_mask retired_wheels);

#endif
