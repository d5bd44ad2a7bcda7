#include "smpc_estimator.h"

#include "smpc_rotation.h"
#include "smpc_vector.h"

#define COASTING_INTERVALS 3
#define CONVINCING 4 /* refused samples that agree, after which it is the estimate that is wrong */
#define HOPELESS 20  /* refused samples of any kind */

static int32_t count_up(int32_t count)
{
    return smpc_clamp(count, 0, SMPC_MAX_COUNT) + 1;
}

static const smpc_stage *stage_of(const smpc_estimator *estimator, int32_t samples)
{
    int i = 0;

    while (i < SMPC_STAGES - 1 && samples >= estimator->stage[i].samples) {
        ++i;
    }
    return &estimator->stage[i];
}

/* Turns the estimate by the mean of the last two rates. */
static void propagate(const smpc_estimator *estimator, smpc_estimate *estimate, const int32_t *gyro)
{
    int32_t turn[3];
    int i;

    for (i = 0; i < 3; ++i) {
        const int32_t before = smpc_limit(estimate->rate[i]);

        estimate->rate[i] = smpc_add(gyro[i], -estimate->bias[i]);
        turn[i] = SMPC_FITS(smpc_round((int64_t)before + estimate->rate[i], 1));
    }
    smpc_amplify(turn, &estimator->period_turn, turn);
    smpc_turn(estimate->attitude, turn, estimate->attitude);
    estimate->turned = smpc_add(smpc_clamp(estimate->turned, 0, SMPC_ONE), smpc_length(turn));
    estimate->periods = count_up(estimate->periods);
}

/* Keeps a quaternion as the last sample. Returns whether it is a new one. */
static int offer(const smpc_estimator *estimator, smpc_estimate *estimate, const int32_t *attitude)
{
    int is_new = estimator->is_exact && estimate->periods == estimator->interval, i;

    for (i = 0; i < 4; ++i) {
        is_new |= attitude[i] != estimate->sample[i];
        estimate->sample[i] = attitude[i];
    }
    return is_new;
}

/* Counts a sample beyond the gate. Returns whether the time has come to believe it. */
static int is_convincing(const smpc_estimator *estimator, smpc_estimate *estimate,
                         const int32_t *error)
{
    int32_t change[3];

    (void)smpc_admit(change, estimate->doubted, 3);
    smpc_subtract(error, change, change);
    smpc_copy(error, estimate->doubted);
    /* A wild second sample can put the bias off by a whole gate, so twice that still agrees. */
    smpc_times(change, SMPC_ONE / 2, change);
    estimate->agreeing =
        smpc_is_longer(change, estimator->stage[1].gate) ? 1 : count_up(estimate->agreeing);
    estimate->refused = count_up(estimate->refused);
    return estimate->agreeing >= CONVINCING || estimate->refused >= HOPELESS;
}

/* The bias sees no more of an error than the gate, so that one wild sample cannot spoil it. */
static void learn_bias(const smpc_estimator *estimator, smpc_estimate *estimate,
                       const smpc_stage *stage, const int32_t *error, int32_t gate)
{
    int32_t change[3];
    const int32_t size = smpc_min(smpc_direction(error, change), gate);
    const int32_t drift = smpc_scale(size / estimate->periods, &estimator->angle_to_rate);

    smpc_times(change, smpc_multiply(drift, stage->bias_gain), change);
    smpc_subtract(estimate->bias, change, estimate->bias);
    smpc_sum(estimate->rate, change, estimate->rate);
}

/* Returns SMPC_SAMPLE_REFUSED for an outlier. */
static uint32_t correct(const smpc_estimator *estimator, smpc_estimate *estimate,
                        const int32_t *sample)
{
    const smpc_stage *stage = stage_of(estimator, estimate->samples);
    const int64_t overdue = smpc_max(estimate->periods - estimator->interval, 0);
    const int32_t gate = smpc_saturate(stage->gate + overdue * estimator->drift +
                                           smpc_multiply(estimate->turned, estimator->scale_error),
                                       SMPC_ONE);
    int32_t error[3], gain = stage->attitude_gain;

    smpc_turn_between(estimate->attitude, sample, error);
    if (smpc_is_longer(error, gate) && estimate->samples > 1) {
        if (!is_convincing(estimator, estimate, error)) {
            return SMPC_SAMPLE_REFUSED;
        }
        estimate->samples = 0;
        stage = &estimator->stage[0];
    }
    /* More than noise means that the gyro has misled it, so it trusts its past the less. */
    if (smpc_is_longer(error, stage->gate)) {
        estimate->samples =
            estimate->samples < 2 ? estimate->samples : 2 + (estimate->samples >> 3);
        stage = stage_of(estimator, estimate->samples);
        gain = SMPC_ONE;
    }
    learn_bias(estimator, estimate, stage, error, gate);
    smpc_times(error, estimate->samples == 0 ? SMPC_ONE : gain, error);
    smpc_turn(estimate->attitude, error, estimate->attitude);
    estimate->samples = count_up(estimate->samples);
    estimate->periods = estimate->turned = estimate->refused = estimate->agreeing = 0;
    return 0;
}

uint32_t smpc_estimate_motion(const smpc_estimator *estimator, smpc_estimate *estimate,
                              smpc_input *input)
{
    int32_t gyro[3], sample[4];
    uint32_t status = 0;
    const int is_sample = smpc_read_attitude(input->attitude, sample);
    const int has_estimate = smpc_read_attitude(estimate->attitude, estimate->attitude);
    int i;

    (void)smpc_admit(gyro, input->rate, 3);
    (void)smpc_admit(estimate->bias, estimate->bias, 3);
    propagate(estimator, estimate, gyro);
    /* A noisy tracker that gives the same sample again after a gap has frozen. */
    if ((is_sample || estimator->is_exact) && offer(estimator, estimate, sample) && is_sample) {
        smpc_normalise(sample);
        if (!has_estimate) {
            for (i = 0; i < 4; ++i) {
                estimate->attitude[i] = sample[i];
            }
            estimate->samples = 0;
        }
        status = correct(estimator, estimate, sample);
    }
    smpc_normalise(estimate->attitude);

    for (i = 0; i < 4; ++i) {
        input->attitude[i] = estimate->attitude[i];
    }
    smpc_copy(estimate->rate, input->rate);
    return status |
           (estimate->periods > COASTING_INTERVALS * estimator->interval ? SMPC_COASTING : 0);
}
