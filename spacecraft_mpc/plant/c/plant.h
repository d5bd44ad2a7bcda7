/* The simulated spacecraft, in double precision and SI units. It never flies.
 *
 * Python reads these structs, in layout.py, and fills them.
 */
#ifndef PLANT_H
#define PLANT_H

#include <stdint.h>

#include "algebra.h"

#define PLANT_WHEELS 8
#define PLANT_TORQUERS 6
#define PLANT_HISTORY 21 /* the longest delay, and the present */
#define STANDARD_GRAVITY 9.80665

typedef struct {
    quaternion attitude;
    vector rate;
    double wheel_speeds[PLANT_WHEELS]; /* relative to the body */
    vector field;                      /* in the body frame */
} plant_state;

typedef struct {
    vector inertia[3];    /* with the wheels locked */
    vector compliance[3]; /* J^-1, after any bearing has taken its part */
    double least_inertia;
    vector axes[PLANT_WHEELS];
    double wheel_inertia[PLANT_WHEELS];
    double step_angle;
} plant_body;

/* What the world can get hold of. */
typedef struct {
    vector external_torque;
    vector imbalance;
    double gravity_gradient; /* three times the Earth's GM; 0 for none */
    vector faces;            /* the area of the box's faces across x, y and z */
    vector lever;            /* from the centre of mass to the box's */
    double drag_coefficient;
    double specular, diffuse; /* shares of the sunlight */
    vector residual_dipole;
    int64_t torquer_count;
    vector torquer_axes[PLANT_TORQUERS];
    double max_dipole[PLANT_TORQUERS];
} plant_exposure;

typedef struct {
    double max_torque, max_speed, droop, coulomb, viscous;
    double response; /* its acceleration relative to the body, per unit of its torque */
    double lag;
    double fails_at, repaired_at;
    double torque; /* that a lagging motor has reached */
} plant_wheel;

typedef struct {
    double attitude_noise, rate_noise, speed_noise, field_noise;
    vector rate_bias;
    double resolution;
    double outlier_bar; /* a draw below this spoils the sample */
    double blind_from, blind_until;
    int64_t delay, taken;
    plant_state past[PLANT_HISTORY];
    plant_state reading;
} plant_sensors;

/* What the drives do over a step. The net torque on a wheel is a mean, and about it a part that
 * fades with its lag. */
typedef struct {
    double motor[PLANT_WHEELS]; /* the mean that each gives */
    double net[PLANT_WHEELS];   /* less friction */
    double fading[PLANT_WHEELS];
    double dipoles[PLANT_TORQUERS];
} plant_drive;

typedef struct {
    int64_t wheel_count, takes_speeds, is_lagging, is_in_orbit;
    int64_t has_run_away;
    double off_from, off_until;
    plant_body body;
    plant_exposure exposure;
    plant_wheel wheel[PLANT_WHEELS];
    plant_state state;
    plant_drive drive;
    plant_sensors sensors;
} plant;

/* The surroundings, in the inertial frame. */
typedef struct {
    vector position;
    vector wind;     /* the air's velocity past the body, times the root of its density */
    vector sunlight; /* the way that it travels, times the root of its pressure */
    vector field;
} plant_sky;

typedef struct {
    double time, duration;
    int64_t attitude_is_due, speeds_are_due; /* new samples */
    vector field;                            /* at `time` */
    plant_sky sky;                           /* half way through the step */
} plant_moment;

typedef struct {
    double wheels[PLANT_WHEELS]; /* torques or speeds */
    double dipoles[PLANT_TORQUERS];
} plant_command;

/* Of the standard normal distribution. */
typedef struct {
    vector attitude, rate;
    double speeds[PLANT_WHEELS];
    vector outlier;
    double outlier_chance;
    vector field;
} plant_draws;

/* In the body frame. */
typedef struct {
    vector gravity_gradient, drag, solar_pressure, residual_dipole, magnetorquers;
    vector total; /* with the weight and the constant torque */
} plant_torques;

/* Sets sensors.reading. Call it once a period. */
void plant_measure(plant *self, const plant_moment *moment, const plant_draws *draws);

/* Sets `drive`, for a command that is held over the moment. */
void plant_command_drives(plant *self, const plant_moment *moment, const plant_command *command);

/* Moves `state` on over the moment, under `drive`. */
void plant_advance(plant *self, const plant_moment *moment);

plant_torques plant_outside_torques(const plant *self, const plant_sky *sky, quaternion attitude,
                                    const double *dipoles);

/* H, in the body frame. */
vector plant_momentum(const plant *self);

/* How far a wheel's impulse up to a time is beyond that of its mean. */
double plant_excess_impulse(const plant *self, int wheel, double time, double duration);

#endif
