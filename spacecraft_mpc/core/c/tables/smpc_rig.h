/* What the flight formulation knows of real drives and sensors: its tables, and what it keeps
 * between steps. An impulse is torque limits times periods, in Q16.16. */
#ifndef SMPC_RIG_H
#define SMPC_RIG_H

#include "smpc_config.h"
#include "smpc_io.h"

/* The factor mantissa * 2^exponent. The Q2.30 mantissa is below 1 only if the exponent is 0. */
typedef struct {
    int32_t mantissa;
    int32_t exponent;
} smpc_gain;

/* The lead is the delay and the lag together. Torque that was sent but has not shown in the
 * measurement is summed twice, weighted for rate and for angle, each sum within full scale. */
typedef struct {
    int32_t turning[3];  /* the body's acceleration at full torque */
    int32_t momentum[3]; /* at full-scale speed */
    int32_t axis[3];     /* what the body rate adds to half of the wheel's spin */
    int32_t lag_share;   /* of the way to a command that the drive goes in a period */
    int32_t lag_weight[2];
    smpc_gain lag_periods;
    smpc_gain period_spin; /* torque to speed, over a period */
    smpc_gain lead_spin;   /* the same for the weighted sum */
    int32_t slack;         /* how far a speed command may run ahead of its wheel */
} smpc_drive;

typedef struct {
    int32_t wheel_count; /* 0 in the first release's tables, which did not predict */
    int32_t delay;       /* periods */
    int32_t longest_hold; /* periods that a tachometer may repeat a reading for; 0 for none */
    int32_t takes_speeds; /* whether the drives are sent speeds */
    int32_t weight[2];    /* of a period of torque; for angle, per half period of its age */
    int32_t other_weight; /* for angle, of an acceleration that lasts throughout */
    int32_t is_late;      /* whether any delay, lag or slow tachometer is declared */
    int32_t least_step;   /* of acceleration, that shows through the gyro's noise */
    int32_t still;        /* a rate at which the gyroscopic torque is nothing beside that */
    int32_t observer_gain;
    int32_t calm; /* an acceleration below which a wrong inertia hardly shows */
    smpc_gain period_gain; /* acceleration to rate, over a period */
    smpc_gain period_turn; /* rate to angle, likewise */
    smpc_gain rate_to_acceleration;
    smpc_gain lead_gain;  /* the first weighted sum, to rate */
    smpc_gain lead_bend;  /* the second, to angle */
    smpc_gain lead_turn;  /* rate to angle, over the lead */
    smpc_gain gyroscopic; /* completes the compliance */
    int32_t inertia[3][3];    /* rate to momentum */
    int32_t compliance[3][3]; /* half of rate x momentum, to acceleration */
    smpc_drive drive[SMPC_WHEELS];
} smpc_predictor;

typedef struct {
    int32_t is_under_way;
    int32_t rate[3];        /* as last measured */
    int32_t gain[3];        /* of rate, since the measurement before */
    int32_t older_gain[3];  /* a period earlier */
    int32_t expected[3]; /* the acceleration that the last step in torque should add */
    int32_t last_step;      /* the largest change of a torque then */
    int32_t steady_periods; /* for which the torque has hardly changed */
    int32_t latency;        /* the share of a period by which the loop is later than declared */
    int32_t is_gradual;     /* whether that is a lag, and not a delay */
    uint32_t wheel_news;
    int32_t disturbance[3]; /* the acceleration that the model lacks */
    int32_t lagging[SMPC_WHEELS]; /* each drive's torque, at the time of the measurement */
    int32_t acted[SMPC_WHEELS];   /* its mean since the measurement before */
    int32_t owed[SMPC_WHEELS];    /* the torque that the latency has yet to show */
    int32_t reading[SMPC_WHEELS]; /* of each tachometer */
    int32_t held[SMPC_WHEELS];    /* periods for which it has been the same */
    int32_t unseen[SMPC_WHEELS];  /* the change of speed meanwhile */
    int32_t sent[SMPC_DELAY][SMPC_WHEELS]; /* the latest first */
} smpc_history;

/* Impulses, by which the monitor judges a wheel. */
typedef struct {
    int32_t friction;  /* that may go missing in every period */
    int32_t noise;     /* that a tachometer may seem to show */
    int32_t silence;   /* that a healthy drive may leave unanswered */
    int32_t shortfall; /* by which one may answer wrongly */
    int32_t probe;     /* not an impulse: the torque with which it is tried alone */
} smpc_thresholds;

typedef struct {
    int32_t patience; /* periods to wait for a slow tachometer; 0 for no monitoring */
    int32_t probe_periods;  /* for each half of a probe of the null space; 0 for none */
    int32_t answer_periods; /* until a probe has shown in the measurements */
    int32_t solo_periods;   /* that a wheel is tried alone for; 0 for never */
    int32_t least_probe;    /* the torque at which a wheel is expected to answer */
    int32_t fast_rate;      /* above which braking takes long enough for a late verdict to matter */
    smpc_thresholds wheel[SMPC_WHEELS];
    /* Torques that move no body axis: with every wheel, then without each one. */
    int32_t null_torque[SMPC_WHEELS + 1][SMPC_WHEELS];
} smpc_monitor;

typedef struct {
    int32_t reading;
    int32_t held;       /* periods since the last reading that counted */
    int32_t asked;      /* the impulse meanwhile */
    int32_t unanswered; /* the impulse since the wheel last moved, less friction */
    int32_t moved;      /* what it has done meanwhile, less friction */
    int32_t witnesses;  /* good answers from other wheels, while it was under suspicion */
} smpc_evidence;

typedef struct {
    /* Each of these has one bit a wheel. */
    uint32_t changed;   /* its reading, in the last period */
    uint32_t prompt;    /* its reading has changed in two periods running */
    uint32_t reversing; /* it last moved against its command */
    uint32_t suspected; /* a third of the way to a verdict */
    uint32_t tried;     /* by the present probe */
    uint32_t answered;  /* it has moved since that began */
    uint32_t vouched;   /* the others answered that probe, so it needs no more witnesses */
    uint32_t had_turn;
    uint32_t condemned;    /* it failed, and then answered a probe wrongly */
    int32_t has_responded; /* whether any drive ever has */
    int32_t doubt;         /* periods for which SMPC_DRIVES_IN_DOUBT stays up */
    int32_t phase;         /* of the probe */
    int32_t clock;         /* periods in that phase */
    int32_t sign;
    int32_t since_solo;
    uint32_t backwards; /* one bit a wheel: the way that it was last tried, while retired */
    int32_t probe[SMPC_WHEELS]; /* what the last torque had added to it */
    smpc_evidence wheel[SMPC_WHEELS];
} smpc_watch;

typedef struct {
    int32_t axis[3];
    int32_t moment; /* its limit, over that of all together */
    smpc_gain gain; /* from half of momentum x the field's direction, at the least field */
} smpc_torquer;

#if SMPC_TORQUERS
typedef struct {
    int32_t count;
    int32_t least_field;
    int32_t most_torque; /* in the scale of SMPC_P_GYROSCOPIC */
    smpc_gain lead_turn; /* rate to radians, over the delay and half a period */
    smpc_gain to_torque; /* from half of moment x field */
    smpc_torquer torquer[SMPC_TORQUERS];
} smpc_magnets;
#endif

typedef struct {
    int32_t version; /* of the monitor: 0 is that of the first release */
    int32_t droop[SMPC_WHEELS]; /* the share of the torque limit that is lost at the speed limit */
    smpc_monitor monitor;
    smpc_predictor predictor;
#if SMPC_TORQUERS
    smpc_magnets magnets;
#endif
} smpc_rig;

#endif
