/* The tables and the state of the estimator and the predictor. */
#ifndef SMPC_NAVIGATION_H
#define SMPC_NAVIGATION_H

#include "smpc_config.h"
#include "smpc_formats.h"

#define SMPC_STAGES 16

/* The Kalman gains, for a range of numbers of samples taken. */
typedef struct {
    smpc_count samples; /* it serves until this many have been taken */
    smpc_share attitude_gain;
    smpc_share bias_gain;
    smpc_abs_angle gate; /* the largest error that noise explains */
} smpc_stage;

typedef struct {
    smpc_count interval;     /* periods between samples; 0 for no estimator */
    smpc_flag is_exact;      /* whether a new sample may equal the last, having no noise */
    smpc_abs_angle drift;    /* what the gate widens by, in each period that a sample is overdue */
    smpc_share scale_error;  /* and by this share of the angle turned */
    smpc_gain period_turn;   /* rate to angle, over a period */
    smpc_gain angle_to_rate; /* its inverse */
    smpc_stage stage[SMPC_STAGES];
} smpc_estimator;

typedef struct {
    smpc_quaternion attitude;
    smpc_rate rate[3]; /* less the bias */
    smpc_rate bias[3];
    smpc_quaternion sample; /* the last one offered */
    smpc_angle doubted[3];  /* the error of the last one refused */
    smpc_count samples;     /* taken */
    smpc_count periods;     /* since the last was */
    smpc_abs_angle turned;  /* meanwhile */
    smpc_count refused;     /* in a row */
    smpc_count agreeing;    /* of those, with each other */
} smpc_estimate;

/* The lead is the delay and the lag together. Torque that was sent but has not shown in the
 * measurement is summed twice, weighted for rate and for angle, each sum within full scale. */
typedef struct {
    smpc_axis turning;       /* the body's acceleration at full torque */
    smpc_half_axis momentum; /* at full-scale speed */
    smpc_short_axis axis;    /* what the body rate adds to half of the wheel's spin */
    smpc_share lag_share;    /* of the way to a command that the drive goes in a period */
    smpc_q30 lag_weight[2];
    smpc_gain lag_periods;
    smpc_gain period_spin; /* torque to speed, over a period */
    smpc_gain lead_spin;   /* the same for the weighted sum */
    smpc_abs_speed slack;  /* how far a speed command may run ahead of its wheel */
} smpc_drive;

typedef struct {
    smpc_count wheel_count;
    smpc_count delay;        /* periods */
    smpc_count longest_hold; /* periods that a tachometer may repeat a reading for; 0 for none */
    smpc_flag takes_speeds;  /* whether the drives are sent speeds */
    smpc_share weight[2];    /* of a period of torque; for angle, per half period of its age */
    smpc_q30 other_weight;   /* for angle, of an acceleration that lasts throughout */
    smpc_flag is_late;       /* whether any delay, lag or slow tachometer is declared */
    smpc_abs_acceleration least_step; /* that shows through the gyro's noise */
    smpc_abs_rate still;              /* at which the gyroscopic torque is nothing beside that */
    smpc_share observer_gain;
    smpc_abs_acceleration calm; /* below which a wrong inertia hardly shows */
    smpc_gain period_gain;      /* acceleration to rate, over a period */
    smpc_gain period_turn;      /* rate to angle, likewise */
    smpc_gain rate_to_acceleration;
    smpc_gain lead_gain;    /* the first weighted sum, to rate */
    smpc_gain lead_bend;    /* the second, to angle */
    smpc_gain lead_turn;    /* rate to angle, over the lead */
    smpc_gain gyroscopic;   /* completes the compliance */
    smpc_matrix inertia;    /* rate to momentum */
    smpc_matrix compliance; /* half of rate x momentum, to acceleration */
    smpc_drive drive[SMPC_WHEELS];
} smpc_predictor;

typedef struct {
    smpc_flag is_under_way;
    smpc_rate rate[3];                /* as last measured */
    smpc_rate gain[3];                /* of rate, since the measurement before */
    smpc_rate older_gain[3];          /* a period earlier */
    smpc_acceleration expected[3];    /* what the last step in torque should add */
    smpc_share last_step;             /* the largest change of a torque then, over its limit */
    smpc_count steady_periods;        /* for which the torque has hardly changed */
    smpc_share latency;               /* of a period, by which the loop is later than declared */
    smpc_flag is_gradual;             /* whether that is a lag, and not a delay */
    smpc_mask health;                 /* of the wheels, at the last step */
    smpc_acceleration disturbance[3]; /* what the model lacks */
    smpc_torque lagging[SMPC_WHEELS]; /* each drive's, at the time of the measurement */
    smpc_torque acted[SMPC_WHEELS];   /* its mean since the measurement before */
    smpc_torque owed[SMPC_WHEELS];    /* what the latency has yet to show */
    smpc_speed reading[SMPC_WHEELS];  /* of each tachometer */
    smpc_count held[SMPC_WHEELS];     /* periods for which it has been the same */
    smpc_speed unseen[SMPC_WHEELS];   /* the change meanwhile */
    smpc_torque sent[SMPC_DELAY][SMPC_WHEELS]; /* the latest first */
} smpc_history;

#endif
