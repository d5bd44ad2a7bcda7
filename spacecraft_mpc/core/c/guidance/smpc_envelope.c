/* All that the working wheels can give, in torque or in momentum.
 *
 * The set {sum of axis * x, for |x| <= limit} is a zonotope. Each face is parallel to two axes,
 * and lies at the sum of |normal . axis| * limit from the centre.
 */
#include "smpc_slew.h"

static int32_t working(const smpc_array *array, int32_t wheel, int32_t value)
{
    return (array->retired_wheels >> wheel) & 1u ? 0 : value;
}

/* The envelope of these limits, about the origin. Returns its least distance from there. */
SMPC_NO_INLINE int32_t enclose(const smpc_slew_settings *settings, const int32_t *limits,
                               smpc_envelope *envelope)
{
    int32_t least = SMPC_ONE, f;

    for (f = 0; f < SMPC_FACES_OF(settings); ++f) {
        envelope->face[f] = smpc_dot(limits, settings->face[f].share, SMPC_WHEELS_OF(settings));
        envelope->load[f] = 0;
        least = smpc_min(least, envelope->face[f]);
    }
    return least;
}

SMPC_NO_INLINE void add_along(const int32_t *axis, int32_t amount, int32_t *vector)
{
    int i;

    for (i = 0; i < 3; ++i) {
        vector[i] += smpc_multiply(axis[i], amount);
    }
}

void smpc_add_load(const smpc_slew_settings *settings, const int32_t *load, smpc_envelope *envelope)
{
    int32_t f;

    for (f = 0; f < SMPC_FACES_OF(settings); ++f) {
        envelope->load[f] = smpc_add(envelope->load[f], smpc_dot3(settings->face[f].normal, load));
    }
}

int32_t smpc_reach(const smpc_slew_settings *settings, const smpc_envelope *envelope,
                   const int32_t *vector)
{
    int32_t least_room = 1, its_height = 1, f;

    /* The least of room / height, found by cross-multiplying. */
    for (f = 0; f < SMPC_FACES_OF(settings); ++f) {
        const int32_t height = smpc_dot3(settings->face[f].normal, vector);
        const int32_t load = height < 0 ? -envelope->load[f] : envelope->load[f];
        const int32_t room = smpc_max(envelope->face[f] - load, 0);

        if ((int64_t)room * its_height < (int64_t)least_room * smpc_abs(height)) {
            least_room = room;
            its_height = smpc_abs(height);
        }
    }
    return smpc_ratio(least_room, its_height);
}

void smpc_gyroscopic(const smpc_array *array, const int32_t *rate, int32_t *torque)
{
    int i;

    smpc_half_cross(rate, array->momentum, torque);
    for (i = 0; i < 3; ++i) {
        const int32_t part = smpc_convert(torque[i], &array->settings->gyroscopic);

        torque[i] = smpc_clamp(part, -SMPC_ONE / 2, SMPC_ONE / 2);
    }
}

/* The planned torque that a wheel can put towards its upper speed limit. */
SMPC_NO_INLINE int32_t spend(const smpc_array *array, const smpc_slew_wheel *wheel, int32_t speed,
                             int32_t pace)
{
    const int32_t spent = smpc_multiply(smpc_clamp(wheel->speed_limit - speed, 0, SMPC_ONE), pace);
    int32_t most = array->torque_share;

    if (SMPC_WITH_DROOP && wheel->droop != 0) {
        /* It has no more than now, nor than half way through its 1 / pace periods. */
        const int32_t gained = smpc_ratio(smpc_convert(most, &wheel->period_spin), pace) >> 1;
        const int32_t fastest = smpc_max(smpc_abs(speed), smpc_add(speed, gained));

        most = smpc_multiply(most, smpc_torque_left(wheel->droop, fastest));
    }
    return smpc_multiply(wheel->torque,
                         smpc_min(smpc_convert(spent, &wheel->margin_to_torque), most));
}

int smpc_is_held_back(const smpc_array *array, int32_t pace)
{
    const smpc_slew_settings *const settings = array->settings;

    return smpc_convert(smpc_multiply(array->least_margin, pace),
                        &settings->least_margin_to_torque) < array->torque_share;
}

void smpc_full_torque(const smpc_array *array, smpc_envelope *envelope)
{
    int32_t f;

    for (f = 0; f < SMPC_FACES_OF(array->settings); ++f) {
        envelope->face[f] = array->torque.face[f];
        envelope->load[f] = 0;
    }
}

void smpc_lasting_torque(const smpc_array *array, int32_t pace, smpc_envelope *envelope)
{
    const smpc_slew_settings *const settings = array->settings;
    int32_t half_widths[SMPC_WHEELS], centre[3], i;

    if (!smpc_is_held_back(array, pace)) {
        smpc_full_torque(array, envelope);
        return;
    }
    smpc_clear(centre);
    for (i = 0; i < SMPC_WHEELS_OF(settings); ++i) {
        const smpc_slew_wheel *const wheel = &settings->wheel[i];
        const int32_t speed = array->wheel_speed[i];
        const int32_t up = spend(array, wheel, speed, pace);
        const int32_t down = spend(array, wheel, -speed, pace);

        /* The body gets the opposite of the wheel's torque, so the centre counts as a load. */
        half_widths[i] = working(array, i, (up + down) >> 1);
        add_along(wheel->axis, working(array, i, (up - down) / 2), centre);
    }
    (void)enclose(settings, half_widths, envelope);
    smpc_add_load(settings, centre, envelope);
}

/* Sets the total momentum and the capacity. Returns whether the working wheels are full. */
static int survey_momentum(const int32_t *rate, smpc_array *array)
{
    const smpc_slew_settings *const settings = array->settings;
    smpc_envelope *const capacity = &array->capacity;
    int32_t limits[SMPC_WHEELS], stored[3], movable[3], i;
    int is_full = 0;

    smpc_apply(settings->inertia, rate, array->momentum);
    smpc_times(array->momentum, -SMPC_ONE, movable);
    smpc_clear(stored);
    for (i = 0; i < SMPC_WHEELS_OF(settings); ++i) {
        const smpc_slew_wheel *const wheel = &settings->wheel[i];
        const int32_t held = smpc_multiply(array->wheel_speed[i], 2 * wheel->momentum);

        limits[i] = working(array, i, wheel->momentum);
        add_along(wheel->axis, held, array->momentum);
        add_along(wheel->axis, working(array, i, held), stored);
    }
    (void)enclose(settings, limits, capacity);
    for (i = 0; i < SMPC_FACES_OF(settings); ++i) {
        is_full |= smpc_abs(smpc_dot3(settings->face[i].normal, stored)) >
                   smpc_multiply(capacity->face[i], settings->share.full);
        capacity->face[i] = smpc_multiply(capacity->face[i], settings->share.momentum);
    }
    smpc_subtract(movable, stored, movable);
    smpc_add_load(settings, movable, capacity);
    return is_full;
}

uint32_t smpc_survey(const smpc_slew_settings *settings, const int32_t *rate,
                     const int32_t *wheel_speed, uint32_t failed_wheels, smpc_array *array)
{
    const int32_t share = array->torque_share;
    int32_t limits[SMPC_WHEELS], i;
    uint32_t status;

    array->settings = settings;
    /* Short of three axes there is no envelope, and the plan is a best effort on all wheels. */
    array->retired_wheels = smpc_retired(settings->controllable, failed_wheels);
    (void)smpc_admit(array->wheel_speed, wheel_speed, SMPC_WHEELS_OF(settings));
    status = survey_momentum(rate, array) ? SMPC_MOMENTUM_FULL : 0;

    array->least_margin = SMPC_ONE;
    for (i = 0; i < SMPC_WHEELS_OF(settings); ++i) {
        const int32_t margin = settings->wheel[i].speed_limit - smpc_abs(array->wheel_speed[i]);

        array->least_margin = smpc_clamp(margin, 0, array->least_margin);
        limits[i] = working(array, i, smpc_multiply(settings->wheel[i].torque, share));
    }
    array->least_torque = enclose(settings, limits, &array->torque);

    smpc_gyroscopic(array, rate, array->gyroscopic);
    if (smpc_is_longer(array->gyroscopic, smpc_convert(array->least_torque, &settings->tumble))) {
        status |= SMPC_TUMBLING;
    }
    return status;
}
