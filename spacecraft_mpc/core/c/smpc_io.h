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
/* A quaternion is over 10% from unit length. The torque goes to zero: at once or, under a limit
 * on its rate, as fast as that allows. */
#define SMPC_INVALID_INPUT 0x10000u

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

/* The estimator's flags. */
#define SMPC_SAMPLE_REFUSED 0x1u /* this step's attitude was an outlier */
#define SMPC_COASTING 0x2u       /* three samples in a row are missing or refused */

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
    /* Inertial, of any length over 1/500: keep-out cones first. Zeros leave the scenario's. */
    int32_t cone_direction[SMPC_MAX_CONES][3];
    int32_t magnetic_field[3]; /* body frame. Pass zeros in place of a reading that is stale */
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
} smpc_output;

#endif
