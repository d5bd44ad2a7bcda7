/* All that depends on the spacecraft, and all that one step leaves for the next.
 *
 * Neither struct holds a pointer. Python reads these declarations, so a new field needs nothing
 * but its line in a header and its value from the design.
 */
#ifndef SMPC_TABLES_H
#define SMPC_TABLES_H

#include "smpc_control.h"
#include "smpc_guidance.h"
#include "smpc_health.h"
#include "smpc_navigation.h"

#define SMPC_FORMULATION_PAPER 0
#define SMPC_FORMULATION_FLIGHT 1

#define SMPC_ALL_WHEELS 0xFFu
#define SMPC_SPEED_LIMIT (SMPC_ONE / 2) /* of every wheel */

/* The full scales that the tables and the state are in, which follow the limits. */
typedef struct {
    smpc_magnitude torque[SMPC_WHEELS]; /* N m */
#if SMPC_WITH_FLIGHT
    smpc_magnitude speed[SMPC_WHEELS]; /* rad/s */
    smpc_magnitude rate;               /* rad/s */
    smpc_magnitude acceleration;       /* rad/s^2 */
    smpc_magnitude inertia;            /* kg m^2, of the slew law's free_inertia */
    smpc_magnitude compliance;         /* per kg m^2, of the predictor's */
    smpc_magnitude stiffness; /* 1/s^2: the acceleration with which the MPC answers an error */
#endif
} smpc_units;

/* Inputs and outputs keep an export's full scales, whatever is uploaded. */
typedef struct {
    smpc_flag is_converted; /* else the two sets of scales are the same */
    smpc_gain torque_out[SMPC_WHEELS];
    smpc_gain speed_in[SMPC_WHEELS];
#if SMPC_WITH_SPEEDS
    smpc_gain speed_out[SMPC_WHEELS];
#endif
#if SMPC_WITH_FLIGHT
    smpc_gain rate_in;
    smpc_gain rate_out;
    smpc_gain acceleration_in;
#endif
#if SMPC_TORQUERS
    smpc_gain dipole_out[SMPC_TORQUERS];
#endif
} smpc_interface;

typedef struct {
    smpc_mask checksum; /* of the rest */
    smpc_count formulation;
    smpc_controller controller;
    smpc_governor governor;
#if SMPC_WITH_FLIGHT
    smpc_predictor predictor;
    smpc_monitor monitor;
#endif
#if SMPC_WITH_SENSOR_CHECK
    smpc_sensor_check sensor_check;
#endif
#if SMPC_TORQUERS
    smpc_magnets magnets;
#endif
#if SMPC_WITH_ESTIMATOR
    smpc_estimator estimator;
#endif
    smpc_interface interface;
    smpc_units units;
    smpc_block blocks[SMPC_BLOCKS];
    smpc_row rows[SMPC_ROWS];
    smpc_q30 coefficients[SMPC_COEFFICIENTS];
} smpc_tables;

/* All zero is a fresh start. No value here can make a step wrap, or break a limit. */
typedef struct {
    smpc_mask failed_wheels;   /* by a verdict or an order */
    smpc_mask disabled_wheels; /* by an order */
    smpc_count sensor_fault;
    smpc_commands commands;
#if SMPC_WITH_FLIGHT
    smpc_history history;
    smpc_watch watch;
#endif
#if SMPC_WITH_SENSOR_CHECK
    smpc_sensor_evidence sensors;
#endif
    smpc_plan plan;
#if SMPC_WITH_ESTIMATOR
    smpc_estimate estimate;
#endif
} smpc_memory;

/* The count in a table, which an export knows when it is compiled. */
#define SMPC_WHEELS_OF(table) (SMPC_EXACT_SIZES ? SMPC_WHEELS : (table)->wheel_count)
#define SMPC_FACES_OF(table) (SMPC_EXACT_SIZES ? SMPC_FACES : (table)->face_count)
#define SMPC_IS_FLIGHT(tables) \
    (SMPC_WITH_FLIGHT && (!SMPC_WITH_PAPER || (tables)->formulation == SMPC_FORMULATION_FLIGHT))

/* Whether the core can fly these tables: every word is within its format, given as one code a word,
 * every index within its array, and every sum within its bound. */
int smpc_check(const smpc_tables *tables, const uint8_t *formats);

/* Makes a memory that has flown one set of tables ready for another, with no bump in torque. */
void smpc_activate(const smpc_tables *from, const smpc_tables *to, smpc_memory *memory);

#endif
