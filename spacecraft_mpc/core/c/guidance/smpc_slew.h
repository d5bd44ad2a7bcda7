/* The parts of the flight governor: what the wheels can give, and the slew law. */
#ifndef SMPC_SLEW_H
#define SMPC_SLEW_H

#include "smpc_walls.h"

/* A vector v is inside if |normal . v + load| <= face, for every face. */
typedef struct {
    int32_t face[SMPC_FACES];
    int32_t load[SMPC_FACES];
} smpc_envelope;

/* What this step can plan with. */
typedef struct {
    const smpc_slew_settings *settings;
    int32_t torque_share; /* of the wheels' limits */
    uint32_t retired_wheels;
    int32_t wheel_speed[SMPC_WHEELS];
    int32_t least_margin;   /* of any wheel's speed */
    int32_t momentum[3];    /* of body and wheels together */
    int32_t gyroscopic[3];  /* rate x momentum */
    int32_t peak_speed;     /* of a slew that has fallen behind */
    int32_t authority;      /* the share of the expected acceleration that the wheels deliver */
    int32_t least_torque;   /* what the plan may use in every direction */
    smpc_envelope torque;   /* of that torque, while no wheel is near its speed limit */
    smpc_envelope capacity; /* of the body's momentum, given what the wheels hold */
} smpc_array;

/* smpc_envelope.c */

/* Given the torque share, fills all but the authority. Returns flags. */
uint32_t smpc_survey(const smpc_slew_settings *settings, const int32_t *rate,
                     const int32_t *wheel_speed, uint32_t failed_wheels, smpc_array *array);

/* A pace is the share of its margin of speed that a wheel may spend in each period. This says
 * whether it may leave any wheel short of the planned torque. */
int smpc_is_held_back(const smpc_array *array, int32_t pace);

/* The planned torque: that which can be kept up at a pace, or all of it. */
void smpc_lasting_torque(const smpc_array *array, int32_t pace, smpc_envelope *envelope);
void smpc_full_torque(const smpc_array *array, smpc_envelope *envelope);

void smpc_add_load(const smpc_slew_settings *settings, const int32_t *load,
                   smpc_envelope *envelope);

/* The largest s up to 1 for which s * vector is inside. */
int32_t smpc_reach(const smpc_slew_settings *settings, const smpc_envelope *envelope,
                   const int32_t *vector);

/* rate x momentum. */
void smpc_gyroscopic(const smpc_array *array, const int32_t *rate, int32_t *torque);

/* smpc_slew.c */

/* The turn that is made while braking to rest with a share of what is planned, from a rate that an
 * acceleration has led to. */
void smpc_stopping_turn(const smpc_array *array, int32_t caution, const int32_t *rate,
                        const int32_t *acceleration, int32_t *turn);

/* Plans an acceleration for each period of the horizon, towards a target that lies a turn of
 * `error` away, and moves the plan on by one period. Returns flags. */
uint32_t smpc_slew(const smpc_array *array, smpc_plan *plan, const smpc_motion *target,
                   const int32_t *error, smpc_walls *walls, int32_t horizon,
                   int32_t (*accelerations)[3]);

#endif
