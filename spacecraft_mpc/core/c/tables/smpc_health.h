/* The tables and the state of the wheel monitor and the sensor check. */
#ifndef SMPC_HEALTH_H
#define SMPC_HEALTH_H

#include "smpc_config.h"
#include "smpc_formats.h"

/* How the monitor judges one wheel. */
typedef struct {
    smpc_gain change_to_impulse; /* a change of half its spin, to the impulse that makes it */
    smpc_abs_impulse friction;   /* that may go missing in every period */
    smpc_abs_impulse noise;      /* that a tachometer may seem to show */
    smpc_abs_impulse silence;    /* that a healthy drive may leave unanswered */
    smpc_abs_impulse shortfall;  /* by which one may answer wrongly */
    smpc_abs_torque probe;       /* with which it is tried alone */
} smpc_thresholds;

typedef struct {
    smpc_count patience;       /* periods to wait for a slow tachometer; 0 for no monitoring */
    smpc_count probe_periods;  /* for each half of a probe of the null space; 0 for none */
    smpc_count answer_periods; /* until a probe has shown in the measurements */
    smpc_count solo_periods;   /* that a wheel is tried alone for; 0 for never */
    smpc_share least_probe;    /* of its limit, at which a wheel is expected to answer */
    smpc_abs_rate fast_rate;   /* above which braking is long enough for a late verdict to matter */
    smpc_thresholds wheel[SMPC_WHEELS];
    /* Torques that move no body axis: with every wheel, then without each one. */
    smpc_torque null_torque[SMPC_WHEELS + 1][SMPC_WHEELS];
} smpc_monitor;

typedef struct {
    smpc_speed reading;
    smpc_speed spin;         /* half of its speed in inertial space, at the last one that counted */
    smpc_count held;         /* periods since then */
    smpc_impulse asked;      /* meanwhile */
    smpc_impulse unanswered; /* since the wheel last moved, less friction */
    smpc_impulse moved;      /* what it has done meanwhile, less friction */
    smpc_impulse shortfall;  /* the cumulative sum of what it has done beyond all allowances */
    smpc_count witnesses;    /* good answers from other wheels, while it was under suspicion */
} smpc_evidence;

typedef struct {
    /* Each mask has one bit a wheel. */
    smpc_mask changed;   /* its reading, in the last period */
    smpc_mask prompt;    /* its reading has changed in two periods running */
    smpc_mask reversing; /* it last moved against its command */
    smpc_mask suspected; /* a third of the way to a verdict */
    smpc_mask tried;     /* by the present probe */
    smpc_mask answered;  /* it has moved since that began */
    smpc_mask vouched;   /* the others answered that probe, so it needs no more witnesses */
    smpc_mask had_turn;
    smpc_mask condemned;     /* it failed, and then answered a probe wrongly */
    smpc_mask backwards;     /* the way that it was last tried, while retired */
    smpc_flag has_history;   /* whether the last step's readings are here */
    smpc_flag has_responded; /* whether any drive ever has */
    smpc_count doubt;        /* periods for which SMPC_DRIVES_IN_DOUBT stays up */
    smpc_count phase;        /* of the probe */
    smpc_count clock;        /* periods in that phase */
    int32_t sign;
    smpc_count since_solo;
    smpc_torque probe[SMPC_WHEELS]; /* what the last torque had added to it */
    smpc_evidence wheel[SMPC_WHEELS];
} smpc_watch;

/* The sensor check compares the means of blocks of periods, and attitudes a few blocks apart. */
typedef struct {
    smpc_count patience;        /* blocks in which a change of torque must show; 0 for no check */
    smpc_exponent block_bits;   /* a block is 2^block_bits periods */
    smpc_count span;            /* blocks between two attitudes that are compared */
    smpc_flag is_estimated;     /* then a frozen IMU's attitude still moves */
    smpc_abs_rate least_change; /* from block to block, that counts as a torque */
    smpc_abs_rate least_moved;  /* what 4% of a wheel's momentum does to the body */
    smpc_abs_angle least_gap;   /* in a span, that noise and gyro bias do not explain */
    smpc_gain momentum_to_rate; /* completes the predictor's compliance */
    smpc_gain block_gain;       /* acceleration to rate, over a block */
    smpc_gain block_turn;       /* rate to angle, likewise */
} smpc_sensor_check;

/* The change of the body's rate from one block to the next. */
typedef struct {
    smpc_rate expected[3]; /* from the momentum that the wheels took */
    smpc_rate measured[3];
    smpc_rate gyroscopic[3]; /* what that term adds, if the gyro is right */
} smpc_response;

typedef struct {
    smpc_count periods; /* in this block so far */
    smpc_rate rate[3];  /* their part of its mean */
    smpc_speed wheel_speed[SMPC_WHEELS];
    smpc_flag has_block; /* whether the next three hold the last one's */
    smpc_rate last_rate[3];
    smpc_speed last_wheel_speed[SMPC_WHEELS];
    smpc_mask last_reading;    /* a hash of the IMU's */
    smpc_abs_rate moved;       /* the expected changes, in a fading sum */
    smpc_rate unseen[3];       /* their sum since the reading last changed */
    smpc_count still_blocks;   /* since then */
    smpc_abs_rate unexplained; /* the largest change that no frame explains, fading */
    smpc_count suspicions;     /* blocks in a row that point to a wrong sensor */
    smpc_count edges;          /* of torque, asked for so far; it is off while this is odd */
    smpc_count waited;         /* blocks since the last was asked for */
    smpc_response before_edge;
    smpc_count span_blocks;     /* in this span so far */
    smpc_quaternion span_start; /* the attitude then */
    smpc_angle span_turn[3];    /* by the gyro, since then */
    smpc_count parted_spans;    /* in a row, in which attitude and gyro disagreed */
    smpc_angle parted[3];       /* by how much in all */
} smpc_sensor_evidence;

#endif
