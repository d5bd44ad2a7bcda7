/* What the drives make of a command: lag, limits, failures and friction. */
#include "plant.h"

#define SATURATION_PASSES 3 /* each shrinks the wheels' effect on each other by about Js / J */

/* All that holds over a step. */
typedef struct {
    const plant *self;
    int count;
    double duration;
    vector body_torque;
    double friction[PLANT_WHEELS];
    double limit[PLANT_WHEELS]; /* of the motor's torque; 0 if it is dead */
} span;

/* Bearing drag, held over a step. It can stop a wheel but not reverse it. */
static double friction(const plant_wheel *wheel, double speed, double duration)
{
    const double drag = wheel->coulomb + wheel->viscous * fabs(speed);

    return drag == 0.0 ? 0.0 : sign(speed) * least(drag, fabs(speed) / wheel->response / duration);
}

static void speeds_after(const span *step, const double *torque, double *speeds)
{
    const plant_body *const body = &step->self->body;
    double net[PLANT_WHEELS];

    for (int i = 0; i < step->count; ++i) {
        net[i] = torque[i] - step->friction[i];
    }
    const vector turning =
        apply(body->compliance, subtract(step->body_torque, combine(body->axes, net, step->count)));

    for (int i = 0; i < step->count; ++i) {
        const double gain = net[i] / body->wheel_inertia[i] - dot(body->axes[i], turning);

        speeds[i] = step->self->state.wheel_speeds[i] + step->duration * gain;
    }
}

/* A lagging torque's mean over the step. Sets its part that fades with the lag. */
static double follow(plant_wheel *wheel, double command, int is_dead, double duration,
                     double *fading)
{
    *fading = 0.0;
    if (is_dead || wheel->lag <= TINY) {
        return wheel->torque = command;
    }
    const double faded = -expm1(-duration / wheel->lag);

    *fading = wheel->torque - command;
    wheel->torque = command + *fading * (1.0 - faded);
    return command + *fading * faded * wheel->lag / duration;
}

/* A speed loop closes its gap as a lag does, but runs at its limit until it asks for less. */
static double chased_speed(const span *step, int index, double command)
{
    const plant_wheel *const wheel = &step->self->wheel[index];
    const double speed = step->self->state.wheel_speeds[index];
    const double gap = clip(command, -wheel->max_speed, wheel->max_speed) - speed;
    const double usable = step->limit[index] - sign(gap) * step->friction[index];
    const double fastest = most(usable * wheel->response, TINY);
    const double limited = clip(fabs(gap) / fastest - wheel->lag, 0.0, step->duration);
    const double rest = gap - sign(gap) * fastest * limited;

    return speed + gap - rest * exp((limited - step->duration) / wheel->lag);
}

/* The torques for speed commands. With no lag, the change is spread evenly over the step. */
static void chase(const span *step, const double *commands, plant_drive *drive)
{
    double goals[PLANT_WHEELS], speeds[PLANT_WHEELS], *const torque = drive->motor;

    for (int i = 0; i < step->count; ++i) {
        goals[i] = chased_speed(step, i, commands[i]);
        torque[i] = 0.0;
    }
    for (int pass = 0; pass <= SATURATION_PASSES; ++pass) {
        speeds_after(step, torque, speeds);
        for (int i = 0; i < step->count; ++i) {
            const double more =
                (goals[i] - speeds[i]) / (step->duration * step->self->wheel[i].response);

            torque[i] = clip(torque[i] + more, -step->limit[i], step->limit[i]);
        }
    }
    /* The torque that turns the wheel starts high, though within its limit, and fades. */
    for (int i = 0; i < step->count; ++i) {
        const double lag = step->self->wheel[i].lag;
        const double fade = most(-expm1(-step->duration / lag) * lag / step->duration, TINY);
        const double room = (step->limit[i] - fabs(torque[i])) / most(1.0 - fade, TINY);

        drive->fading[i] =
            lag > TINY ? clip((torque[i] - step->friction[i]) / fade, -room, room) : 0.0;
    }
}

/* A drive eases off so as to end the step at its speed limit. It never brakes unasked. */
static void hold_speed_limits(const span *step, plant_drive *drive)
{
    double asked[PLANT_WHEELS], speeds[PLANT_WHEELS], *const torque = drive->motor;
    int is_beyond = 1;

    for (int i = 0; i < step->count; ++i) {
        asked[i] = torque[i];
    }
    for (int pass = 0; pass < SATURATION_PASSES && is_beyond; ++pass) {
        speeds_after(step, torque, speeds);
        is_beyond = 0;
        for (int i = 0; i < step->count; ++i) {
            const plant_wheel *const wheel = &step->self->wheel[i];
            const double excess = speeds[i] - clip(speeds[i], -wheel->max_speed, wheel->max_speed);

            if (excess != 0.0) {
                const double eased = torque[i] - excess / (step->duration * wheel->response);

                torque[i] = clip(eased, least(asked[i], 0.0), most(asked[i], 0.0));
                drive->fading[i] *= torque[i] == asked[i];
                is_beyond = 1;
            }
        }
    }
}

void plant_command_drives(plant *self, const plant_moment *moment, const plant_command *command)
{
    const double time = moment->time;
    const int is_off = time >= self->off_from && time < self->off_until;
    const vector gyroscopic = cross(self->state.rate, plant_momentum(self));
    plant_drive *const drive = &self->drive;
    double commands[PLANT_WHEELS];
    span step;

    step.self = self;
    step.count = (int)self->wheel_count;
    step.duration = moment->duration;
    step.body_torque = subtract(self->exposure.external_torque, gyroscopic);
    for (int i = 0; i < step.count; ++i) {
        plant_wheel *const wheel = &self->wheel[i];
        const double speed = self->state.wheel_speeds[i];
        const int is_dead = is_off || (time >= wheel->fails_at && time < wheel->repaired_at) ||
                            !isfinite(command->wheels[i]);
        const double lost =
            wheel->droop == 0.0 ? 0.0 : wheel->droop * least(fabs(speed) / wheel->max_speed, 1.0);

        commands[i] = is_dead ? 0.0 : command->wheels[i];
        step.friction[i] = friction(wheel, speed, step.duration);
        step.limit[i] = is_dead ? 0.0 : wheel->max_torque * (1.0 - lost);
        if (!self->takes_speeds) {
            const double torque = clip(commands[i], -step.limit[i], step.limit[i]);

            drive->motor[i] = follow(wheel, torque, is_dead, step.duration, &drive->fading[i]);
        }
    }
    if (self->takes_speeds) {
        chase(&step, commands, drive);
    }
    hold_speed_limits(&step, drive);
    for (int i = 0; i < step.count; ++i) {
        drive->net[i] = drive->motor[i] - step.friction[i];
    }
    for (int i = 0; i < self->exposure.torquer_count; ++i) {
        const double limit = self->exposure.max_dipole[i], dipole = command->dipoles[i];

        drive->dipoles[i] = isfinite(dipole) ? clip(dipole, -limit, limit) : 0.0;
    }
}
