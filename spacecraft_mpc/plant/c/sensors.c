/* Attitude sensor, gyro, tachometers and magnetometer. Between its samples a slow sensor repeats
 * the last. One that is blind gives all zeros. */
#include "plant.h"

#define OUTLIER_SIZE 0.1 /* rad on each axis, as a standard deviation */

static quaternion see_attitude(const plant_sensors *sensors, quaternion attitude, double time,
                               const plant_draws *draws)
{
    if (time >= sensors->blind_from && time < sensors->blind_until) {
        return (quaternion){{0.0, 0.0, 0.0}, 0.0};
    }
    if (sensors->attitude_noise != 0.0) {
        attitude = turned(attitude, times(sensors->attitude_noise, draws->attitude));
    }
    if (draws->outlier_chance < sensors->outlier_bar) {
        attitude = turned(attitude, times(OUTLIER_SIZE, draws->outlier));
    }
    return attitude;
}

void plant_measure(plant *self, const plant_moment *moment, const plant_draws *draws)
{
    plant_sensors *const sensors = &self->sensors;
    const int64_t now = sensors->taken++, kept = sensors->delay + 1;
    const plant_state *truth = &self->state;
    plant_state *const reading = &sensors->reading;

    if (self->is_in_orbit) {
        self->state.field = to_body(self->state.attitude, moment->field);
    }
    if (sensors->delay > 0 && kept <= PLANT_HISTORY) {
        sensors->past[now % kept] = self->state;
        truth = &sensors->past[now < kept ? 0 : (now + 1) % kept];
    }
    if (moment->attitude_is_due) {
        reading->attitude = see_attitude(sensors, truth->attitude, moment->time, draws);
    }
    reading->rate =
        add(add(truth->rate, sensors->rate_bias), times(sensors->rate_noise, draws->rate));
    reading->field = add(truth->field, times(sensors->field_noise, draws->field));
    for (int i = 0; moment->speeds_are_due && i < self->wheel_count; ++i) {
        const double speed = truth->wheel_speeds[i] + sensors->speed_noise * draws->speeds[i];
        const double step = most(sensors->resolution, 1e-12);

        reading->wheel_speeds[i] = sensors->resolution > 0.0 ? rint(speed / step) * step : speed;
    }
}
