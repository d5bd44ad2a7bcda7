/* The exact equations of a rigid body with balanced wheels.
 *
 * With I the locked inertia, G the wheel axes, Js their inertias and u the torque on the wheels,
 *
 *     I dw/dt + G Js dW/dt = -w x (I w + G Js W) + tau,      Js (dW/dt + G' dw/dt) = u.
 *
 * They are integrated in momenta: H = I w + G Js W in all, and h = Js (W + G' w) in the wheels.
 * Then dh/dt = u is exact, w = J^-1 (H - G h), and dH/dt = tau - w x H. A bearing with one free
 * axis takes the rest of any torque, which only changes J^-1.
 */
#include "plant.h"

#define MAX_SUBSTEPS 2000

typedef struct {
    quaternion attitude;
    vector momentum;
} motion;

/* All that holds over a step. */
typedef struct {
    const plant *self;
    const plant_moment *moment;
    vector stored, storing; /* G h at the start, and its mean rate */
    int torque_varies;
} forces;

vector plant_momentum(const plant *self)
{
    double spins[PLANT_WHEELS];

    for (int i = 0; i < self->wheel_count; ++i) {
        spins[i] = self->body.wheel_inertia[i] * self->state.wheel_speeds[i];
    }
    return add(apply(self->body.inertia, self->state.rate),
               combine(self->body.axes, spins, (int)self->wheel_count));
}

double plant_excess_impulse(const plant *self, int wheel, double time, double duration)
{
    const double lag = self->wheel[wheel].lag;
    const double whole = expm1(-duration / lag) * (time / duration);

    return self->drive.fading[wheel] * lag * (whole - expm1(-time / lag));
}

/* G h at a time into the step. */
static vector stored_at(const forces *acting, double time)
{
    const plant *const self = acting->self;
    vector stored = add(acting->stored, times(time, acting->storing));

    for (int i = 0; self->is_lagging && i < self->wheel_count; ++i) {
        const double excess = plant_excess_impulse(self, i, time, acting->moment->duration);

        stored = add(stored, times(excess, self->body.axes[i]));
    }
    return stored;
}

static vector outside_torque(const forces *acting, quaternion attitude)
{
    const plant *const self = acting->self;

    if (!acting->torque_varies) {
        return self->exposure.external_torque;
    }
    return plant_outside_torques(self, &acting->moment->sky, attitude, self->drive.dipoles).total;
}

static inline motion slope(const forces *acting, motion at, vector stored)
{
    const quaternion q = at.attitude;
    const vector rate = apply(acting->self->body.compliance, subtract(at.momentum, stored));

    return (motion){{times(0.5, add(times(q.w, rate), cross(q.v, rate))), -0.5 * dot(q.v, rate)},
                    subtract(outside_torque(acting, q), cross(rate, at.momentum))};
}

static inline motion moved(motion from, double time, motion by)
{
    return (motion){
        {add(from.attitude.v, times(time, by.attitude.v)), from.attitude.w + time * by.attitude.w},
        add(from.momentum, times(time, by.momentum))};
}

static motion runge_kutta(const forces *acting, motion from, double time, double step)
{
    const vector midway = stored_at(acting, time + 0.5 * step);
    const motion first = slope(acting, from, stored_at(acting, time));
    const motion second = slope(acting, moved(from, 0.5 * step, first), midway);
    const motion third = slope(acting, moved(from, 0.5 * step, second), midway);
    const motion fourth = slope(acting, moved(from, step, third), stored_at(acting, time + step));
    const motion sum = moved(moved(first, 2.0, moved(second, 1.0, third)), 1.0, fourth);

    return moved(from, step / 6.0, sum);
}

/* The body turns at |w|, its rate precesses at up to |H| / J, and torque adds to both. */
static double turn_in_step(const forces *acting, motion from)
{
    const plant *const self = acting->self;
    const double duration = acting->moment->duration, inertia = self->body.least_inertia;
    const double torque = norm(subtract(acting->storing, outside_torque(acting, from.attitude))) +
                          norm(self->exposure.imbalance) * STANDARD_GRAVITY;
    const double rate = most(norm(self->state.rate), norm(from.momentum) / inertia);

    return duration * (rate + duration * torque / inertia);
}

void plant_advance(plant *self, const plant_moment *moment)
{
    const plant_body *const body = &self->body;
    const int count = (int)self->wheel_count;
    const double duration = moment->duration;
    plant_state *const state = &self->state;
    double spins[PLANT_WHEELS];

    for (int i = 0; i < count; ++i) {
        spins[i] =
            body->wheel_inertia[i] * (state->wheel_speeds[i] + dot(body->axes[i], state->rate));
    }
    const forces acting = {self, moment, combine(body->axes, spins, count),
                           combine(body->axes, self->drive.net, count),
                           self->is_in_orbit || norm(self->exposure.imbalance) != 0.0};
    motion now = {state->attitude, plant_momentum(self)};
    const double turn = turn_in_step(&acting, now);

    if (!(turn < 0.5 * MAX_SUBSTEPS)) {
        self->has_run_away = 1;
        return;
    }
    const int substeps = (int)clip(ceil(turn / body->step_angle), 1.0, MAX_SUBSTEPS);

    for (int i = 0; i < substeps; ++i) {
        now = runge_kutta(&acting, now, i * (duration / substeps), duration / substeps);
    }
    const double length = length_of(now.attitude);
    const vector v = now.attitude.v, stored = add(acting.stored, times(duration, acting.storing));

    state->attitude =
        (quaternion){{v.x / length, v.y / length, v.z / length}, now.attitude.w / length};
    state->rate = apply(body->compliance, subtract(now.momentum, stored));
    for (int i = 0; i < count; ++i) {
        const double spin = spins[i] + duration * self->drive.net[i];

        state->wheel_speeds[i] = spin / body->wheel_inertia[i] - dot(body->axes[i], state->rate);
    }
}
