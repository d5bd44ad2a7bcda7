/* The slew law: ask for the highest rate towards the target from which the wheels can still stop
 * on it, and accelerate to that rate within the torque envelope.
 *
 * From rest this is bang-coast-bang about one axis. Being feedback, it also serves a tumble, a new
 * target and a moving one. The preview runs the same law ahead, with turns added as vectors and
 * the limits held as they are now.
 */
#include "smpc_slew.h"

#define STALL_PERIODS 8
#define STALL_BITS 4 /* a stalled plan has under 2^-4 of the rate that it wants */
#define NEGLIGIBLE_BITS 10 /* a gyroscopic torque of 2^-10 of the planned one is none */
#define STEADY_BITS 9    /* an acceleration within 2^-9 of the braking is the same one */

/* A point of the preview. */
typedef struct {
    int32_t error[3]; /* the turn to the target */
    int32_t rate[3];
    int32_t acceleration[3]; /* that led here */
    int32_t target_rate[3];
} point;

/* What holds for the whole preview. The limits are found at its first point. */
typedef struct {
    const smpc_array *array;
    const int32_t *target_acceleration;
    int is_moving; /* the target */
    int32_t braking;
    int32_t top_speed;
    int32_t wanted_speed;
    int is_blocked;
    smpc_envelope torque;
    int may_fill;         /* whether a wheel could reach its speed limit within the horizon */
    smpc_envelope budget; /* if so, the mean torque over the horizon, loaded with what is spent */
} course;

/* The acceleration about a unit axis that an envelope of torque allows. */
static int32_t most_acceleration(const smpc_array *array, const smpc_envelope *torque,
                                 const int32_t *axis)
{
    int32_t demand[3];

    smpc_apply(array->settings->free_inertia, axis, demand);
    return smpc_reach(array->settings, torque, demand);
}

/* A slew that fell behind may be a period late, in seeing and in acting. Planning on this share of
 * a deceleration, n / (n + 4) for n periods of it, leaves enough to make up for both. */
SMPC_RARE int32_t share_if_late(const smpc_array *array, int32_t deceleration)
{
    const int32_t half_step = smpc_convert(deceleration, &array->settings->period_gain) >> 1;
    const int32_t eighth = smpc_max(array->peak_speed >> 3, half_step >> 1);

    return smpc_ratio(eighth, eighth + half_step);
}

/* What is left of the most deceleration against an axis, if it is to be kept up from a speed to a
 * rate that may change. */
static int32_t lasting_braking(const smpc_array *array, const int32_t *against, int32_t speed,
                               int32_t most, const int32_t *final_acceleration)
{
    const smpc_slew_settings *const settings = array->settings;
    const smpc_shares *const share = &settings->share;
    int32_t vector[3], pace, load, f;
    smpc_envelope lasting;

    /* No wheel may fill before the braking ends. */
    pace = smpc_ratio(smpc_convert(most, &settings->period_gain), speed);
    pace = smpc_min(pace, settings->approach);
    smpc_times(against, speed, vector);
    smpc_gyroscopic(array, vector, vector);
    if (!final_acceleration && !smpc_is_held_back(array, pace) &&
        !smpc_is_longer(vector, array->least_torque >> NEGLIGIBLE_BITS)) {
        return most;
    }
    smpc_lasting_torque(array, pace, &lasting);

    /* Turning about the axis changes the gyroscopic torque's direction but not its size. */
    load = smpc_length(vector);
    for (f = 0; f < SMPC_FACES_OF(settings); ++f) {
        const int32_t allowed = smpc_multiply(lasting.face[f], share->gyroscopic);

        lasting.face[f] -= smpc_multiply(smpc_min(load, allowed), share->mean_load);
    }
    if (final_acceleration) {
        smpc_apply(settings->free_inertia, final_acceleration, vector);
        smpc_add_load(settings, vector, &lasting);
    }
    return smpc_max(most_acceleration(array, &lasting, against), smpc_multiply(most, share->creep));
}

/* The deceleration to plan on, about a unit axis. */
static int32_t find_braking(const smpc_array *array, const int32_t *axis, int32_t speed,
                            const int32_t *final_acceleration)
{
    int32_t against[3], most;

    smpc_times(axis, -SMPC_ONE, against);
    most = most_acceleration(array, &array->torque, against);
    most = lasting_braking(array, against, speed, most, final_acceleration);
    if (array->authority != SMPC_ONE) {
        most = smpc_multiply(most, smpc_min(array->authority, share_if_late(array, most)));
    }
    return smpc_multiply(most, array->settings->share.braking);
}

/* The speed from which whole response times T of braking b cover no more than a distance d.
 * It is sqrt(2 b d) - b T / 2 as far as the line d / T, which it touches, and then that line. */
static int32_t stopping_speed(const smpc_slew_settings *settings, int32_t distance, int32_t braking)
{
    const int32_t half_step = smpc_convert(braking, &settings->response_gain) >> 1;
    const int32_t direct = smpc_convert(distance, &settings->angle_to_rate);
    int32_t root;

    if (direct <= half_step) {
        return direct;
    }
    root = smpc_root((int64_t)distance * braking);
    return smpc_max(smpc_convert(root, &settings->root_to_speed) - half_step, half_step);
}

/* Sets the top speed about a unit axis, and the torque to get there with. */
static void find_limits(course *self, const int32_t *axis)
{
    const smpc_array *const array = self->array;
    const smpc_slew_settings *const settings = array->settings;
    const smpc_shares *const share = &settings->share;
    int32_t vector[3], at_top[3], speed, most, i;

    smpc_apply(settings->inertia, axis, vector);
    speed = smpc_reach(settings, &array->capacity, vector);

    /* Where the wheels have no room, the plan asks for all of them, and the MPC does its best. */
    if (speed < settings->creep_speed) {
        speed = settings->creep_speed;
        smpc_full_torque(array, &self->torque);
    } else {
        smpc_lasting_torque(array, settings->approach, &self->torque);
        self->may_fill = smpc_is_held_back(array, settings->horizon_pace);
    }
    if (self->may_fill) {
        smpc_lasting_torque(array, settings->horizon_pace, &self->budget);
    }

    speed = smpc_min(speed, settings->top_speed);
    for (i = 0; i < 3; ++i) {
        if (smpc_multiply(speed, smpc_abs(axis[i])) > settings->max_rate[i]) {
            speed = smpc_ratio(settings->max_rate[i], smpc_abs(axis[i]));
        }
    }
    smpc_half_cross(axis, array->momentum, vector);
    most = smpc_multiply(array->least_torque, share->gyroscopic);
    most = smpc_convert(most, &settings->torque_to_cross);
    self->top_speed = speed;
    smpc_times(vector, speed, at_top);
    if (smpc_is_longer(at_top, most)) {
        self->top_speed = smpc_ratio(most, smpc_length(vector));
    }

    /* In a tumble this term is left to act. It does no work, so all torque goes to braking. */
    if (!smpc_is_longer(array->gyroscopic, smpc_multiply(array->least_torque, share->inertia))) {
        smpc_add_load(settings, array->gyroscopic, &self->torque);
        if (self->may_fill) {
            smpc_add_load(settings, array->gyroscopic, &self->budget);
        }
    }
}

/* The target's rate after a response time, and on top of it the speed to close in at. */
static void find_wanted_rate(course *self, const point *at, int is_first, int32_t *wanted)
{
    const smpc_slew_settings *const settings = self->array->settings;
    int32_t closing[3], axis[3], distance;

    smpc_subtract(at->rate, at->target_rate, closing);
    smpc_amplify(closing, &settings->lead_turn, axis);
    smpc_subtract(at->error, axis, axis);
    distance = smpc_direction(axis, axis);
    if (is_first) {
        const int32_t *const final = self->is_moving ? self->target_acceleration : 0;

        self->braking = find_braking(self->array, axis, smpc_length(closing), final);
    }
    smpc_times(axis, stopping_speed(settings, distance, self->braking), wanted);
    if (self->is_moving) {
        smpc_sum(wanted, at->target_rate, wanted);
        smpc_amplify(self->target_acceleration, &settings->response_gain, closing);
        smpc_sum(wanted, closing, wanted);
        (void)smpc_direction(wanted, axis);
    }
    if (is_first) {
        find_limits(self, axis);
    }
    if (smpc_is_longer(wanted, self->top_speed)) {
        smpc_times(axis, self->top_speed, wanted);
    }
}

static void round_off(int32_t *acceleration)
{
    int i;

    for (i = 0; i < 3; ++i) {
        acceleration[i] = acceleration[i] / SMPC_ACCELERATION_STEP * SMPC_ACCELERATION_STEP;
    }
}

/* Heads for a rate, within the torque and the limit on its change. */
static void accelerate(const course *self, const point *at, const int32_t *wanted,
                       int32_t *acceleration)
{
    const smpc_array *const array = self->array;
    int32_t axis[3], size, most;

    smpc_subtract(wanted, at->rate, axis);
    size = smpc_convert(smpc_direction(axis, axis), &array->settings->rate_to_acceleration);
    most = most_acceleration(array, &self->torque, axis);
    if (smpc_sum_products(axis, at->rate, 3) >= 0) { /* braking is never held back */
        most = smpc_multiply(most, array->authority);
    }
    size = smpc_min(size, most);
    if (self->may_fill) {
        const int32_t mean = most_acceleration(array, &self->budget, axis);

        size = smpc_min(size, smpc_ratio(mean, array->settings->horizon_pace));
    }
    smpc_times(axis, size, acceleration);

    if (array->settings->ramp.mantissa != 0) {
        smpc_subtract(acceleration, at->acceleration, axis);
        size = smpc_direction(axis, axis);
        most = smpc_convert(most_acceleration(array, &array->torque, axis), &array->settings->ramp);
        smpc_times(axis, smpc_min(size, most), axis);
        smpc_sum(at->acceleration, axis, acceleration);
    }
    round_off(acceleration);
}

/* A preview that the wheels have no room for would have the MPC rush ahead of the plan. */
static void spend_budget(course *self, const int32_t *acceleration)
{
    const smpc_slew_settings *const settings = self->array->settings;
    int32_t torque[3];

    smpc_apply(settings->free_inertia, acceleration, torque);
    smpc_times(torque, settings->horizon_pace, torque);
    smpc_add_load(settings, torque, &self->budget);
}

/* Moves a rate on by some periods of acceleration, and sets the turn that is made meanwhile. */
static void coast(const smpc_slew_settings *settings, const int32_t *acceleration, int32_t periods,
                  int32_t *rate, int32_t *turn)
{
    int i;

    for (i = 0; i < 3; ++i) {
        const int64_t each = smpc_convert(acceleration[i], &settings->period_gain);
        const int32_t change = smpc_saturate(each * periods, SMPC_ONE);
        const int64_t mean = smpc_convert(smpc_add(rate[i], change / 2), &settings->period_turn);

        turn[i] = smpc_saturate(mean * periods, SMPC_ONE);
        rate[i] = smpc_add(rate[i], change);
    }
}

/* Moves a point, and its target, on by some periods. Sets the turn that the point makes. */
static void advance(const course *self, const int32_t *acceleration, int32_t periods, point *at,
                    int32_t *turn)
{
    const smpc_slew_settings *const settings = self->array->settings;

    if (self->is_moving) {
        coast(settings, self->target_acceleration, periods, at->target_rate, turn);
        smpc_sum(at->error, turn, at->error);
    }
    coast(settings, acceleration, periods, at->rate, turn);
    smpc_subtract(at->error, turn, at->error);
    smpc_copy(acceleration, at->acceleration);
}

#if SMPC_WITH_WALLS
void smpc_stopping_turn(const smpc_array *array, int32_t caution, const int32_t *rate,
                        const int32_t *acceleration, int32_t *turn)
{
    const smpc_slew_settings *const settings = array->settings;
    const int32_t present = smpc_direction(rate, turn);
    /* A torque that can only be ramped down goes on adding speed meanwhile. */
    const int32_t gaining = smpc_clamp(smpc_dot3(turn, acceleration), 0, SMPC_ONE);
    const int32_t speed = smpc_add(present, smpc_convert(gaining, &settings->response_gain) -
                                                smpc_convert(gaining, &settings->period_gain));
    const int32_t planned = find_braking(array, turn, speed, 0);
    const int32_t braking = smpc_max(smpc_multiply(planned, caution), 1);
    const int32_t root = smpc_ratio(smpc_convert(speed, &settings->speed_to_root),
                                    smpc_root((int64_t)braking * SMPC_ONE));
    const int32_t late = smpc_convert(speed, &settings->lead_turn) -
                         (smpc_convert(speed, &settings->period_turn) >> 1);

    smpc_times(turn, smpc_add(smpc_multiply(root, root), late), turn);
}

static void try_out(const course *self, const point *at, const smpc_walls *walls, smpc_trial *trial)
{
    int32_t rate[3];

    smpc_copy(at->rate, rate);
    coast(self->array->settings, trial->acceleration, 1, rate, trial->move);
    smpc_stopping_turn(self->array, walls->caution, rate, trial->acceleration, trial->stop);
    smpc_judge(walls, trial);
}

/* The acceleration between a safe and an unsafe one that should just be safe. */
static void interpolate(const smpc_trial *safe, const smpc_trial *unsafe, int32_t *acceleration)
{
    const int32_t share = smpc_ratio(safe->slack - (safe->slack >> 3),
                                     smpc_add(safe->slack, -unsafe->slack));

    smpc_subtract(unsafe->acceleration, safe->acceleration, acceleration);
    smpc_times(acceleration, share, acceleration);
    smpc_sum(safe->acceleration, acceleration, acceleration);
    round_off(acceleration);
}

/* If an acceleration leaves no way to stop short of the walls, tries sliding along one, then along
 * the crease of two, and then braking, which was safe a period ago. It gives way no more than it
 * must. Returns whether it gave way. */
static int keep_clear(const course *self, const point *at, smpc_walls *walls, const int32_t *wanted,
                      int32_t *acceleration)
{
    smpc_trial trials[5], *last = trials, *best = trials;
    int32_t rate[3], normals[2][3], walls_met = 0, slid = -1;
    int has_braked = 0;

    smpc_copy(acceleration, last->acceleration);
    try_out(self, at, walls, last);
    while (last->slack < 0 && !has_braked) {
        if (walls_met < 2 && last->worst != slid && (walls->in_the_way >> last->worst) & 1u) {
            smpc_copy(wanted, rate);
            smpc_slide(walls, last, walls_met == 0 ? 0 : normals[0], normals[walls_met], rate);
            slid = last->worst;
            walls_met += 1;
        } else {
            smpc_clear(rate);
            has_braked = 1;
        }
        last += 1;
        accelerate(self, at, rate, last->acceleration);
        try_out(self, at, walls, last);
        if (last->harm != best->harm ? last->harm < best->harm : last->slack > best->slack) {
            best = last;
        }
    }
    /* In a crease, pressing on one wall would only bounce it off the other. */
    if (best != trials && best->slack > 0 && walls_met < 2) {
        interpolate(best, best - 1, best[1].acceleration);
        try_out(self, at, walls, best + 1);
        best += best[1].slack >= 0;
    } else if (best->slack < 0) {
        /* Rather than swerve, it brakes if that would do without the reserve. */
        smpc_times(last->stop, smpc_multiply(walls->caution, self->array->authority), last->stop);
        smpc_judge(walls, last);
        best = last->slack >= 0 ? last : best;
    }
    smpc_copy(best->acceleration, acceleration);
    smpc_pass(best, walls);
    return last != trials;
}

/* A plan is at a dead end when walls have held it back for as long as it would have taken to reach
 * four times the rate that it has. */
static uint32_t watch_progress(const course *self, const smpc_walls *walls, smpc_plan *plan)
{
    const int32_t slow = self->wanted_speed >> STALL_BITS;
    const int32_t gain = smpc_convert(self->braking, &self->array->settings->period_gain);
    const int32_t periods = smpc_clamp(plan->stalled_periods, 0, SMPC_ONE) + self->is_blocked;
    const int is_stalled = walls->in_the_way != 0 && !smpc_is_longer(plan->now.rate, slow);

    plan->stalled_periods = is_stalled ? periods : 0;
    return is_stalled && periods >= STALL_PERIODS && (int64_t)periods * gain >> 2 >= slow
               ? SMPC_DEAD_END
               : 0;
}
#endif

/* The acceleration that the law gives at a point. */
static void steer(course *self, const point *at, int is_first, smpc_walls *walls,
                  int32_t *acceleration)
{
    int32_t wanted[3];

    find_wanted_rate(self, at, is_first, wanted);
    accelerate(self, at, wanted, acceleration);
#if SMPC_WITH_WALLS
    if (walls->count != 0) {
        self->is_blocked = keep_clear(self, at, walls, wanted, acceleration);
        self->wanted_speed = is_first ? smpc_length(wanted) : 0;
    }
#else
    (void)walls;
#endif
    if (self->may_fill) {
        spend_budget(self, acceleration);
    }
}

/* Whether the acceleration that led to a point is still the law's some periods later. For most of
 * a slew it is, and the points between need not be worked out. */
static int lasts(course *self, const point *from, int32_t periods, smpc_walls *walls)
{
    const int32_t tolerance = self->braking >> STEADY_BITS;
    int32_t vector[3];
    point later;

    if (periods < 1 || self->may_fill || (SMPC_WITH_WALLS && walls->count != 0)) {
        return 0;
    }
    smpc_copy(from->error, later.error);
    smpc_copy(from->rate, later.rate);
    smpc_copy(from->target_rate, later.target_rate);
    advance(self, from->acceleration, periods, &later, vector);
    steer(self, &later, 0, walls, vector);
    smpc_subtract(vector, from->acceleration, vector);
    return !smpc_is_longer(vector, tolerance);
}

uint32_t smpc_slew(const smpc_array *array, smpc_plan *plan, const smpc_motion *target,
                   const int32_t *error, smpc_walls *walls, int32_t horizon,
                   int32_t (*accelerations)[3])
{
    smpc_motion *const now = &plan->now;
    int32_t turn[3], period;
    uint32_t status = 0;
    int is_steady;
    course self;
    point at;

    self.array = array;
    self.target_acceleration = target->acceleration;
    self.is_moving = !smpc_is_zero(target->rate) || !smpc_is_zero(target->acceleration);
    self.may_fill = self.is_blocked = self.wanted_speed = 0;
    smpc_copy(error, at.error);
    smpc_copy(now->rate, at.rate);
    smpc_copy(now->acceleration, at.acceleration);
    smpc_copy(target->rate, at.target_rate);

    steer(&self, &at, 1, walls, accelerations[0]);
    advance(&self, accelerations[0], 1, &at, turn);
    smpc_turn(now->attitude, turn, now->attitude);
    smpc_normalise(now->attitude);
    smpc_copy(at.rate, now->rate);
    smpc_copy(at.acceleration, now->acceleration);
#if SMPC_WITH_WALLS
    status = watch_progress(&self, walls, plan);
#endif

    is_steady = lasts(&self, &at, horizon - 2, walls);
    for (period = 1; period < horizon; ++period) {
        if (is_steady) {
            smpc_copy(at.acceleration, accelerations[period]);
        } else {
            steer(&self, &at, 0, walls, accelerations[period]);
            advance(&self, accelerations[period], 1, &at, turn);
        }
    }
    if (self.is_moving && smpc_is_longer(target->rate, self.top_speed)) {
        status |= SMPC_TARGET_TOO_FAST;
    }
    return status;
}
