/* smpc_input and smpc_output in SI units. smpc_io.h says what each field means. */
#ifndef SMPC_SI_IO_H
#define SMPC_SI_IO_H

#include "smpc_io.h"

/* With SMPC_SI_DOUBLE defined, a flight has the very bits of `spacecraft-mpc simulate`. */
#ifdef SMPC_SI_DOUBLE
typedef double smpc_real;
#else
typedef float smpc_real;
#endif

typedef struct {
    int32_t wheel_count;
    int32_t torquer_count;
    smpc_real rate; /* 0 for the paper's formulation, which takes roll, pitch and yaw alone */
    smpc_real acceleration;
    smpc_real field;
    smpc_real torque[SMPC_MAX_WHEELS];
    smpc_real wheel_speed[SMPC_MAX_WHEELS];
    smpc_real dipole[SMPC_MAX_TORQUERS];
} smpc_full_scales;

/* A sample of attitude, a field or a direction that is not finite counts as not given. Any other
 * such value makes the step invalid. */
typedef struct {
    smpc_real attitude[4];                  /* x, y, z, w, for either formulation */
    smpc_real rate[3];                      /* rad/s */
    smpc_real wheel_speed[SMPC_MAX_WHEELS]; /* rad/s */
    smpc_real reference_attitude[4];
    smpc_real reference_rate[3];                          /* rad/s */
    smpc_real reference_acceleration[SMPC_MAX_MOVES][3]; /* rad/s^2 */
    smpc_real cone_direction[SMPC_MAX_CONES][3];          /* of any length over 1/500 */
    smpc_real magnetic_field[3];                          /* T */
    uint32_t disable_wheels;
    uint32_t enable_wheels;
} smpc_si_input;

typedef struct {
    smpc_real torque[SMPC_MAX_WHEELS];      /* N m */
    smpc_real wheel_speed[SMPC_MAX_WHEELS]; /* rad/s */
    smpc_real dipole[SMPC_MAX_TORQUERS];    /* A m^2 */
    smpc_real attitude[4];                  /* for the paper's formulation, roll, pitch and yaw */
    smpc_real rate[3];                      /* rad/s */
    smpc_real gyro_bias[3];                 /* rad/s */
    smpc_real tracking_error[3];            /* rad */
    smpc_output raw;                        /* with the flags */
} smpc_si_output;

#endif
