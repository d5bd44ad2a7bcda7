/* With no outside torque, J dw = -dh for the wheels' momentum h. A gyro in the wrong frame, or
 * swapped wheels, show the right size about other axes. A frozen gyro shows nothing.
 *
 * A steady push can look like either. So a suspicion is tested by switching the torque off and on.
 * The push is the same on both sides of each edge, and only a wrong sensor answers it wrongly.
 */
#include "smpc_sensor_check.h"

#include "smpc_predictor.h"
#include "smpc_rotation.h"
#include "smpc_vector.h"

#define SUSPICIONS 3       /* blocks in a row that start a test */
#define EDGES 4            /* off, on, off, on: all must be answered about the wrong axes */
#define UNEXPLAINED_BITS 5 /* a push is remembered for 2^5 blocks, and wheels that moved for 2^7 */
#define MOVED_BITS 7
#define PARTED_SPANS 5                          /* in a row, that condemn an attitude... */
#define PARTED_ANGLE (SMPC_INVERSE_PI / 10 * 3) /* ...once it is 0.3 rad from the gyro's */
#define MOST_GAP (PARTED_ANGLE / 4)

typedef enum { AGREES, WRONG_AXES, WRONG_SIZE } finding;

SMPC_INLINE int64_t square(const int32_t *vector)
{
    return smpc_sum_products(vector, vector, 3);
}

/* Out of line, to save flash. */
SMPC_NO_INLINE int exceeds(const int32_t *vector, int32_t length)
{
    return smpc_is_longer(vector, length);
}

SMPC_NO_INLINE int32_t largest(const int32_t *vector)
{
    return smpc_max(smpc_abs(vector[0]), smpc_max(smpc_abs(vector[1]), smpc_abs(vector[2])));
}

static int32_t count_up(int32_t count)
{
    return smpc_clamp(count, 0, SMPC_MAX_COUNT - 1) + 1;
}

static int32_t faded(int32_t level, int bits)
{
    level = smpc_clamp(level, 0, SMPC_ONE);
    return level - (level >> bits);
}

/* Sizes agree within a factor of 1.8, as the inertia may be wrong. Axes agree within 54 to 60
 * degrees, which is 4 m . e > |m|^2 + |e|^2. */
SMPC_NO_INLINE finding compare_vectors(const int32_t *expected, const int32_t *measured)
{
    const int64_t e = square(expected), m = square(measured);

    if (m < (e >> 2) + (e >> 4) || e < (m >> 2) + (m >> 4)) {
        return WRONG_SIZE;
    }
    return smpc_sum_products(expected, measured, 3) > (e >> 2) + (m >> 2) ? AGREES : WRONG_AXES;
}

/* A turned gyro keeps the size of dw, and swapped wheels that of J dw. */
static finding compare(const smpc_tables *tables, const smpc_rate *expected,
                       const smpc_rate *measured)
{
    const finding as_rates = compare_vectors(expected, measured);
    int32_t given[3], taken[3];

    if (as_rates != WRONG_SIZE) {
        return as_rates;
    }
    smpc_apply(tables->predictor.inertia, expected, given);
    smpc_apply(tables->predictor.inertia, measured, taken);
    return compare_vectors(given, taken) == WRONG_AXES ? WRONG_AXES : WRONG_SIZE;
}

/* Whether the gyroscopic torque, as the gyro has it, is all that seemed wrong. */
SMPC_RARE int is_gyroscopic(const smpc_response *response)
{
    smpc_rate rest[3];

    smpc_subtract(response->measured, response->gyroscopic, rest);
    return compare_vectors(response->expected, rest) == AGREES;
}

/* Sets all but the gyroscopic part. */
static void find_response(const smpc_tables *tables, smpc_sensor_evidence *seen,
                          smpc_response *response)
{
    const smpc_predictor *const predictor = &tables->predictor;
    int64_t sum[3];
    int32_t momentum[3], i, k;

    sum[0] = sum[1] = sum[2] = 0;
    for (i = 0; i < SMPC_WHEELS_OF(predictor); ++i) {
        const smpc_speed lost = smpc_add(seen->last_wheel_speed[i], -seen->wheel_speed[i]);

        for (k = 0; k < 3; ++k) {
            sum[k] += (int64_t)predictor->drive[i].momentum[k] * lost;
        }
    }
    for (k = 0; k < 3; ++k) {
        momentum[k] = smpc_narrow(sum[k]);
        response->measured[k] = smpc_add(seen->rate[k], -smpc_limit(seen->last_rate[k]));
    }
    smpc_apply(predictor->compliance, momentum, response->expected);
    smpc_amplify(response->expected, &tables->sensor_check.momentum_to_rate, response->expected);
}

SMPC_RARE void add_gyroscopic(const smpc_tables *tables, const smpc_sensor_evidence *seen,
                              smpc_response *response)
{
    smpc_gyroscopic_acceleration(&tables->predictor, seen->rate, seen->wheel_speed,
                                 response->gyroscopic);
    smpc_amplify(response->gyroscopic, &tables->sensor_check.block_gain, response->gyroscopic);
}

SMPC_RARE void ask_for_edge(smpc_sensor_evidence *seen, const smpc_response *response)
{
    smpc_copy(response->expected, seen->before_edge.expected);
    smpc_copy(response->measured, seen->before_edge.measured);
    smpc_copy(response->gyroscopic, seen->before_edge.gyroscopic);
    seen->edges = count_up(seen->edges);
    seen->waited = seen->suspicions = 0;
}

/* Starts a test if the reading stands still while the wheels fill, however slowly, or if it turns
 * about the wrong axes under a real torque. */
static void look_for_suspicion(const smpc_tables *tables, smpc_sensor_evidence *seen,
                               smpc_response *response, int is_frozen)
{
    const finding found = compare(tables, response->expected, response->measured);
    const int32_t before = seen->suspicions;

    seen->suspicions = 0;
    if (found == WRONG_SIZE) {
        seen->unexplained = smpc_max(
            seen->unexplained, smpc_max(largest(response->expected), largest(response->measured)));
    }
    if (!is_frozen &&
        (found != WRONG_AXES || !exceeds(response->expected, tables->sensor_check.least_change))) {
        return;
    }
    add_gyroscopic(tables, seen, response);
    if (is_frozen ||
        (largest(response->expected) / 2 > seen->unexplained && !is_gyroscopic(response))) {
        seen->suspicions = count_up(before);
    }
    if (seen->suspicions >= SUSPICIONS) {
        ask_for_edge(seen, response);
    }
}

/* Judges the change in the response across an edge of torque. Returns a fault, or 0. */
SMPC_RARE int32_t follow_test(const smpc_tables *tables, smpc_sensor_evidence *seen,
                              smpc_response *response, int is_frozen)
{
    const smpc_abs_rate least = tables->sensor_check.least_change;
    smpc_response *const before = &seen->before_edge, change;
    int has_switched;
    finding found;

    add_gyroscopic(tables, seen, response);
    (void)smpc_admit((int32_t *)before, (int32_t *)before, SMPC_WORDS(*before));
    smpc_subtract(response->expected, before->expected, change.expected);
    smpc_subtract(response->measured, before->measured, change.measured);
    smpc_subtract(response->gyroscopic, before->gyroscopic, change.gyroscopic);
    has_switched = (seen->edges & 1) ? exceeds(before->expected, least) &&
                                       square(response->expected) < square(before->expected) >> 3
                                     : exceeds(change.expected, least);
    seen->waited = count_up(seen->waited);

    /* A push too slight for an edge to show gets as long to move the body as it had to fill the
     * wheels. The test ends once the reading changes. */
    if (is_frozen) {
        return has_switched || seen->waited > seen->still_blocks / 2 ? SMPC_IMU_FROZEN : 0;
    }
    found = compare(tables, change.expected, change.measured);
    if ((has_switched && (found == AGREES || is_gyroscopic(&change))) ||
        seen->waited > tables->sensor_check.patience) {
        seen->unexplained = smpc_max(largest(before->expected), largest(response->expected));
        seen->edges = 0;
    } else if (has_switched && found == WRONG_AXES) {
        ask_for_edge(seen, response);
    }
    return seen->edges > EDGES ? SMPC_IMU_MISALIGNED : 0;
}

/* No push can part the attitude from the integral of the rate. Returns a fault, or 0. */
static int32_t follow_turn(const smpc_sensor_check *check, smpc_sensor_evidence *seen,
                           const smpc_measurement *measured)
{
    int32_t start[4], turn[4], gap[3], i;
    int has_parted = 0;

    smpc_amplify(seen->rate, &check->block_turn, turn);
    smpc_sum(seen->span_turn, turn, seen->span_turn);
    seen->span_blocks = count_up(seen->span_blocks);
    if (seen->span_blocks < check->span) {
        return 0;
    }
    (void)smpc_admit(start, seen->span_start, 4);
    /* A turn of over a radian, or a gyro at its full scale, cannot be followed. */
    if (smpc_read_attitude(measured->attitude, seen->span_start) &&
        (start[3] != 0 || !smpc_is_zero(start)) &&
        !exceeds(seen->span_turn, SMPC_INVERSE_PI) && largest(measured->rate) < SMPC_ONE) {
        smpc_difference(start, seen->span_start, turn);
        smpc_times(turn, 2 * SMPC_INVERSE_PI, turn);
        smpc_subtract(turn, seen->span_turn, gap);
        /* An attitude that is merely slow to refresh catches up, against the gap so far. */
        (void)smpc_admit(seen->parted, seen->parted, 3);
        has_parted = exceeds(gap, check->least_gap) &&
                     smpc_sum_products(gap, seen->parted, 3) >= 0 &&
                     square(gap) > (square(turn) >> 2) + (square(seen->span_turn) >> 2);
    }
    seen->parted_spans = has_parted ? count_up(seen->parted_spans) : 0;
    for (i = 0; i < 3; ++i) { /* clipped, so that one jump of the attitude is not enough */
        seen->parted[i] =
            has_parted ? smpc_add(seen->parted[i], smpc_clamp(gap[i], -MOST_GAP, MOST_GAP)) : 0;
        seen->span_turn[i] = 0;
    }
    seen->span_blocks = 0;
    return seen->parted_spans >= PARTED_SPANS && exceeds(seen->parted, PARTED_ANGLE) &&
                   seen->moved > check->least_moved
               ? SMPC_IMU_INCOHERENT
               : 0;
}

static uint32_t hash_of(const smpc_sensor_check *check, const smpc_measurement *measured)
{
    uint32_t hash = 0;
    int i;

    for (i = 0; i < 3; ++i) {
        hash = 65599u * hash + (uint32_t)measured->rate[i];
        hash = 65599u * hash + (check->is_estimated ? 0u : (uint32_t)measured->attitude[i]);
    }
    return hash;
}

static int32_t judge_block(const smpc_tables *tables, smpc_sensor_evidence *seen,
                           const smpc_measurement *measured, int is_repeated)
{
    smpc_response response;
    int is_frozen;

    find_response(tables, seen, &response);
    seen->moved = smpc_add(faded(seen->moved, MOVED_BITS), largest(response.expected));
    seen->still_blocks = is_repeated ? count_up(seen->still_blocks) : 0;
    smpc_sum(seen->unseen, response.expected, seen->unseen);
    if (!is_repeated) {
        smpc_clear(seen->unseen);
    }
    is_frozen = exceeds(seen->unseen, tables->sensor_check.least_moved);
    seen->unexplained = faded(seen->unexplained, UNEXPLAINED_BITS);
    if (seen->edges != 0) {
        const int32_t fault = follow_test(tables, seen, &response, is_frozen);

        if (fault != 0) {
            return fault;
        }
    } else {
        look_for_suspicion(tables, seen, &response, is_frozen);
    }
    return follow_turn(&tables->sensor_check, seen, measured);
}

static void end_block(const smpc_tables *tables, smpc_memory *memory,
                      const smpc_measurement *measured)
{
    smpc_sensor_evidence *const seen = &memory->sensors;
    const uint32_t reading = hash_of(&tables->sensor_check, measured);
    int i;

    if (seen->has_block) {
        memory->sensor_fault = judge_block(tables, seen, measured, reading == seen->last_reading);
    }
    for (i = 0; i < SMPC_WHEELS_OF(&tables->predictor); ++i) {
        seen->last_wheel_speed[i] = seen->wheel_speed[i];
        seen->wheel_speed[i] = 0;
    }
    smpc_copy(seen->rate, seen->last_rate);
    smpc_clear(seen->rate);
    seen->last_reading = reading;
    seen->has_block = 1;
    seen->periods = 0;
}

void smpc_check_sensors(const smpc_tables *tables, smpc_memory *memory,
                        const smpc_measurement *measured)
{
    const int32_t bits = tables->sensor_check.block_bits;
    smpc_sensor_evidence *const seen = &memory->sensors;
    int i;

    for (i = 0; i < 3; ++i) {
        seen->rate[i] = smpc_add(seen->rate[i], measured->rate[i] >> bits);
    }
    for (i = 0; i < SMPC_WHEELS_OF(&tables->predictor); ++i) {
        seen->wheel_speed[i] = smpc_add(seen->wheel_speed[i], measured->wheel_speed[i] >> bits);
    }
    seen->periods = count_up(seen->periods);
    if (seen->periods >> bits != 0) {
        end_block(tables, memory, measured);
    }
}
