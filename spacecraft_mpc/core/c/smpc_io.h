/* What goes into and comes out of one control step.
 *
 * Every signal is a Q2.30 fraction of a full scale that the design fixes:
 * integer = value / full scale * SMPC_ONE. Inputs beyond full scale are clamped and flagged.
 */
#ifndef SMPC_IO_H
#define SMPC_IO_H

#include <stdint.h>

#define SMPC_ONE ((int32_t)1 << 30)
#define SMPC_MAX_WHEELS 8
#define SMPC_MAX_MOVES 4
#define SMPC_MAX_CONES 8
#define SMPC_MAX_TORQUERS 6

/* Status flags. Whatever is set, the torque obeys its size and rate limits. */
#define SMPC_SATURATED 0x001u       /* a wheel is at its torque limit */
#define SMPC_WHEELS_FULL 0x002u     /* a wheel is at its speed limit */
#define SMPC_WHEEL_OVERSPEED 0x004u /* a wheel is beyond it, and is being braked */
#define SMPC_RATE_EXCEEDED 0x008u   /* the body rate is beyond its limit */
#define SMPC_INFEASIBLE 0x010u      /* the limits on state were set aside for this step */
#define SMPC_ITERATION_LIMIT 0x020u /* the solver stopped before the optimum */
#define SMPC_INPUT_CLAMPED 0x040u   /* an input, or the tracking error, is beyond full scale */
#define SMPC_RANGE_CLAMPED 0x080u   /* a value in the solver was clamped to its format */
#define SMPC_WHEEL_FAILED 0x100u    /* see failed_wheels */
#define SMPC_UNDERACTUATED 0x200u   /* the working wheels no longer span three axes */
#define SMPC_DRIVES_IN_DOUBT 0x400u /* the drives have no power, or the model of them is wrong */
#define SMPC_NO_FIELD 0x800u        /* it is zero or beyond full scale, so every dipole is zero */
/* With any of these three, dipoles and torque go to zero: the torque at once or, under a limit on
 * its rate, as fast as that allows. */
#define SMPC_CHECKING_SENSORS 0x2000u /* for a few periods, to tell a push from a wrong sensor */
#define SMPC_SENSOR_FAULT 0x4000u     /* until the loop is reset; sensor_fault says which */
#define SMPC_INVALID_INPUT 0x10000u   /* is_invalid, or a quaternion over 10% from unit length */

/* The governor's flags. */
#define SMPC_TARGET_OUTSIDE_ZONE 0x01u /* the reference goes to the nearest attitude inside */
#define SMPC_OUTSIDE_ZONE 0x02u        /* the spacecraft is */
#define SMPC_MOMENTUM_FULL 0x04u       /* the wheels hold all that they can in some direction */
#define SMPC_REPLANNED 0x08u           /* the spacecraft fell behind, and the plan starts from it */
#define SMPC_TUMBLING 0x10u            /* the wheels cannot cancel the gyroscopic torque */
#define SMPC_TARGET_TOO_FAST 0x20u     /* the target turns faster than the spacecraft may */
#define SMPC_TARGET_IN_CONE 0x40u      /* the reference goes to the nearest attitude allowed */
#define SMPC_IN_CONE 0x80u             /* the spacecraft is, and leaves by the shortest way */
#define SMPC_DEAD_END 0x100u           /* walls bar every way that leads nearer to the target */
/* A cone follows the Sun, nadir or the velocity, and its cone_direction is zero. It is held at the
 * last direction given or, if there has been none, not at all. */
#define SMPC_NO_CONE_DIRECTION 0x200u

/* The estimator's flags. */
#define SMPC_SAMPLE_REFUSED 0x1u /* this step's attitude was an outlier */
#define SMPC_COASTING 0x2u       /* three samples in a row are missing or refused */

/* The values of sensor_fault. */
#define SMPC_IMU_FROZEN 1u     /* its reading repeats, whatever the wheels do */
#define SMPC_IMU_MISALIGNED 2u /* the body turns as much as the wheels make it, about other axes */
#define SMPC_IMU_INCOHERENT 3u /* its attitude does not follow its rate */

/* Why an upload or a saved state is refused. */
#define SMPC_WRONG_SIZE 1
#define SMPC_DAMAGED 2
#define SMPC_OTHER_FORMAT 3 /* it is of another kind, or of another version */
#define SMPC_OTHER_EXPORT 4
#define SMPC_OUT_OF_RANGE 5
#define SMPC_OTHER_TABLES 6 /* the state was saved under another upload, so load that first */

typedef struct {
    /* Flight: quaternion x, y, z, w, from body to inertial. Paper: roll, pitch, yaw. */
    int32_t attitude[4];
    int32_t rate[3];                      /* body frame; flight only */
    int32_t wheel_speed[SMPC_MAX_WHEELS]; /* relative to the body */
    /* What to follow: for the whole loop the target, and for the controller alone its reference. */
    int32_t reference_attitude[4]; /* as attitude */
    int32_t reference_rate[3];     /* in its own frame; flight only */
    /* The target's is the first. A reference has its mean over each move. Flight only. */
    int32_t reference_acceleration[SMPC_MAX_MOVES][3];
    /* Inertial, of any length over 1/500: keep-out cones first. Zeros leave a fixed one. */
    int32_t cone_direction[SMPC_MAX_CONES][3];
    int32_t magnetic_field[3]; /* body frame. Pass zeros in place of a reading that is stale */
    /* Orders from the ground, one bit a wheel. Each stands until the other is given. */
    uint32_t disable_wheels; /* never to be driven or probed, even if too few axes remain */
    uint32_t enable_wheels;  /* back in use, and cleared of any verdict */
    uint32_t is_invalid;     /* not zero if this step's measurements must not be used */
} smpc_input;

typedef struct {
    int32_t torque[SMPC_MAX_WHEELS]; /* of the motor on the wheel; full scale is its limit */
    uint32_t status;
    uint32_t failed_wheels; /* bit 0 is wheel 1 */
    int32_t iterations;
    int32_t residual;         /* worst violation of a constraint, in the solver's format */
    uint32_t governor_status; /* this and the next are 0 from the controller alone */
    uint32_t estimator_status;
    int32_t latency; /* by which the loop has proved later than declared; full scale is a period */
    int32_t wheel_speed[SMPC_MAX_WHEELS]; /* the commands, for drives that take speeds; else 0 */
    int32_t dipole[SMPC_MAX_TORQUERS];    /* full scale is each torquer's limit */
    uint32_t disabled_wheels;             /* by the ground; they are among failed_wheels too */
    uint32_t sensor_fault;
    /* Telemetry, from the whole loop alone. */
    int32_t attitude[4];       /* the estimate, or the measurement; zeros while there is none */
    int32_t rate[3];           /* likewise, less the gyro's bias */
    int32_t gyro_bias[3];      /* on the scale of a rate */
    int32_t tracking_error[3]; /* the turn from the target to the body; full scale is pi */
    uint32_t on_target;        /* 1 if that is in the settling band, now and a period on */
    uint32_t tables_checksum;  /* of those in use, which shows that an upload has been taken */
} smpc_output;

#endif
