/* The governor's tables and state.
 *
 * Body torque and momentum have scales of their own here, chosen so that the wheels together, and
 * each matrix, reach no more than a half.
 */
#ifndef SMPC_GUIDANCE_H
#define SMPC_GUIDANCE_H

#include "smpc_config.h"
#include "smpc_formats.h"

/* A box on roll, pitch and yaw. The reference keeps a margin inside each wall. */
typedef struct {
    smpc_mask walled; /* bit 0 is roll */
    smpc_angle lower[3];
    smpc_angle upper[3];
    smpc_abs_angle margin[3];
} smpc_zone;

/* An instrument's axis keeps an angle from a direction. To keep within an angle of it, the opposite
 * axis keeps the rest of a half turn. */
typedef struct {
    smpc_axis body;
    smpc_axis direction;  /* inertial; zero if only the input can give it */
    smpc_abs_rate rate;   /* the fastest that this turns */
    smpc_abs_angle angle; /* with room to get out of its way */
    smpc_q30 edge;        /* the cosine of the bare angle */
    smpc_q30 inner;       /* that with the room, and a quarter of the margin */
    smpc_q30 outer;       /* and with all of the margin */
} smpc_cone;

#if SMPC_CONES
typedef struct {
    smpc_count count;
    smpc_abs_angle margin;
    smpc_abs_angle route_margin; /* more, with no planned path: how far the body may stray */
    smpc_share spare;            /* of the braking, that remains if any one wheel fails */
    smpc_share fading;           /* of its lag behind the plan, that the body keeps for a period */
    smpc_share lag_error;        /* of that lag, by which a wrong inertia may put it elsewhere */
    smpc_cone cone[SMPC_CONES];
} smpc_cones;
#endif

#if SMPC_WITH_FLIGHT
typedef struct {
    smpc_axis axis;
    smpc_share torque;          /* its limit, as a body torque */
    smpc_share momentum;        /* at its speed limit */
    smpc_share droop;           /* as in smpc_wheel */
    smpc_abs_speed speed_limit; /* as the controller holds it */
    smpc_gain margin_to_torque; /* the share of its limit that spends a margin in one period */
    smpc_gain period_spin;      /* its inverse */
    smpc_half_axis stiffness;   /* how the controller answers an attitude error; see full_effort */
} smpc_slew_wheel;

/* A pair of opposite faces of all that the wheels can give. */
typedef struct {
    smpc_axis normal;
    smpc_share share[SMPC_WHEELS]; /* |normal . axis| */
} smpc_face;

/* What the uncertainties leave of each resource. design/guidance/margins.py derives them. */
typedef struct {
    smpc_share torque;     /* of the wheels' */
    smpc_share momentum;   /* of the wheels' */
    smpc_share full;       /* the momentum at which they count as full */
    smpc_share braking;    /* of the planned torque */
    smpc_share gyroscopic; /* of the planned torque, which a slew may spend on that term */
    smpc_share mean_load;  /* of that term, which braking loses as it fades */
    smpc_share inertia;    /* the believed inertia over the largest true one */
    smpc_share creep;      /* of a rate or torque, always allowed, so that no plan stalls */
    smpc_share least_authority;
} smpc_shares;

/* The law answers over a response time, which is a period or more. */
typedef struct {
    smpc_count wheel_count;
    smpc_count face_count;
    smpc_shares share;
    smpc_axis free_axis; /* zero, unless the body turns about this alone */
    smpc_abs_rate max_rate[3];
    smpc_abs_rate top_speed;
    smpc_abs_rate creep_speed;    /* which is allowed however full the wheels are */
    smpc_share approach;          /* of a wheel's margin of speed, that one period may spend */
    smpc_share horizon_pace;      /* one over the horizon */
    smpc_share full_effort;       /* a stiffness times an error, where that calls for full torque */
    smpc_share most_lag;          /* the effort beyond which the body has fallen behind the plan */
    smpc_count settling_periods;  /* in which the controller closes an error */
    smpc_abs_angle arrival_angle; /* within these two, the plan is put on its target */
    smpc_abs_rate arrival_rate;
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
    smpc_gain tumble; /* from the planned torque, to the gyroscopic torque that means a tumble */
    smpc_gain least_margin_to_torque; /* 0 if a wheel may be held back at any speed */
    smpc_gain lag_turn; /* rate to angle, and acceleration to rate, over the drives' lag */
    smpc_gain lag_gain;
    smpc_gain ramp; /* the share of the planned torque that a period may add; 0 for any */
    smpc_matrix free_inertia;  /* acceleration to torque */
    smpc_matrix inertia;       /* rate to momentum */
    smpc_mask controllable[8]; /* as in smpc_controller */
    smpc_slew_wheel wheel[SMPC_WHEELS];
    smpc_face face[SMPC_FACES];
} smpc_slew_settings;
#endif

typedef struct {
    smpc_count horizon;           /* periods of preview */
    smpc_share integral_gain;     /* times the period */
    smpc_abs_angle integral_band; /* paper only: the integral sees no more error than this */
    smpc_abs_angle settling_band; /* within which the body is on its target */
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
    smpc_quaternion attitude;
    smpc_rate rate[3];
    smpc_acceleration acceleration[3];
} smpc_motion;

/* The nearest attitude outside the cones that a search has found. */
typedef struct {
    smpc_quaternion attitude;
    smpc_mask tries;
} smpc_refuge;

typedef struct {
    smpc_flag is_under_way;     /* else the next step starts from its measurement */
    smpc_motion now;            /* flight: the reference, with the acceleration that led to it */
    smpc_angle error[3];        /* paper: that of the last step */
    smpc_angle offset[3];       /* the integral, as a turn of the reference */
    smpc_q30 carry[3];          /* its next 30 bits */
    smpc_share derating;        /* of the planned acceleration, that has been given up */
    smpc_abs_rate peak_speed;   /* since then */
    smpc_count calm_periods;    /* on the target since then */
    smpc_mask health;           /* at the last step */
#if SMPC_WITH_ZONE || SMPC_CONES
    smpc_count stalled_periods; /* against walls */
#endif
    smpc_flag is_guided;        /* its target has moved since it was last at rest */
    smpc_abs_angle trail;       /* the most by which lagging drives may leave the body behind it */
    smpc_refuge refuge;
#if SMPC_CONES
    smpc_axis cone_direction[SMPC_CONES]; /* as last given, for a cone that has none of its own */
#endif
} smpc_plan;

typedef struct {
    smpc_quaternion attitude; /* as in smpc_input; all zero if an input was invalid */
    smpc_rate rate[3];
    smpc_mask status;
    smpc_acceleration acceleration[SMPC_HORIZON][3]; /* one a period, from now on */
} smpc_reference;

#endif
