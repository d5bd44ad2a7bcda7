/* The governor makes any target flyable, and holds the integral. docs/flight.md gives its law.
 *
 * Rates, accelerations and wheel speeds have the full scales of smpc_input, and angles have pi.
 * Torque and momentum have scales of their own, chosen so that the wheels together, and each
 * matrix here, reach no more than a half.
 */
#ifndef SMPC_GOVERNOR_H
#define SMPC_GOVERNOR_H

#include "smpc.h"

/* A planned acceleration is a multiple of this. No mean of up to 127 of them then lies half way
 * between two counts, so a host that takes it in floating point gets the same integer. */
#define SMPC_ACCELERATION_STEP 64

/* A box on roll, pitch and yaw. The reference keeps a margin inside each wall. */
typedef struct {
    uint32_t walled; /* bit 0 is roll */
    int32_t lower[3];
    int32_t upper[3];
    int32_t margin[3];
} smpc_zone;

/* An instrument's axis keeps an angle from a direction. To keep within an angle of it, the opposite
 * axis keeps the rest of a half turn. */
typedef struct {
    int32_t body[3];
    int32_t direction[3]; /* inertial */
    int32_t rate;         /* the fastest that this turns */
    int32_t angle;        /* with room to get out of its way */
    int32_t edge;         /* the cosine of the bare angle */
    int32_t inner;        /* that with the room, and a quarter of the margin */
    int32_t outer;        /* and with all of the margin */
} smpc_cone;

#if SMPC_CONES
typedef struct {
    int32_t count;
    int32_t margin;
    int32_t berth; /* more, for a slew with no path: how far the body may be thrown off it */
    int32_t spare; /* the share of the braking that can be counted on if any one wheel fails */
    int32_t fading; /* the share of its lag behind the plan that the body keeps for a period */
    int32_t mislead; /* the share of that lag by which a wrong inertia may put it elsewhere */
    smpc_cone cone[SMPC_CONES];
} smpc_cones;
#endif

#if SMPC_WITH_FLIGHT
typedef struct {
    int32_t axis[3];
    int32_t torque;             /* its limit */
    int32_t momentum;           /* at its speed limit */
    int32_t droop;              /* as in smpc_rig */
    int32_t speed_limit;        /* as the controller holds it */
    smpc_gain margin_to_torque; /* the share of its limit that spends a margin in one period */
    smpc_gain period_spin;      /* its inverse */
    int32_t stiffness[3];       /* how the controller answers an attitude error; see full_effort */
} smpc_slew_wheel;

/* A pair of opposite faces of all that the wheels can give. */
typedef struct {
    int32_t normal[3];
    int32_t share[SMPC_WHEELS]; /* |normal . axis| */
} smpc_face;

/* What the uncertainties leave of each resource. design/guidance/margins.py derives them. */
typedef struct {
    int32_t torque;     /* of the wheels' */
    int32_t momentum;   /* of the wheels' */
    int32_t full;       /* the momentum at which they count as full */
    int32_t braking;    /* of the planned torque */
    int32_t gyroscopic; /* of the planned torque, which a slew may spend on that term */
    int32_t mean_load;  /* of that term, which braking loses as it fades */
    int32_t inertia;    /* the believed inertia over the largest true one */
    int32_t creep;      /* of a rate or torque, always allowed, so that no plan stalls */
    int32_t least_authority;
} smpc_shares;

/* The law answers over a response time, which is a period or more. */
typedef struct {
    int32_t wheel_count;
    int32_t face_count;
    smpc_shares share;
    int32_t free_axis[3]; /* zero, unless the body turns about this alone */
    int32_t max_rate[3];
    int32_t top_speed;
    int32_t creep_speed;   /* which is allowed however full the wheels are */
    int32_t approach;      /* the share of a wheel's margin of speed that one period may spend */
    int32_t horizon_pace;  /* one over the horizon */
    int32_t full_effort;   /* a stiffness times an error, where that calls for full torque */
    int32_t most_lag;      /* the effort beyond which the body has fallen behind the plan */
    int32_t settling_periods; /* in which the controller closes an error */
    int32_t arrival_angle; /* within these two, the plan is put on its target */
    int32_t arrival_rate;
    smpc_gain period_turn;   /* rate to angle, over a period */
    smpc_gain period_gain;   /* acceleration to rate, over a period */
    smpc_gain lead_turn;     /* rate to angle, over the response time less half a period */
    smpc_gain response_gain; /* acceleration to rate, over the response time */
    smpc_gain angle_to_rate; /* these two also over the response time */
    smpc_gain rate_to_acceleration;
    smpc_gain root_to_speed; /* the speed that stops in an angle, from sqrt(angle braking) */
    smpc_gain speed_to_root;
    smpc_gain damping;    /* a rate error as the attitude error that calls for the same torque */
    smpc_gain gyroscopic; /* half of rate x momentum, to torque */
    smpc_gain torque_to_cross;
    smpc_gain tumble; /* the gyroscopic torque that is one, from the planned torque */
    smpc_gain least_margin_to_torque; /* 0 if a wheel may be held back at any speed */
    smpc_gain lag_turn; /* rate to angle, and acceleration to rate, over the drives' lag */
    smpc_gain lag_gain;
    smpc_gain ramp;       /* the share of the planned torque that a period may add; 0 for any */
    int32_t free_inertia[3][3]; /* acceleration to torque */
    int32_t inertia[3][3];      /* rate to momentum */
    uint32_t controllable[8];   /* as in smpc_settings */
    smpc_slew_wheel wheel[SMPC_WHEELS];
    smpc_face face[SMPC_FACES];
} smpc_slew_settings;
#endif

typedef struct {
    int32_t formulation;
    int32_t horizon;       /* periods of preview */
    int32_t integral_gain; /* Q2.30, times the period */
    int32_t integral_band; /* paper only: the integral sees no more error than this */
    smpc_zone zone;
#if SMPC_WITH_FLIGHT
    smpc_slew_settings slew;
#endif
#if SMPC_CONES
    smpc_cones cones;
#endif
} smpc_governor;

/* An attitude, with its rate and acceleration in its own frame. */
typedef struct {
    int32_t attitude[4];
    int32_t rate[3];
    int32_t acceleration[3];
} smpc_motion;

/* The nearest attitude outside the cones that a search has found. */
typedef struct {
    int32_t attitude[4];
    uint32_t tries;
} smpc_refuge;

/* All that one step of the governor leaves for the next. All zero is a fresh start. */
typedef struct {
    int32_t is_under_way; /* else the next step starts from its measurement */
    smpc_motion now;      /* flight: the reference, with the acceleration that led to it */
    int32_t error[3];     /* paper: that of the last step */
    int32_t offset[3];    /* the integral, as a turn of the reference */
    int32_t carry[3];     /* its next 30 bits */
    int32_t derating;     /* the share of the planned acceleration that has been given up */
    int32_t peak_speed;   /* since then */
    int32_t calm_periods; /* on the target since then */
    uint32_t wheel_news;
    int32_t stalled_periods; /* against walls */
    int32_t is_guided;       /* its target has moved since it was last at rest */
    int32_t trail;           /* the most by which lagging drives may leave the body behind it */
    smpc_refuge refuge;
} smpc_plan;

typedef struct {
    int32_t attitude[4]; /* as in smpc_input; all zero if an input was invalid */
    int32_t rate[3];
    uint32_t status;
    int32_t acceleration[SMPC_HORIZON][3]; /* one a period, from now on */
} smpc_reference;

/* One step of the governor, on the predicted state. The input's reference is read as the target.
 * It is told smpc_wheel_news, and the predictor's latency. */
void smpc_govern(const smpc_governor *governor, smpc_plan *plan, const smpc_input *input,
                 uint32_t wheel_news, int32_t latency, smpc_reference *reference);

#endif
