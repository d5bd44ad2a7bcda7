/* The order of a step, which is written nowhere else. */
#include "smpc_loop.h"

#include "smpc_controller.h"
#include "smpc_estimator.h"
#include "smpc_governor.h"
#include "smpc_predictor.h"
#include "smpc_rotation.h"
#include "smpc_sensor_check.h"
#include "smpc_vector.h"

/* The flags with which the sensor check takes the torque away. */
static smpc_mask stop_flags(const smpc_memory *memory)
{
#if SMPC_WITH_SENSOR_CHECK
    return memory->sensor_fault != 0    ? SMPC_SENSOR_FAULT
           : (memory->sensors.edges & 1) ? SMPC_CHECKING_SENSORS
                                        : 0;
#else
    (void)memory;
    return 0;
#endif
}

static smpc_mask wheel_health(const smpc_memory *memory)
{
#if SMPC_WITH_FLIGHT
    return (memory->failed_wheels & SMPC_ALL_WHEELS) |
           (memory->watch.doubt != 0 ? SMPC_DRIVES_IN_DOUBT : 0);
#else
    return memory->failed_wheels;
#endif
}

static smpc_share latency_of(const smpc_memory *memory)
{
#if SMPC_WITH_FLIGHT
    return memory->history.latency;
#else
    (void)memory;
    return 0;
#endif
}

/* As smpc_zero, but unrolled, since every step takes it. */
static void clear(smpc_output *output)
{
    int32_t i;

    SMPC_UNROLL
    for (i = 0; i < SMPC_WORDS(*output); ++i) {
        ((int32_t *)output)[i] = 0;
    }
}

/* Of two orders on one wheel, that which disables it stands. */
SMPC_RARE void obey_ground(const smpc_tables *tables, smpc_memory *memory, const smpc_input *input)
{
    const smpc_mask wheels = ((uint32_t)1 << SMPC_WHEELS_OF(&tables->controller)) - 1;

    memory->disabled_wheels =
        ((memory->disabled_wheels & ~input->enable_wheels) | input->disable_wheels) & wheels;
    memory->failed_wheels =
        ((memory->failed_wheels & ~input->enable_wheels) | memory->disabled_wheels) & wheels;
#if SMPC_WITH_FLIGHT
    memory->watch.condemned &= ~input->enable_wheels;
#endif
}

/* Whatever rests on an unbroken run of measurements starts again from the next. */
SMPC_RARE void forget_motion(smpc_memory *memory)
{
    memory->plan.is_under_way = 0;
    smpc_zero(memory->plan.now.acceleration, 3);
#if SMPC_WITH_FLIGHT
    memory->history.is_under_way = memory->watch.has_history = 0;
#endif
#if SMPC_WITH_SENSOR_CHECK
    smpc_zero(&memory->sensors, SMPC_WORDS(memory->sensors));
#endif
#if SMPC_WITH_ESTIMATOR
    smpc_zero(memory->estimate.attitude, 4);
    smpc_zero(memory->estimate.sample, 4);
#endif
}

static void estimate(const smpc_tables *tables, smpc_memory *memory, smpc_input *now,
                     smpc_output *output)
{
#if SMPC_WITH_ESTIMATOR
    if (tables->estimator.interval != 0) {
        output->estimator_status = smpc_estimate_motion(&tables->estimator, &memory->estimate, now);
        smpc_copy(memory->estimate.bias, output->gyro_bias);
    }
#endif
#if SMPC_WITH_FLIGHT
    if (SMPC_IS_FLIGHT(tables)) {
        (void)smpc_read_attitude(now->attitude, output->attitude);
        (void)smpc_admit(output->rate, now->rate, 3);
        return;
    }
#endif
    (void)tables, (void)memory;
    (void)smpc_admit(output->attitude, now->attitude, 3);
}

#if SMPC_WITH_FLIGHT
/* Rounded to the nearest count. Its divisions are of 32 bits. */
static smpc_acceleration mean_acceleration(const smpc_reference *reference, int32_t first,
                                           int32_t count, int axis)
{
    int32_t steps = 0, whole, rest, point;

    for (point = first; point < first + count; ++point) {
        steps += reference->acceleration[point][axis] / SMPC_ACCELERATION_STEP;
    }
    whole = steps / count;
    rest = (steps - whole * count) * SMPC_ACCELERATION_STEP;
    return whole * SMPC_ACCELERATION_STEP + (2 * rest + (rest < 0 ? -count : count)) / (2 * count);
}
#endif

/* The governor's reference takes the target's place. */
static void hand_over(const smpc_tables *tables, const smpc_reference *reference, smpc_input *now)
{
    int32_t i;

    for (i = 0; i < 4; ++i) {
        now->reference_attitude[i] = reference->attitude[i];
    }
#if SMPC_WITH_FLIGHT
    for (i = 0; i < 3 && SMPC_IS_FLIGHT(tables); ++i) {
        int32_t move;

        now->reference_rate[i] = reference->rate[i];
        for (move = 0; move + 1 < tables->controller.move_count; ++move) {
            now->reference_acceleration[move][i] = reference->acceleration[move][i];
        }
        now->reference_acceleration[move][i] =
            mean_acceleration(reference, move, tables->governor.horizon - move, i);
    }
#else
    (void)tables;
#endif
}

static void govern(const smpc_tables *tables, smpc_memory *memory, smpc_signals *signals,
                   smpc_output *output)
{
    const smpc_share latency = latency_of(memory);

    smpc_report_tracking(tables, &signals->now, latency, output);
    smpc_govern(tables, &memory->plan, &signals->now, wheel_health(memory) | stop_flags(memory),
                latency, &signals->reference);
    hand_over(tables, &signals->reference, &signals->now);
    output->governor_status = signals->reference.status;
    output->tables_checksum = tables->checksum;
}

/* It rests while the wheels are no yardstick themselves. */
static void check_sensors(const smpc_tables *tables, smpc_memory *memory,
                          const smpc_measurement *measured)
{
#if SMPC_WITH_SENSOR_CHECK
    const smpc_mask failed = memory->failed_wheels;

    if (!SMPC_IS_FLIGHT(tables) || tables->sensor_check.patience == 0 || memory->sensor_fault) {
        return;
    }
    if (!memory->watch.doubt && smpc_retired(tables->controller.controllable, failed) == failed) {
        smpc_check_sensors(tables, memory, measured);
    } else {
        smpc_zero(&memory->sensors, SMPC_WORDS(memory->sensors));
    }
#else
    (void)tables, (void)memory, (void)measured;
#endif
}

/* Keeps the measurement for the health checks, and puts the state to steer in its place. */
static uint32_t predict(const smpc_tables *tables, smpc_memory *memory, smpc_input *now,
                        smpc_measurement *measured)
{
#if SMPC_WITH_FLIGHT
    if (SMPC_IS_FLIGHT(tables)) {
        smpc_copy(now->attitude, measured->attitude);
        measured->attitude[3] = now->attitude[3];
        (void)smpc_admit(measured->rate, now->rate, 3);
        (void)smpc_admit(measured->wheel_speed, now->wheel_speed,
                         SMPC_WHEELS_OF(&tables->controller));
        return smpc_predict(&tables->predictor, &memory->history, memory->commands.torque,
                            wheel_health(memory), now);
    }
#endif
    (void)tables, (void)memory, (void)now, (void)measured;
    return 0;
}

/* Returns flags. */
static uint32_t begin(const smpc_tables *tables, smpc_memory *memory, const smpc_input *input,
                      smpc_signals *signals, smpc_output *output)
{
    clear(output);
    if ((input->disable_wheels | input->enable_wheels) != 0) {
        obey_ground(tables, memory, input);
    }
    if (input->is_invalid) {
        forget_motion(memory);
        smpc_zero(&signals->reference, SMPC_WORDS(signals->reference));
    }
    return smpc_read_input(tables, input, &signals->now) |
           (input->is_invalid ? SMPC_INVALID_INPUT : 0);
}

static void finish(const smpc_tables *tables, const smpc_memory *memory, uint32_t status,
                   smpc_output *output)
{
    output->status = status;
    output->failed_wheels = memory->failed_wheels;
    output->disabled_wheels = memory->disabled_wheels;
    output->sensor_fault = (status & SMPC_SENSOR_FAULT) ? (uint32_t)memory->sensor_fault : 0;
    output->latency = latency_of(memory);
    if (tables->interface.is_converted) {
        smpc_convert_output(tables, output);
    }
}

/* Inlined where its stages are constants, so that firmware links only those that it calls. */
SMPC_ALWAYS_INLINE void step(const smpc_tables *tables, smpc_memory *memory, smpc_mask stages,
                             const smpc_input *input, smpc_signals *signals, smpc_output *output)
{
    uint32_t status = begin(tables, memory, input, signals, output);
    smpc_measurement measured;

    if (!input->is_invalid) {
        if (stages & SMPC_ESTIMATE) {
            estimate(tables, memory, &signals->now, output);
        }
        if (stages & ~SMPC_ESTIMATE) {
            status |= predict(tables, memory, &signals->now, &measured);
        }
        if (stages & SMPC_GOVERN) {
            govern(tables, memory, signals, output);
        }
        if (stages & SMPC_CHECK_SENSORS) {
            check_sensors(tables, memory, &measured);
        }
    }
    status |= stop_flags(memory);
    if (stages & SMPC_CONTROL) {
        status = smpc_control(tables, memory, &measured, &signals->now, status, output);
    }
    finish(tables, memory, status, output);
}

void smpc_run(const smpc_tables *tables, smpc_memory *memory, smpc_mask stages,
              const smpc_input *input, smpc_signals *signals, smpc_output *output)
{
    step(tables, memory, stages, input, signals, output);
}

void smpc_fly(const smpc_tables *tables, smpc_memory *memory, const smpc_input *input,
              smpc_output *output)
{
    smpc_signals signals;

    step(tables, memory, SMPC_WHOLE_LOOP, input, &signals, output);
}

void smpc_step(const smpc_tables *tables, smpc_memory *memory, const smpc_input *input,
               smpc_output *output)
{
    smpc_signals signals;

    step(tables, memory, SMPC_CONTROLLER_ALONE, input, &signals, output);
}

void smpc_reset(smpc_memory *memory)
{
    smpc_zero(memory, SMPC_WORDS(*memory));
}

void smpc_resume(smpc_memory *memory)
{
    forget_motion(memory);
    smpc_zero(&memory->commands, SMPC_WORDS(memory->commands));
#if SMPC_WITH_FLIGHT
    smpc_zero(&memory->history, SMPC_WORDS(memory->history));
    smpc_zero(&memory->watch, SMPC_WORDS(memory->watch));
#endif
}

void smpc_follow(smpc_memory *memory, const smpc_output *last)
{
    (void)smpc_admit(memory->commands.torque, last->torque, SMPC_WHEELS);
    memory->failed_wheels = last->failed_wheels;
    memory->disabled_wheels = last->disabled_wheels;
    memory->sensor_fault = (last->status & SMPC_SENSOR_FAULT) != 0;
#if SMPC_WITH_FLIGHT
    memory->watch.doubt = (last->status & SMPC_DRIVES_IN_DOUBT) != 0;
    memory->history.latency = last->latency;
#endif
#if SMPC_WITH_SENSOR_CHECK
    memory->sensors.edges = (last->status & SMPC_CHECKING_SENSORS) != 0;
#endif
}
