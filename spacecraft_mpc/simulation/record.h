/* What the compiled loop is told, and what it keeps of each step. */
#ifndef RECORD_H
#define RECORD_H

#include "plant.h"

/* A run stops after a step that changes its failed wheels, or one of these governor flags. */
typedef struct {
    uint32_t is_on, flags, last_flags, last_failed_wheels;
} loop_watch;

/* Columns of a trajectory. The reference and the residual are in the core's counts. */
typedef struct {
    quaternion attitude;
    vector rate;
    double wheel_speeds[PLANT_WHEELS], torque[PLANT_WHEELS], dipoles[PLANT_TORQUERS];
    int32_t reference[4];
    int32_t status, governor_status, failed_wheels, iterations, residual;
} loop_record;

#endif
