/* The tables and the state of the MPC and the magnetorquers. */
#ifndef SMPC_CONTROL_H
#define SMPC_CONTROL_H

#include "smpc_config.h"
#include "smpc_formats.h"

#define SMPC_SOLVER_ACTIVE_SET 0
#define SMPC_SOLVER_GPD 1

/* The QP's parameters p, all Q2.30. The formulations use the slots from 16 on differently. */
#define SMPC_P_WHEEL_SPEED 0
#define SMPC_P_LAST_TORQUE 8
#define SMPC_P_ANGLE 16
#define SMPC_P_TARGET 19
#define SMPC_P_ERROR 16
#define SMPC_P_RATE_ERROR 19
#define SMPC_P_RATE 22
#define SMPC_P_GYROSCOPIC 25
#define SMPC_P_ACCELERATION 28
#define SMPC_PARAMETERS 40

/* What a row of the QP bounds. */
#define SMPC_ROW_FIRST_MOVE 0 /* the torque to apply now */
#define SMPC_ROW_LATER_MOVE 1
#define SMPC_ROW_WHEEL 2 /* something else of one wheel; void once it has failed */
#define SMPC_ROW_BODY 3

typedef struct {
    smpc_factor max_change;     /* of torque in one step, over its limit */
    smpc_abs_speed speed_limit; /* 0 for none */
    smpc_gain margin_to_torque; /* the torque that may be spent on a margin of speed */
    smpc_share droop;           /* of the torque limit, that is lost at the speed limit */
} smpc_wheel;

/* lower <= offset . p + normal . v <= upper. The bounds and the offset's coefficients are in
 * the solver's format divided by 2^exponent, so that a distant bound still fits. */
typedef struct {
    smpc_bound lower;
    smpc_bound upper;
    smpc_gain to_torque; /* first moves only */
    smpc_exponent exponent;
    smpc_count kind;
    smpc_count wheel;
} smpc_row;

/* An independent part of the QP: minimise |v|^2 subject to its rows, hard ones first.
 * At first_coefficient lie its parameter slots, each row's offset, and each row's unit normal. */
typedef struct {
    smpc_mask failed_wheels; /* the failure that this block was designed for, or 0 */
    smpc_count variable_count;
    smpc_count parameter_count;
    smpc_count row_count;
    smpc_count hard_row_count;
    smpc_count first_row;
    smpc_count first_coefficient;
    smpc_share gradient_step; /* 1 / L */
} smpc_block;

typedef struct {
    smpc_count solver;
    smpc_count wheel_count;
    smpc_count move_count; /* 0 for the paper's formulation, which has no preview */
    smpc_count block_count;
    smpc_count max_iterations; /* per solve */
    smpc_bound tolerance;      /* on a row's violation */
    smpc_bound gap_tolerance;  /* on GPD's duality gap, in the solver's format squared */
    smpc_flag accelerate;
    smpc_flag warm_start;
    smpc_wheel wheel[SMPC_WHEELS];
#if SMPC_WITH_FLIGHT
    smpc_abs_rate rate_limit[3];
    smpc_gain error_gain[3];      /* from the error quaternion to SMPC_P_ERROR */
    smpc_gain rate_error_gain[3]; /* from half the rate error to SMPC_P_RATE_ERROR */
    smpc_gain gyroscopic_gain;    /* from half of rate x momentum; full scale is a tumble */
    smpc_q30 body_momentum[3][3];            /* momentum from the body rate... */
    smpc_q30 wheel_momentum[3][SMPC_WHEELS]; /* ...and from the wheel speeds */
    smpc_mask controllable[8]; /* bit m: three axes remain after the failures in mask m */
#endif
} smpc_controller;

typedef struct {
    smpc_torque torque[SMPC_WHEELS];        /* as last sent */
    smpc_bound multipliers[SMPC_WARM_ROWS]; /* GPD's warm start */
#if SMPC_WITH_SPEEDS
    smpc_flag has_speeds;
    smpc_speed speed[SMPC_WHEELS]; /* as last commanded */
#endif
} smpc_commands;

typedef struct {
    smpc_axis axis;
    smpc_share moment; /* its limit, over that of all together */
    smpc_gain gain;    /* from half of momentum x the field's direction, at the least field */
} smpc_torquer;

#if SMPC_TORQUERS
typedef struct {
    smpc_count count;
    smpc_share least_field;
    smpc_share most_torque; /* in the scale of SMPC_P_GYROSCOPIC */
    smpc_gain lead_turn;    /* rate to radians, over the delay and half a period */
    smpc_gain to_torque;    /* from half of moment x field */
    smpc_torquer torquer[SMPC_TORQUERS];
} smpc_magnets;
#endif

#endif
