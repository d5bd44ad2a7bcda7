/* Carries a late measurement forward, to a state that obeys the ideal model.
 *
 * For drives that lag by t, that state is angle + t rate, rate + t acceleration, and the matching
 * wheel speeds. It is formed at the measurement's time, and then moved on through the torques
 * that have been sent since.
 */
#include "smpc_predictor.h"
#include "smpc_rotation.h"
#include "smpc_vector.h"

#define BUSY_BITS 4 /* the observer learns 2^-4 as fast while the body accelerates */
#define STEADY_PERIODS 4 /* and not at all until a step in torque has had this long to show */

SMPC_NO_INLINE void add_multiple(const int32_t *vector, int32_t factor, int32_t *sum)
{
    int32_t part[3];

    smpc_times(vector, factor, part);
    smpc_sum(sum, part, sum);
}

/* Queues a wheel's last command, and returns the mean torque that the measurement now shows. */
static int32_t run_drive(const smpc_predictor *predictor, smpc_history *history, int32_t wheel,
                         int32_t command)
{
    const smpc_drive *const drive = &predictor->drive[wheel];
    const int32_t before = smpc_limit(history->lagging[wheel]);
    int32_t half_change, age;

    for (age = 0; age < predictor->delay; ++age) {
        const int32_t older = smpc_limit(history->sent[age][wheel]);

        history->sent[age][wheel] = command;
        command = older;
    }
    half_change = smpc_multiply((command >> 1) - (before >> 1), drive->lag_share);
    history->lagging[wheel] = smpc_add(smpc_add(before, half_change), half_change);
    half_change = smpc_scale(half_change, &drive->lag_periods);
    return smpc_add(smpc_add(command, -half_change), -half_change);
}

/* A slow tachometer's reading, with what the wheel must have done since it was taken. */
static int32_t refresh(const smpc_predictor *predictor, smpc_history *history, int32_t wheel,
                       int32_t reading, int32_t acted)
{
    const int32_t change = smpc_scale(acted, &predictor->drive[wheel].period_spin);

    if (reading == history->reading[wheel] && history->held[wheel] < predictor->longest_hold) {
        history->held[wheel] += 1;
        history->unseen[wheel] = smpc_add(smpc_limit(history->unseen[wheel]), change);
    } else {
        history->held[wheel] = history->unseen[wheel] = 0;
    }
    history->reading[wheel] = reading;
    return smpc_add(reading, history->unseen[wheel]);
}

/* The acceleration that does not come from the wheels: gyroscopic, and that which is observed.
 * `driven` is the wheels' own, and `gain` what the rate did, between the last two measurements. */
static void find_other_acceleration(const smpc_predictor *predictor, smpc_history *history,
                                    const smpc_input *now, const int32_t *driven,
                                    const int32_t *gain, int32_t *other)
{
    int32_t expected[3], vector[3];

    smpc_gyroscopic_acceleration(predictor, now->rate, now->wheel_speed, other);
    (void)smpc_admit(history->disturbance, history->disturbance, 3);
    smpc_sum(other, history->disturbance, other);

    smpc_sum(driven, other, expected);
    smpc_amplify(gain, &predictor->rate_to_acceleration, vector);
    smpc_subtract(vector, expected, vector);
    if (history->steady_periods >= STEADY_PERIODS) {
        const int is_busy = smpc_is_longer(expected, predictor->calm);

        add_multiple(vector, predictor->observer_gain >> (is_busy ? BUSY_BITS : 0),
                     history->disturbance);
    }
}

/* Moves a state on through the latency, under the torque that should have shown already. */
static void catch_up(const smpc_predictor *predictor, smpc_history *history, const int32_t *acted,
                     const int32_t *other, smpc_input *state)
{
    const int32_t share = history->latency;
    const int32_t kept = history->is_gradual ? SMPC_ONE - SMPC_LAG_SHARE : 0;
    int32_t *const owed = history->owed, gained[3], turn[3], i;

    smpc_copy(other, gained);
    for (i = 0; i < SMPC_WHEELS_OF(predictor); ++i) {
        owed[i] = smpc_add(smpc_multiply(smpc_limit(owed[i]), kept),
                           smpc_multiply(acted[i], SMPC_ONE - kept));
        add_multiple(predictor->drive[i].turning, owed[i], gained);
    }
    smpc_amplify(gained, &predictor->period_gain, gained);
    smpc_times(gained, share, gained);
    smpc_copy(state->rate, turn);
    add_multiple(gained, history->is_gradual ? 0 : SMPC_ONE / 2, turn);
    smpc_amplify(turn, &predictor->period_turn, turn);
    smpc_times(turn, share, turn);
    smpc_turn(state->attitude, turn, state->attitude);
    smpc_sum(state->rate, gained, state->rate);
    for (i = 0; i < SMPC_WHEELS_OF(predictor); ++i) {
        const smpc_drive *const drive = &predictor->drive[i];
        const int32_t spun = smpc_scale(smpc_multiply(owed[i], share), &drive->period_spin);

        state->wheel_speed[i] = smpc_speed_after(drive, state->wheel_speed[i], spun, gained);
    }
}

/* The two weighted sums of a wheel's torque that has yet to show. */
static void sum_pending(const smpc_predictor *predictor, const smpc_history *history, int32_t wheel,
                        int32_t *sums)
{
    int32_t age, k;

    for (k = 0; k < 2; ++k) {
        int64_t sum = (int64_t)history->lagging[wheel] * predictor->drive[wheel].lag_weight[k];

        for (age = 0; age < predictor->delay; ++age) {
            sum += (int64_t)history->sent[age][wheel] * (predictor->weight[k] * (1 + 2 * k * age));
        }
        sums[k] = (history->health >> wheel) & 1u ? 0 : smpc_narrow(sum);
    }
}

/* Moves a state on through the declared delay and lag. */
static void lead(const smpc_predictor *predictor, const smpc_history *history, const int32_t *other,
                 smpc_input *state)
{
    int32_t gained[3], bent[3], turn[3], sums[2], i;

    smpc_copy(other, gained);
    smpc_times(other, predictor->other_weight, bent);
    for (i = 0; i < SMPC_WHEELS_OF(predictor); ++i) {
        sum_pending(predictor, history, i, sums);
        add_multiple(predictor->drive[i].turning, sums[0], gained);
        add_multiple(predictor->drive[i].turning, sums[1], bent);
        state->wheel_speed[i] =
            smpc_add(state->wheel_speed[i], smpc_scale(sums[0], &predictor->drive[i].lead_spin));
    }
    smpc_amplify(gained, &predictor->lead_gain, gained);
    smpc_amplify(bent, &predictor->lead_bend, bent);
    smpc_amplify(state->rate, &predictor->lead_turn, turn);
    smpc_sum(turn, bent, turn);
    smpc_turn(state->attitude, turn, state->attitude);
    smpc_sum(state->rate, gained, state->rate);
    for (i = 0; i < SMPC_WHEELS_OF(predictor); ++i) {
        state->wheel_speed[i] =
            smpc_speed_after(&predictor->drive[i], state->wheel_speed[i], 0, gained);
    }
}

static uint32_t look_ahead(const smpc_predictor *predictor, smpc_history *history,
                           const int32_t *acted, const int32_t *gain, smpc_input *input)
{
    const uint32_t status =
        smpc_admit(input->wheel_speed, input->wheel_speed, SMPC_WHEELS_OF(predictor));
    int32_t driven[3], other[3], i;

    (void)smpc_read_attitude(input->attitude, input->attitude);
    smpc_clear(driven);
    for (i = 0; i < SMPC_WHEELS_OF(predictor); ++i) {
        add_multiple(predictor->drive[i].turning, acted[i], driven);
        if (SMPC_WITH_LEAD && predictor->is_late) {
            input->wheel_speed[i] = refresh(predictor, history, i, input->wheel_speed[i], acted[i]);
        }
    }
    find_other_acceleration(predictor, history, input, driven, gain, other);
    if (history->latency != 0) {
        catch_up(predictor, history, acted, other, input);
    }
    if (SMPC_WITH_LEAD && predictor->is_late) {
        lead(predictor, history, other, input);
    }
    return status;
}

uint32_t smpc_predict(const smpc_predictor *predictor, smpc_history *history,
                      const int32_t *last_torque, uint32_t health, smpc_input *input)
{
    const uint32_t status = smpc_admit(input->rate, input->rate, 3);
    int32_t acted[SMPC_WHEELS], steps[SMPC_WHEELS], gain[3], i;

    for (i = 0; i < SMPC_WHEELS_OF(predictor); ++i) {
        const int32_t before = smpc_limit(history->acted[i]);
        const int is_dead = (health >> i) & 1u;
        int32_t torque = smpc_limit(last_torque[i]);

        if (SMPC_WITH_LEAD && predictor->is_late) {
            torque = run_drive(predictor, history, i, torque);
        }
        history->acted[i] = torque;
        history->owed[i] = history->latency == 0 ? before : history->owed[i];
        acted[i] = is_dead ? 0 : torque;
        steps[i] = is_dead ? 0 : smpc_add(torque, -before);
    }
    for (i = 0; i < 3; ++i) {
        gain[i] =
            history->is_under_way ? smpc_add(input->rate[i], -smpc_limit(history->rate[i])) : 0;
        history->rate[i] = input->rate[i];
    }
    smpc_time_response(predictor, history, steps, gain);

    /* A fault looks like lateness, and so does a gyroscopic torque that has not been seen yet. */
    if (health != history->health || health & SMPC_DRIVES_IN_DOUBT) {
        history->latency = 0;
    }
    if (!history->is_under_way) {
        history->last_step = smpc_is_longer(input->rate, predictor->still) ? SMPC_ONE : 0;
    }
    history->is_under_way = 1;
    history->health = health;
    history->latency = smpc_clamp(history->latency, 0, SMPC_ONE);
    if (!predictor->is_late && history->latency == 0) {
        return status;
    }
    return status | look_ahead(predictor, history, acted, gain, input);
}

void smpc_gyroscopic_acceleration(const smpc_predictor *predictor, const smpc_rate *rate,
                                  const smpc_speed *wheel_speed, smpc_acceleration *acceleration)
{
    int32_t momentum[3], torque[3], i;

    smpc_apply(predictor->inertia, rate, momentum);
    for (i = 0; i < SMPC_WHEELS_OF(predictor); ++i) {
        add_multiple(predictor->drive[i].momentum, wheel_speed[i], momentum);
    }
    smpc_half_cross(momentum, rate, torque);
    smpc_apply(predictor->compliance, torque, acceleration);
    smpc_amplify(acceleration, &predictor->gyroscopic, acceleration);
}

int32_t smpc_speed_after(const smpc_drive *drive, int32_t speed, int32_t spun,
                         const int32_t *rate_gained)
{
    const int32_t half = smpc_limit(-smpc_dot3(drive->axis, rate_gained));

    return smpc_add(smpc_add(smpc_add(speed, spun), half), half);
}
