/* The flight governor: a plan that slews to the target, is watched against the measurement, and
 * is offset by the integral. */
#include "smpc_slew.h"

#define ON_TARGET_BITS 7 /* the plan is on its target within 2^-7 of full effort */

/* The largest torque with which the controller answers an error, against full_effort. */
SMPC_NO_INLINE int32_t effort(const smpc_slew_settings *settings, const int32_t *error)
{
    int32_t largest = 0, i;

    for (i = 0; i < SMPC_WHEELS_OF(settings); ++i) {
        largest = smpc_max(largest, smpc_abs(smpc_dot3(settings->wheel[i].stiffness, error)));
    }
    return largest;
}

static int read_attitude(const int32_t *input, int32_t *attitude)
{
    const int is_valid = smpc_read_attitude(input, attitude);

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

static void project(const int32_t *axis, int32_t *vector)
{
    smpc_times(axis, smpc_limit(smpc_dot3(axis, vector)), vector);
}

/* Keeps of the target what a turn about the free axis can reach from the plan. */
static void hinge(const int32_t *axis, const smpc_motion *now, smpc_motion *target)
{
    int32_t difference[4], turn[3], sine;

    smpc_difference(now->attitude, target->attitude, difference);
    sine = smpc_limit(smpc_dot3(axis, difference));
    smpc_times(axis, 2 * smpc_arctangent(sine, difference[3]), turn);
    smpc_turn(now->attitude, turn, target->attitude);
    smpc_normalise(target->attitude);
    project(axis, target->rate);
    project(axis, target->acceleration);
}

/* The plan leads the body by the drives' lag, so it must lead a moving target by as much. */
static void lead_target(const smpc_slew_settings *settings, int32_t latency, smpc_motion *target)
{
    int32_t turn[3];
    int i;

    if (smpc_is_zero(target->rate) || (settings->lag_turn.mantissa == 0 && latency == 0)) {
        return;
    }
    for (i = 0; i < 3; ++i) {
        const int32_t rate = target->rate[i], acceleration = target->acceleration[i];
        const int32_t gain =
            smpc_multiply(smpc_scale(acceleration, &settings->period_gain), latency);

        turn[i] = smpc_multiply(smpc_scale(rate, &settings->period_turn), latency);
        turn[i] = smpc_add(turn[i], smpc_scale(rate, &settings->lag_turn));
        target->rate[i] =
            smpc_add(smpc_add(rate, gain), smpc_scale(acceleration, &settings->lag_gain));
    }
    smpc_turn(target->attitude, turn, target->attitude);
}

/* Puts the plan at another motion's attitude and rate. */
static void place(smpc_motion *now, const smpc_motion *other)
{
    smpc_copy(other->attitude, now->attitude);
    now->attitude[3] = other->attitude[3];
    smpc_copy(other->rate, now->rate);
}

/* Sets the turn from the plan to the measurement, and returns the effort that this and the
 * difference in rate call for. */
static int32_t find_lag(const smpc_slew_settings *settings, const smpc_motion *now,
                        const smpc_motion *measured, int32_t *deviation)
{
    int32_t difference[4], lag[3];

    smpc_difference(now->attitude, measured->attitude, difference);
    smpc_times(difference, 2 * SMPC_INVERSE_PI, deviation);
    smpc_subtract(measured->rate, now->rate, lag);
    smpc_amplify(lag, &settings->damping, lag);
    smpc_sum(lag, deviation, lag);
    return effort(settings, lag);
}

/* Falling behind means that there is less torque than believed. A plan that is braking already
 * is left as it is, since less braking could only carry it further past the target. */
SMPC_RARE void derate(const smpc_shares *share, smpc_plan *plan)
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

    if (plan->is_under_way && !(survey & SMPC_TUMBLING)) {
        if (find_lag(settings, &plan->now, measured, deviation) <= settings->most_lag) {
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

static int is_still(const smpc_motion *target)
{
    return smpc_is_zero(target->rate) && smpc_is_zero(target->acceleration);
}

/* Whether the plan has come to rest on a target that stands still, but for rounding. */
static int has_arrived(const smpc_slew_settings *settings, const smpc_motion *now,
                       const smpc_motion *target, const int32_t *error)
{
    return is_still(target) && is_within(error, settings->arrival_angle) &&
           is_within(now->rate, settings->arrival_rate);
}

#if SMPC_WITH_ZONE
/* Sets the turn that leads to the target, and adds the zone's walls. Returns flags. */
static uint32_t cross_zone(const smpc_zone *zone, const smpc_array *array, const smpc_motion *now,
                           const smpc_motion *measured, smpc_motion *target, int32_t *error,
                           smpc_walls *walls)
{
    int32_t angles[3], lead[3], attitude[4];
    uint32_t status;

    smpc_to_angles(zone, measured->attitude, angles);
    status = smpc_is_outside(zone, angles) ? SMPC_OUTSIDE_ZONE : 0;
    status |= smpc_confine_target(zone, target, angles);

    /* The route curves, so aim from where a new rate takes effect. */
    smpc_subtract(now->rate, target->rate, lead);
    smpc_amplify(lead, &array->settings->lead_turn, lead);
    smpc_turn(now->attitude, lead, attitude);
    smpc_route(zone, attitude, angles, error);
    smpc_sum(error, lead, error);

    smpc_stopping_turn(array, walls->caution, now->rate, now->acceleration, walls->stop);
    smpc_turn(now->attitude, walls->stop, attitude);
    smpc_zone_walls(zone, attitude, walls);
    return status;
}
#endif

#if SMPC_CONES
/* A still target has come with no path that anyone has checked. So the way there is flown with
 * torque that the heaviest body can follow, and with braking that would survive a wheel's failure.
 * On a path, only the braking is held back, and only for the heaviest body. */
static void reserve_torque(const smpc_governor *governor, const smpc_motion *target,
                           smpc_plan *plan, int32_t *torque_share)
{
    const smpc_slew_settings *const settings = &governor->slew;
    const int32_t speed = smpc_length(plan->now.rate);

    plan->is_guided = !is_still(target) || (plan->is_guided && speed > settings->creep_speed);
    plan->trail = smpc_multiply(smpc_clamp(plan->trail, 0, SMPC_ONE), governor->cones.fading);
    plan->trail = smpc_max(plan->trail, smpc_scale(speed, &settings->lag_turn));
    if (!plan->is_guided && governor->zone.walled == 0) { /* a zone has done so already */
        *torque_share = smpc_multiply(*torque_share, settings->share.inertia);
    }
}
#endif

/* Makes the target an allowed one, and sets the turn that leads there and the walls on the way.
 * Returns flags. */
static uint32_t find_way(const smpc_governor *governor, const smpc_input *input,
                         const smpc_array *array, smpc_plan *plan, const smpc_motion *measured,
                         smpc_motion *target, int32_t *error, smpc_walls *walls)
{
    const smpc_motion *const now = &plan->now;
    uint32_t status = 0;
#if SMPC_CONES
    smpc_sky sky;
#endif

    (void)governor, (void)input, (void)array, (void)measured, (void)walls;
#if SMPC_WITH_WALLS
    walls->count = walls->flat_count = 0;
    walls->in_the_way = 0;
    walls->caution = SMPC_ONE;
#endif
#if SMPC_CONES
    if (governor->cones.count != 0) {
        walls->caution = plan->is_guided ? array->settings->share.inertia : governor->cones.spare;
        walls->caution = plan->is_guided || array->retired_wheels == 0 ? walls->caution : SMPC_ONE;
        status = smpc_read_sky(&governor->cones, input, plan, &sky);
        status |= smpc_clear_target(&sky, measured->attitude, plan, target);
    }
#endif
#if SMPC_WITH_ZONE
    if (governor->zone.walled != 0) {
        status |= cross_zone(&governor->zone, array, now, measured, target, error, walls);
    }
#endif
    if (!SMPC_WITH_ZONE || governor->zone.walled == 0) {
        smpc_turn_between(now->attitude, target->attitude, error);
    }
#if SMPC_CONES
    if (governor->cones.count != 0) {
        int32_t stop[3];

        smpc_stopping_turn(array, walls->caution, now->rate, now->acceleration, walls->stop);
        smpc_stopping_turn(array, walls->caution, measured->rate, now->acceleration, stop);
        smpc_cone_walls(&sky, plan, measured->attitude, stop, error, walls);
        if (!is_still(target)) { /* where it is now says nothing of the way */
            walls->in_the_way = ((uint32_t)1 << walls->count) - 1;
        }
    }
#endif
    return status;
}

/* Whether a target accelerates as a slew does, with over half of the weakest torque. */
static int is_slewing(const smpc_array *array, const smpc_motion *target)
{
    int32_t torque[3];

    smpc_apply(array->settings->free_inertia, target->acceleration, torque);
    return smpc_is_longer(torque, array->least_torque >> 1);
}

uint32_t smpc_govern_flight(const smpc_governor *governor, smpc_plan *plan, const smpc_input *input,
                            uint32_t health, int32_t latency, smpc_reference *reference)
{
    const smpc_slew_settings *const settings = &governor->slew;
    smpc_motion measured, target, *const now = &plan->now;
    int32_t deviation[3], error[3];
    smpc_array array;
    smpc_walls walls;
    uint32_t status;
    const int is_hinged = SMPC_WITH_FREE_AXIS && !smpc_is_zero(settings->free_axis);
    int is_at_rest;

    if (!read_input(input, &measured, &target)) {
        plan->is_under_way = 0;
        smpc_clear(now->acceleration);
        return 0;
    }
    plan->is_under_way = smpc_read_attitude(now->attitude, now->attitude) && plan->is_under_way;
    (void)smpc_admit(now->rate, now->rate, 3);
    (void)smpc_admit(now->acceleration, now->acceleration, 3);
    plan->derating = smpc_clamp(plan->derating, 0, SMPC_ONE);
    if (health != plan->health || health & (SMPC_CHECKING_SENSORS | SMPC_SENSOR_FAULT)) {
        plan->health = health;
        plan->is_under_way = plan->derating = 0;
    }
    if (is_hinged) {
        project(settings->free_axis, measured.rate);
    }
    array.torque_share = settings->share.torque;
#if SMPC_CONES
    if (governor->cones.count != 0) {
        reserve_torque(governor, &target, plan, &array.torque_share);
    }
#endif
    status = smpc_survey(settings, measured.rate, input->wheel_speed,
                         health & SMPC_ALL_WHEELS, &array);
    status |= keep_in_touch(settings, plan, &measured, status, deviation);
    plan->is_under_way = !(status & SMPC_TUMBLING);
    array.authority = SMPC_ONE - plan->derating;
    array.peak_speed = plan->peak_speed =
        plan->derating == 0 ? 0 : smpc_clamp(plan->peak_speed, smpc_length(now->rate), SMPC_ONE);
    lead_target(settings, smpc_clamp(latency, 0, SMPC_ONE), &target);
    if (is_hinged) {
        hinge(settings->free_axis, now, &target);
    }
    status |= find_way(governor, input, &array, plan, &measured, &target, error, &walls);
    if (is_hinged) {
        project(settings->free_axis, error);
        project(settings->free_axis, deviation);
    }

    /* The integral rests during a slew, and while the wheels are full. Where the model is
     * in doubt, it then waits for the error of the arrival to die away. */
    if (effort(settings, error) > settings->full_effort >> ON_TARGET_BITS ||
        status & (SMPC_MOMENTUM_FULL | SMPC_REPLANNED) || is_slewing(&array, &target)) {
        plan->calm_periods = 0;
    } else if ((plan->derating | latency | settings->lag_turn.mantissa) != 0 &&
               plan->calm_periods < settings->settling_periods) {
        plan->calm_periods += 1;
    } else {
        plan->derating = 0;
        integrate(governor, plan, deviation);
    }

    is_at_rest = has_arrived(settings, now, &target, error);
    if (is_at_rest) {
        place(now, &target);
        smpc_clear(now->acceleration);
    }
    smpc_turn(now->attitude, plan->offset, reference->attitude);
    smpc_copy(now->rate, reference->rate);
    if (!is_at_rest) {
        status |= smpc_slew(&array, plan, &target, error, &walls, governor->horizon,
                            reference->acceleration);
    }
    return status;
}
