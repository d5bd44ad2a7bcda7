/* The slew law: ask for the highest rate towards the target from which the wheels can still stop
 * on it, and accelerate to that rate within the torque envelope.
 *
 * From rest this is bang-coast-bang about one axis. Being feedback, it also serves a tumble, a new
 * target and a moving one. The preview runs the same law ahead, with turns added as vectors and
 * the limits held as they are now.
 */
#include "smpc_slew.h"

#define WALL_ROUNDING 16 /* counts; a move along a wall is not towards it */

typedef struct {
    const smpc_means *means;
    int32_t error[3]; /* the turn to the target */
    int32_t rate[3];
    int32_t acceleration[3]; /* that led here */
    int32_t target_rate[3];
    const int32_t *target_acceleration;
    /* The limits, which are found for the first period. */
    int32_t braking;
    int32_t top_speed;
    smpc_envelope torque;
    int may_fill;         /* whether a wheel could reach its speed limit within the horizon */
    smpc_envelope budget; /* if so, the mean torque over the horizon, loaded with what is spent */
} course;

/* The acceleration about a unit axis that an envelope of torque allows. */
static int32_t most_acceleration(const smpc_means *means, const smpc_envelope *torque,
                                 const int32_t *axis)
{
    int32_t demand[3];

    smpc_apply(means->settings->free_inertia, axis, demand);
    return smpc_multiply(smpc_reach(means->settings, torque, demand), means->authority);
}

/* The deceleration that can be kept up from a speed about an axis, to a rate that may change. */
static int32_t find_braking(const smpc_means *means, const int32_t *axis, int32_t speed,
                            const int32_t *final_acceleration)
{
    const smpc_slew_settings *const settings = means->settings;
    const smpc_shares *const share = &settings->share;
    int32_t against[3], vector[3], most, pace, load, f;
    smpc_envelope lasting;

    /* No wheel may fill before the braking ends. */
    smpc_times(axis, -SMPC_ONE, against);
    most = most_acceleration(means, &means->torque, against);
    pace = smpc_ratio(smpc_scale(most, &settings->period_gain), speed);
    (void)smpc_lasting_torque(means, smpc_min(pace, settings->approach), &lasting);

    /* Turning about the axis changes the gyroscopic torque's direction but not its size. */
    smpc_times(axis, speed, vector);
    smpc_gyroscopic(means, vector, vector);
    load = smpc_length(vector);
    for (f = 0; f < settings->face_count; ++f) {
        const int32_t allowed = smpc_multiply(lasting.face[f], share->gyroscopic);

        lasting.face[f] -= smpc_multiply(smpc_min(load, allowed), share->mean_load);
    }
    if (final_acceleration && !smpc_is_zero(final_acceleration)) {
        smpc_apply(settings->free_inertia, final_acceleration, vector);
        smpc_add_load(settings, vector, &lasting);
    }
    most = smpc_max(most_acceleration(means, &lasting, against), smpc_multiply(most, share->creep));
    return smpc_multiply(most, share->braking);
}

/* The speed from which whole response times T of braking b cover no more than a distance d.
 * It is sqrt(2 b d) - b T / 2 as far as the line d / T, which it touches, and then that line. */
static int32_t stopping_speed(const smpc_slew_settings *settings, int32_t distance, int32_t braking)
{
    const int32_t half_step = smpc_scale(braking, &settings->response_gain) >> 1;
    const int32_t direct = smpc_scale(distance, &settings->angle_to_rate);
    int32_t root;

    if (direct <= half_step) {
        return direct;
    }
    root = smpc_root((int64_t)distance * braking);
    return smpc_max(smpc_scale(root, &settings->root_to_speed) - half_step, half_step);
}

void smpc_stopping_turn(const smpc_means *means, const int32_t *rate, int32_t *turn)
{
    const smpc_slew_settings *const settings = means->settings;
    const int32_t speed = smpc_direction(rate, 3, turn);
    const int32_t braking = smpc_max(find_braking(means, turn, speed, 0), 1);
    const int32_t root = smpc_ratio(smpc_scale(speed, &settings->speed_to_root),
                                    smpc_root((int64_t)braking * SMPC_ONE));
    const int32_t late =
        smpc_scale(speed, &settings->lead_turn) - (smpc_scale(speed, &settings->period_turn) >> 1);

    smpc_times(turn, smpc_add(smpc_multiply(root, root), late), turn);
}

/* Sets the top speed for the direction of a wanted rate, and the torque to get there with. */
static void find_limits(course *self, const int32_t *wanted)
{
    const smpc_means *const means = self->means;
    const smpc_slew_settings *const settings = means->settings;
    const smpc_shares *const share = &settings->share;
    int32_t axis[3], vector[3], speed, creep, i;

    (void)smpc_direction(wanted, 3, axis);
    smpc_apply(settings->inertia, axis, vector);
    speed = smpc_reach(settings, &means->capacity, vector);
    for (i = 0; i < settings->face_count; ++i) {
        self->torque.face[i] = means->capacity.face[i];
        self->torque.load[i] = 0;
    }
    creep = smpc_multiply(smpc_reach(settings, &self->torque, vector), share->creep);

    /* Where the wheels have no room, the plan asks for all of them, and the MPC does its best. */
    if (speed < creep) {
        speed = creep;
        for (i = 0; i < settings->face_count; ++i) {
            self->torque.face[i] = means->torque.face[i];
        }
    } else {
        self->may_fill = smpc_lasting_torque(means, settings->horizon_pace, &self->budget);
        (void)smpc_lasting_torque(means, settings->approach, &self->torque);
    }

    speed = smpc_min(speed, settings->top_speed);
    for (i = 0; i < 3; ++i) {
        if (smpc_multiply(speed, smpc_abs(axis[i])) > settings->max_rate[i]) {
            speed = smpc_ratio(settings->max_rate[i], smpc_abs(axis[i]));
        }
    }
    smpc_half_cross(axis, means->momentum, vector);
    self->top_speed = smpc_min(
        speed, smpc_ratio(smpc_scale(smpc_multiply(means->least_torque, share->gyroscopic),
                                     &settings->torque_to_cross),
                          smpc_length(vector)));

    /* In a tumble this term is left to act. It does no work, so all torque goes to braking. */
    smpc_gyroscopic(means, self->rate, vector);
    if (smpc_length(vector) <= smpc_multiply(means->least_torque, share->inertia)) {
        smpc_add_load(settings, vector, &self->torque);
        if (self->may_fill) {
            smpc_add_load(settings, vector, &self->budget);
        }
    }
}

/* The target's rate after a response time, and on top of it the speed to close in at. */
static void find_wanted_rate(course *self, int is_first, int32_t *wanted)
{
    const smpc_slew_settings *const settings = self->means->settings;
    int32_t closing[3], axis[3], distance;

    smpc_subtract(self->rate, self->target_rate, closing);
    smpc_amplify(closing, &settings->lead_turn, axis);
    smpc_subtract(self->error, axis, axis);
    distance = smpc_direction(axis, 3, axis);
    if (is_first) {
        self->braking =
            find_braking(self->means, axis, smpc_length(closing), self->target_acceleration);
    }
    smpc_times(axis, stopping_speed(settings, distance, self->braking), closing);
    smpc_amplify(self->target_acceleration, &settings->response_gain, wanted);
    smpc_sum(wanted, self->target_rate, wanted);
    smpc_sum(wanted, closing, wanted);
    if (is_first) {
        find_limits(self, wanted);
    }
    if (smpc_sum_products(wanted, wanted, 3) > (int64_t)self->top_speed * self->top_speed) {
        (void)smpc_direction(wanted, 3, wanted);
        smpc_times(wanted, self->top_speed, wanted);
    }
}

/* Heads for a rate, within the torque and the limit on its change. */
static void accelerate(const course *self, const int32_t *wanted, int32_t *acceleration)
{
    const smpc_means *const means = self->means;
    int32_t axis[3], size;
    int i;

    smpc_subtract(wanted, self->rate, axis);
    size = smpc_scale(smpc_direction(axis, 3, axis), &means->settings->rate_to_acceleration);
    size = smpc_min(size, most_acceleration(means, &self->torque, axis));
    if (self->may_fill) {
        const int32_t mean = most_acceleration(means, &self->budget, axis);

        size = smpc_min(size, smpc_ratio(mean, means->settings->horizon_pace));
    }
    smpc_times(axis, size, acceleration);

    if (means->settings->ramp.mantissa != 0) {
        int32_t most;

        smpc_subtract(acceleration, self->acceleration, axis);
        size = smpc_direction(axis, 3, axis);
        most = smpc_scale(most_acceleration(means, &means->torque, axis), &means->settings->ramp);
        smpc_times(axis, smpc_min(size, most), axis);
        smpc_sum(self->acceleration, axis, acceleration);
    }
    for (i = 0; i < 3; ++i) {
        acceleration[i] = acceleration[i] / SMPC_ACCELERATION_STEP * SMPC_ACCELERATION_STEP;
    }
}

/* A preview that the wheels have no room for would have the MPC rush ahead of the plan. */
static void spend_budget(course *self, const int32_t *acceleration)
{
    const smpc_slew_settings *const settings = self->means->settings;
    int32_t torque[3];

    smpc_apply(settings->free_inertia, acceleration, torque);
    smpc_times(torque, settings->horizon_pace, torque);
    smpc_add_load(settings, torque, &self->budget);
}

/* Moves a rate on by a period of acceleration, and sets the turn that is made meanwhile. */
static void coast(const smpc_slew_settings *settings, const int32_t *acceleration, int32_t *rate,
                  int32_t *turn)
{
    int i;

    for (i = 0; i < 3; ++i) {
        const int32_t change = smpc_scale(acceleration[i], &settings->period_gain);

        turn[i] = smpc_scale(smpc_add(rate[i], change / 2), &settings->period_turn);
        rate[i] = smpc_add(rate[i], change);
    }
}

#if SMPC_WITH_ZONE
/* Sets where braking would end after a period of this acceleration, and how far that is from
 * where it would end now. Returns a bit for each wall that this goes into, or further into. */
static uint32_t overruns(const course *self, const smpc_walls *walls, const int32_t *acceleration,
                         int32_t *stop, int32_t *shift)
{
    int32_t rate[3], i;
    uint32_t overrun = 0;

    smpc_copy(self->rate, rate);
    coast(self->means->settings, acceleration, rate, shift);
    smpc_stopping_turn(self->means, rate, stop);
    smpc_sum(shift, stop, shift);
    smpc_subtract(shift, walls->stop, shift);
    for (i = 0; i < walls->count; ++i) {
        if (smpc_dot3(walls->normal[i], shift) > smpc_max(walls->gap[i], WALL_ROUNDING)) {
            overrun |= (uint32_t)1 << i;
        }
    }
    return overrun;
}

/* Takes from a wanted rate the part that closes on these walls. */
static void slide(const smpc_walls *walls, uint32_t overrun, int32_t *wanted)
{
    int32_t part[3], i;

    for (i = 0; i < walls->count; ++i) {
        if ((overrun >> i) & 1u) {
            const int32_t closing = smpc_clamp(smpc_dot3(walls->normal[i], wanted), 0, SMPC_ONE);

            smpc_times(walls->normal[i], closing, part);
            smpc_subtract(wanted, part, wanted);
        }
    }
}

/* If an acceleration leaves no way to stop short of the walls, slides along them. If that does
 * not either, brakes, which was safe a period ago and so is safe now. */
static void keep_clear(const course *self, smpc_walls *walls, int32_t *wanted,
                       int32_t *acceleration)
{
    int32_t stop[3], shift[3], i;
    uint32_t overrun = overruns(self, walls, acceleration, stop, shift);

    for (i = 0; i < 2 && overrun != 0; ++i) {
        if (i == 0) {
            slide(walls, overrun, wanted);
        } else {
            smpc_times(wanted, self->means->settings->share.creep, wanted);
        }
        accelerate(self, wanted, acceleration);
        overrun = overruns(self, walls, acceleration, stop, shift);
    }
    smpc_copy(stop, walls->stop);
    for (i = 0; i < walls->count; ++i) {
        const int64_t gap = (int64_t)walls->gap[i] - smpc_dot3(walls->normal[i], shift);

        walls->gap[i] = smpc_saturate(gap, SMPC_ONE);
    }
}
#endif

uint32_t smpc_slew(const smpc_means *means, smpc_motion *now, const smpc_motion *target,
                   const int32_t *error, smpc_walls *walls, int32_t horizon,
                   int32_t (*accelerations)[3])
{
    const smpc_slew_settings *const settings = means->settings;
    const int is_moving = !smpc_is_zero(target->rate) || !smpc_is_zero(target->acceleration);
    int32_t wanted[3], turn[3], point;
    course self;

    self.means = means;
    self.target_acceleration = target->acceleration;
    self.braking = self.top_speed = self.may_fill = 0;
    smpc_copy(error, self.error);
    smpc_copy(now->rate, self.rate);
    smpc_copy(now->acceleration, self.acceleration);
    smpc_copy(target->rate, self.target_rate);

    for (point = 0; point < horizon; ++point) {
        int32_t *const acceleration = accelerations[point];

        find_wanted_rate(&self, point == 0, wanted);
        accelerate(&self, wanted, acceleration);
#if SMPC_WITH_ZONE
        if (walls->count != 0) {
            keep_clear(&self, walls, wanted, acceleration);
        }
#else
        (void)walls;
#endif
        if (self.may_fill) {
            spend_budget(&self, acceleration);
        }
        smpc_copy(acceleration, self.acceleration);
        coast(settings, acceleration, self.rate, turn);
        smpc_subtract(self.error, turn, self.error);
        if (point == 0) {
            smpc_turn(now->attitude, turn, now->attitude);
            (void)smpc_direction(now->attitude, 4, now->attitude);
            smpc_copy(self.rate, now->rate);
            smpc_copy(acceleration, now->acceleration);
        }
        if (is_moving) {
            coast(settings, target->acceleration, self.target_rate, turn);
            smpc_sum(self.error, turn, self.error);
        }
    }
    return is_moving && smpc_length(target->rate) > self.top_speed ? SMPC_TARGET_TOO_FAST : 0;
}
