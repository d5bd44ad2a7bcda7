/* The flight core: a constrained attitude MPC in integer arithmetic.
 *
 * It has no heap, library, floating point, recursion or static data that changes. All that
 * depends on the spacecraft is in tables, made offline. smpc_config.h sizes the arrays and
 * selects the parts to build. docs/core.md argues that no value can wrap around.
 *
 * This is the controller. smpc_loop.h puts it behind the estimator and the governor.
 */
#ifndef SMPC_H
#define SMPC_H

#include "smpc_rig.h"

#define SMPC_FORMULATION_PAPER 0
#define SMPC_FORMULATION_FLIGHT 1
#define SMPC_SOLVER_ACTIVE_SET 0
#define SMPC_SOLVER_GPD 1

#define SMPC_ALL_WHEELS 0xFFu
#define SMPC_SPEED_LIMIT (SMPC_ONE / 2) /* of every wheel */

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
    int32_t max_change;          /* of torque in one step */
    int32_t speed_limit;         /* 0 for none */
    smpc_gain margin_to_torque;  /* the torque that may be spent on a margin of speed */
    int32_t axis[3];             /* Q2.30: what the body rate adds to the wheel's spin */
    smpc_gain change_to_impulse; /* a step's change of spin, as torque in Q16.16 */
    int32_t drag_allowance;      /* these two are for the first release's monitor */
    int32_t failure_threshold;
} smpc_wheel;

/* lower <= offset . p + normal . v <= upper. The bounds and the offset's coefficients are in
 * the solver's format divided by 2^exponent, so that a distant bound still fits. */
typedef struct {
    int32_t lower;
    int32_t upper;
    smpc_gain to_torque; /* first moves only */
    uint8_t exponent;
    uint8_t kind;
    uint8_t wheel;
    uint8_t reserved;
} smpc_row;

/* An independent part of the QP: minimise |v|^2 subject to its rows, hard ones first.
 * At first_coefficient lie its parameter slots, each row's offset, and each row's unit normal. */
typedef struct {
    int32_t failed_wheels; /* the failure that this block was designed for, or 0 */
    int32_t variable_count;
    int32_t parameter_count;
    int32_t row_count;
    int32_t hard_row_count;
    int32_t first_row;
    int32_t first_coefficient;
    int32_t gradient_step; /* Q2.30, 1 / L */
} smpc_block;

typedef struct {
    int32_t formulation;
    int32_t solver;
    int32_t wheel_count;
    int32_t move_count;
    int32_t block_count;
    int32_t max_iterations; /* per solve */
    int32_t tolerance;      /* on a row's violation, in the solver's format */
    int32_t gap_tolerance;  /* on GPD's duality gap, in that format squared */
    int32_t accelerate;
    int32_t warm_start;
    int32_t rate_limit[3];
    smpc_gain error_gain[3];      /* from the error quaternion to SMPC_P_ERROR */
    smpc_gain rate_error_gain[3]; /* from half the rate error to SMPC_P_RATE_ERROR */
    smpc_gain gyroscopic_gain;    /* from half of rate x momentum; full scale is a tumble */
    int32_t body_momentum[3][3];            /* Q2.30 momentum from the body rate... */
    int32_t wheel_momentum[3][SMPC_WHEELS]; /* ...and from the wheel speeds */
    uint32_t controllable[8]; /* bit m: three axes remain after the failures in mask m */
    smpc_wheel wheel[SMPC_WHEELS];
} smpc_settings;

typedef struct {
    const smpc_settings *settings;
    const smpc_block *blocks;
    const smpc_row *rows;
    const int32_t *coefficients;
    const smpc_rig *rig; /* flight only */
} smpc_design;

/* All that one step leaves for the next. It holds no pointer, so it can be saved and restored.
 * All zero is a fresh start. */
typedef struct {
    int32_t torque[SMPC_MAX_WHEELS];
    int32_t spin[SMPC_MAX_WHEELS];      /* half of each wheel's speed in inertial space */
    int32_t shortfall[SMPC_MAX_WHEELS]; /* the failure monitor's running sum */
    uint32_t failed_wheels;
    int32_t has_history;
    int32_t multipliers[SMPC_WARM_ROWS]; /* GPD's warm start */
#if SMPC_WITH_FLIGHT
    smpc_watch watch;
    smpc_history history;
    int32_t has_speeds;
    int32_t speed[SMPC_WHEELS]; /* as last commanded */
#endif
} smpc_state;

/* The controller alone. */
void smpc_step(const smpc_design *design, smpc_state *state, const smpc_input *input,
               smpc_output *output);

/* The failed wheels, and SMPC_DRIVES_IN_DOUBT if it is up. */
uint32_t smpc_wheel_news(const smpc_state *state);

/* Copies the fields that a design reads. */
void smpc_copy_input(const smpc_settings *settings, const smpc_input *from, smpc_input *to);

/* The step's two halves, between which the whole loop puts the governor. The first replaces a
 * measurement by the state to steer, and returns flags for the caller to add. */
uint32_t smpc_look_ahead(const smpc_design *design, smpc_state *state, smpc_input *input);
void smpc_control(const smpc_design *design, smpc_state *state, const smpc_input *measured,
                  const smpc_input *now, smpc_output *output);

#endif
