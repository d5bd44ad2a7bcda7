/* The flight governor: a plan that slews to the target, is watched against the measurement, and
 * is offset by the integral. */
#include "smpc_slew.h"

#define TWO_OVER_PI 683565276 /* from a small quaternion's vector to its angle */
#define ON_TARGET_BITS 7      /* the plan is on its target within 2^-7 of full effort */

/* The largest torque with which the controller answers an error, against full_effort. */
static int32_t effort(const smpc_slew_settings *settings, const int32_t *error)
{
    int32_t largest = 0, i;

    for (i = 0; i < settings->wheel_count; ++i) {
        largest = smpc_max(largest, smpc_abs(smpc_dot3(settings->wheel[i].stiffness, error)));
    }
    return largest;
}

static int read_attitude(const int32_t *input, int32_t *attitude)
{
    int is_valid;

    (void)smpc_admit(attitude, input, 4);
    is_valid = smpc_is_attitude(attitude);
    smpc_normalise(attitude);
    return is_valid;
}

static int read_input(const smpc_input *input, smpc_motion *measured, smpc_motion *target)
{
    (void)smpc_admit(measured->rate, input->rate, 3);
    (void)smpc_admit(target->rate, input->reference_rate, 3);
    (void)smpc_admit(target->acceleration, input->reference_acceleration[0], 3);
    return read_attitude(input->attitude, measured->attitude) &&
           read_attitude(input->reference_attitude, target->attitude);
}

/* Puts the plan at another motion's attitude and rate. */
static void place(smpc_motion *now, const smpc_motion *other)
{
    smpc_copy(other->attitude, now->attitude);
    now->attitude[3] = other->attitude[3];
    smpc_copy(other->rate, now->rate);
}

/* Sets the turn from the plan to the measurement, and returns whether that and the difference in
 * rate call for more than full torque. */
static int is_behind(const smpc_slew_settings *settings, const smpc_motion *now,
                     const smpc_motion *measured, int32_t *deviation)
{
    int32_t difference[4], lag[3];

    smpc_difference(now->attitude, measured->attitude, difference);
    smpc_times(difference, TWO_OVER_PI, deviation);
    smpc_subtract(measured->rate, now->rate, lag);
    smpc_amplify(lag, &settings->damping, lag);
    smpc_sum(lag, deviation, lag);
    return effort(settings, lag) > settings->full_effort;
}

/* Falling behind means that there is less torque than believed. A plan that is braking already
 * is left as it is, since less braking could only carry it further past the target. */
static void derate(const smpc_shares *share, smpc_plan *plan)
{
    if (smpc_sum_products(plan->now.rate, plan->now.acceleration, 3) > 0) {
        const int32_t authority = smpc_multiply(SMPC_ONE - plan->derating, share->inertia);

        plan->derating = SMPC_ONE - smpc_max(authority, share->least_authority);
    }
}

/* Starts the plan from the measurement if it has none to follow. Returns SMPC_REPLANNED if the
 * spacecraft fell behind it. The deviation is zero after any start. */
static uint32_t keep_in_touch(const smpc_slew_settings *settings, smpc_plan *plan,
                              const smpc_motion *measured, uint32_t survey, int32_t *deviation)
{
    uint32_t status = 0;

    if (plan->is_under_way && !(survey & SMPC_TUMBLING) && smpc_is_attitude(plan->now.attitude)) {
        if (!is_behind(settings, &plan->now, measured, deviation)) {
            return 0;
        }
        status = SMPC_REPLANNED;
        if (!(survey & SMPC_MOMENTUM_FULL)) {
            derate(&settings->share, plan);
        }
    }
    place(&plan->now, measured);
    smpc_clear(deviation);
    return status;
}

/* An offset that calls for more than full torque could only wind up. */
static void integrate(const smpc_governor *governor, smpc_plan *plan, const int32_t *deviation)
{
    int32_t size;
    int i;

    for (i = 0; i < 3; ++i) {
        smpc_integrate(governor, plan, i, deviation[i]);
    }
    size = effort(&governor->slew, plan->offset);
    if (size > governor->slew.full_effort) {
        smpc_times(plan->offset, smpc_ratio(governor->slew.full_effort, size), plan->offset);
    }
}

static int is_within(const int32_t *vector, int32_t limit)
{
    return smpc_abs(vector[0]) <= limit && smpc_abs(vector[1]) <= limit &&
           smpc_abs(vector[2]) <= limit;
}

/* Whether the plan has come to rest on a target that stands still, but for rounding. */
static int has_arrived(const smpc_slew_settings *settings, const smpc_motion *now,
                       const smpc_motion *target, const int32_t *error)
{
    return smpc_is_zero(target->rate) && smpc_is_zero(target->acceleration) &&
           is_within(error, settings->arrival_angle) && is_within(now->rate, settings->arrival_rate);
}

/* Sets the turn that leads to the target, and the walls on the way. Returns flags. */
static uint32_t find_way(const smpc_zone *zone, const smpc_means *means, const smpc_motion *now,
                         const smpc_motion *measured, smpc_motion *target, int32_t *error,
                         smpc_walls *walls)
{
#if SMPC_WITH_ZONE
    if (zone->walled != 0) {
        int32_t angles[3], lead[3], attitude[4];
        uint32_t status;

        smpc_to_angles(measured->attitude, angles);
        status = smpc_is_outside(zone, angles) ? SMPC_OUTSIDE_ZONE : 0;
        status |= smpc_confine_target(zone, target, angles);

        /* The route curves, so aim from where a new rate takes effect. */
        smpc_subtract(now->rate, target->rate, lead);
        smpc_amplify(lead, &means->settings->lead_turn, lead);
        smpc_turn(now->attitude, lead, attitude);
        smpc_route(zone, attitude, angles, error);
        smpc_sum(error, lead, error);

        smpc_stopping_turn(means, now->rate, walls->stop);
        smpc_turn(now->attitude, walls->stop, attitude);
        smpc_zone_walls(zone, attitude, walls);
        return status;
    }
#else
    (void)zone, (void)means, (void)measured;
#endif
    walls->count = 0;
    smpc_turn_between(now->attitude, target->attitude, error);
    return 0;
}

uint32_t smpc_govern_flight(const smpc_governor *governor, smpc_plan *plan, const smpc_input *input,
                            uint32_t failed_wheels, smpc_reference *reference)
{
    const smpc_slew_settings *const settings = &governor->slew;
    smpc_motion measured, target, *const now = &plan->now;
    int32_t deviation[3], error[3];
    smpc_means means;
    smpc_walls walls;
    uint32_t status;
    int is_at_rest;

    if (!read_input(input, &measured, &target)) {
        plan->is_under_way = 0;
        smpc_clear(now->acceleration);
        return 0;
    }
    (void)smpc_admit(now->attitude, now->attitude, 4);
    (void)smpc_admit(now->rate, now->rate, 3);
    (void)smpc_admit(now->acceleration, now->acceleration, 3);
    plan->derating = smpc_clamp(plan->derating, 0, SMPC_ONE);
    if (failed_wheels != plan->failed_wheels) {
        plan->failed_wheels = failed_wheels;
        plan->is_under_way = plan->derating = 0;
    }
    status = smpc_survey(settings, measured.rate, input->wheel_speed, failed_wheels, &means);
    status |= keep_in_touch(settings, plan, &measured, status, deviation);
    plan->is_under_way = !(status & SMPC_TUMBLING);
    means.authority = SMPC_ONE - plan->derating;
    status |= find_way(&governor->zone, &means, now, &measured, &target, error, &walls);

    /* The integral rests during a slew, and while the wheels are full. */
    if (effort(settings, error) <= settings->full_effort >> ON_TARGET_BITS &&
        !(status & (SMPC_MOMENTUM_FULL | SMPC_REPLANNED))) {
        integrate(governor, plan, deviation);
        plan->derating = 0;
    }

    is_at_rest = has_arrived(settings, now, &target, error);
    if (is_at_rest) {
        place(now, &target);
        smpc_clear(now->acceleration);
    }
    smpc_turn(now->attitude, plan->offset, reference->attitude);
    smpc_copy(now->rate, reference->rate);
    if (!is_at_rest) {
        status |= smpc_slew(&means, now, &target, error, &walls, governor->horizon,
                            reference->acceleration);
    }
    return status;
}
