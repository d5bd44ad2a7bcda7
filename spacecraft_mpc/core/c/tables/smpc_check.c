/* The conditions that the rest of the core takes for granted. docs/core.md says what follows. */
#include "smpc_fixed.h"
#include "smpc_tables.h"

#define ROUNDING 64 /* counts, that quantising may add to a length or a sum */
#define MAX_ROW_EXPONENT 24
#define MAX_ACTIVE_SET_ITERATIONS 1000 /* its multipliers fit 64 bits for this many */

typedef struct {
    int32_t least;
    int32_t most;
    int32_t length; /* of the vector that begins here; 0 for none */
} range;

static const range ranges[] = {
    /* SMPC_AS_MASK */ {INT32_MIN, INT32_MAX, 0},
    /* SMPC_AS_FLAG */ {0, 1, 0},
    /* SMPC_AS_COUNT */ {0, SMPC_MAX_COUNT, 0},
    /* SMPC_AS_EXPONENT */ {0, 30, 0},
    /* SMPC_AS_POWER */ {-1024, 1024, 0},
    /* SMPC_AS_Q30 */ {-SMPC_ONE, SMPC_ONE, 0},
    /* SMPC_AS_SHARE */ {0, SMPC_ONE, 0},
    /* SMPC_AS_FACTOR */ {0, INT32_MAX, 0},
    /* SMPC_AS_BOUND */ {-SMPC_RANGE, SMPC_RANGE, 0},
    /* SMPC_AS_AXIS */ {-SMPC_ONE, SMPC_ONE, SMPC_ONE},
    /* SMPC_AS_SHORT_AXIS */ {-SMPC_ONE, SMPC_ONE, SMPC_ONE / 5 * 4},
    /* SMPC_AS_HALF_AXIS */ {-SMPC_ONE, SMPC_ONE, SMPC_ONE / 2},
};

static int is_between(int64_t x, int32_t least, int32_t most)
{
    return least <= x && x <= most;
}

/* For up to 32 values within full scale. Each square gives up 5 bits, so that their sum fits. */
static int has_length(const int32_t *vector, int32_t count, int32_t least, int32_t most)
{
    const int64_t shortest = least > ROUNDING ? least - ROUNDING : 0, longest = most + ROUNDING;
    int64_t square = 0;

    while (count-- > 0) {
        square += ((int64_t)vector[count] * vector[count]) >> 5;
    }
    return (shortest * shortest) >> 5 <= square && square <= (longest * longest) >> 5;
}

static int64_t sum_of_sizes(const int32_t *values, int32_t count)
{
    int64_t sum = 0;

    while (count-- > 0) {
        sum += smpc_abs(values[count]);
    }
    return sum;
}

/* From the end, so that a vector's other words are known to be in range before its length is. */
static int are_words_in_range(const int32_t *words, const uint8_t *formats, int32_t count)
{
    while (count-- > 0) {
        const range *const allowed = &ranges[formats[count]];

        if (!is_between(words[count], allowed->least, allowed->most) ||
            (allowed->length != 0 && !has_length(words + count, 3, 0, allowed->length))) {
            return 0;
        }
    }
    return 1;
}

static int is_size(int32_t count, int32_t room, int is_exact)
{
    return is_between(count, is_exact ? room : 1, room);
}

/* Whether a step sets this parameter. */
static int is_slot(const smpc_tables *tables, int32_t slot)
{
    const smpc_controller *const controller = &tables->controller;
    const int32_t end = SMPC_IS_FLIGHT(tables) ? SMPC_P_ACCELERATION + 3 * controller->move_count
                                               : SMPC_P_TARGET + 3;

    return is_between(slot, 0, end - 1) &&
           (slot >= SMPC_P_ERROR || slot % SMPC_MAX_WHEELS < controller->wheel_count);
}

static int is_within_arrays(const smpc_block *block)
{
    const int32_t width = block->parameter_count, rows = block->row_count;

    return is_size(block->variable_count, SMPC_BLOCK_VARIABLES, SMPC_EQUAL_BLOCKS) &&
           is_size(width, SMPC_BLOCK_PARAMETERS, SMPC_EQUAL_BLOCKS) &&
           is_size(rows, SMPC_BLOCK_ROWS, 0) && is_size(block->hard_row_count, rows, 0) &&
           block->failed_wheels <= SMPC_ALL_WHEELS && block->first_row + rows <= SMPC_ROWS &&
           block->first_coefficient + width + rows * (width + block->variable_count) <=
               SMPC_COEFFICIENTS;
}

static int is_sound_block(const smpc_tables *tables, const smpc_block *block)
{
    const int32_t width = block->parameter_count, n = block->variable_count;
    const int32_t *const slots = tables->coefficients + block->first_coefficient;
    const int32_t *const normals = slots + width * (1 + block->row_count);
    int32_t first_moves = 0, i;
    int is_sound = 1;

    for (i = 0; i < width; ++i) {
        is_sound &= is_slot(tables, slots[i]);
    }
    for (i = 0; i < block->row_count; ++i) {
        const smpc_row *const row = &tables->rows[block->first_row + i];

        if (row->kind == SMPC_ROW_FIRST_MOVE) { /* these lead the rows */
            is_sound &= first_moves == i && row->upper >= 0;
            first_moves += 1;
        }
        is_sound &= row->kind <= SMPC_ROW_BODY && row->wheel < tables->controller.wheel_count &&
                    row->exponent <= MAX_ROW_EXPONENT && row->lower <= row->upper &&
                    sum_of_sizes(slots + width * (1 + i), width) <= SMPC_RANGE &&
                    has_length(normals + n * i, n, SMPC_ONE, SMPC_ONE);
    }
    return is_sound && first_moves <= tables->controller.wheel_count;
}

/* The rows of all the blocks that are solved after a failure. */
static int32_t rows_after(const smpc_tables *tables, uint32_t failed_wheels)
{
    int32_t rows = 0, i;

    for (i = 0; i < tables->controller.block_count; ++i) {
        rows += tables->blocks[i].failed_wheels == failed_wheels ? tables->blocks[i].row_count : 0;
    }
    return rows;
}

static int is_sound_qp(const smpc_tables *tables)
{
    const smpc_controller *const controller = &tables->controller;
    const int is_gpd = controller->solver == SMPC_SOLVER_GPD;
    int is_sound = ((SMPC_WITH_GPD && is_gpd) ||
                    (SMPC_WITH_ACTIVE_SET && controller->solver == SMPC_SOLVER_ACTIVE_SET &&
                     controller->max_iterations <= MAX_ACTIVE_SET_ITERATIONS)) &&
                   is_size(controller->max_iterations, SMPC_ITERATIONS, 0) &&
                   controller->tolerance > 0 && is_size(controller->block_count, SMPC_BLOCKS, 0);
    int32_t i;

    for (i = 0; is_sound && i < controller->block_count; ++i) {
        const smpc_block *const block = &tables->blocks[i];

        is_sound = is_within_arrays(block) && is_sound_block(tables, block);
    }
    for (i = 0; is_sound && is_gpd && i < controller->block_count; ++i) {
        is_sound = rows_after(tables, tables->blocks[i].failed_wheels) <= SMPC_WARM_ROWS;
    }
    return is_sound && rows_after(tables, 0) > 0;
}

static int are_sound_wheels(const smpc_controller *controller)
{
    int is_sound = is_size(controller->wheel_count, SMPC_WHEELS, SMPC_EXACT_SIZES), i;

    for (i = 0; i < SMPC_WHEELS; ++i) {
        is_sound &= controller->wheel[i].speed_limit <= SMPC_ONE / 2;
    }
    return is_sound;
}

static int is_sound_zone(const smpc_zone *zone)
{
    int is_sound = zone->walled <= 7u, i;

    for (i = 0; i < 3; ++i) {
        is_sound &= 2 * (int64_t)zone->margin[i] <= (int64_t)zone->upper[i] - zone->lower[i];
    }
    return is_sound;
}

#if SMPC_WITH_FLIGHT
/* Whether this build has the code for all that the tables ask for. */
static int is_built(const smpc_tables *tables)
{
    const int32_t *const free_axis = tables->governor.slew.free_axis;
    int32_t droop = 0, i;

    for (i = 0; i < SMPC_WHEELS; ++i) {
        droop |= tables->controller.wheel[i].droop | tables->governor.slew.wheel[i].droop;
    }
    return (SMPC_WITH_ZONE || tables->governor.zone.walled == 0) &&
           (SMPC_WITH_MONITOR || tables->monitor.patience == 0) &&
           (SMPC_WITH_PROBES || tables->monitor.solo_periods == 0) &&
           (SMPC_WITH_LEAD || !tables->predictor.is_late) &&
           (SMPC_WITH_SPEEDS || !tables->predictor.takes_speeds) &&
           (SMPC_WITH_DROOP || droop == 0) &&
           (SMPC_WITH_FREE_AXIS || (free_axis[0] | free_axis[1] | free_axis[2]) == 0);
}

static int is_sound_slew(const smpc_slew_settings *slew, int32_t wheels)
{
    int64_t torque = 0, momentum = 0;
    int32_t i;

    for (i = 0; i < wheels; ++i) {
        torque += slew->wheel[i].torque;
        momentum += slew->wheel[i].momentum;
    }
    return slew->wheel_count == wheels && is_size(slew->face_count, SMPC_FACES, SMPC_EXACT_SIZES) &&
           torque <= SMPC_ONE / 2 + ROUNDING && momentum <= SMPC_ONE / 4 + ROUNDING;
}

/* Each weighted sum of the torques in the delay is within full scale. */
static int is_sound_predictor(const smpc_predictor *predictor, int32_t wheels)
{
    const int64_t delay = predictor->delay;

    return predictor->wheel_count == wheels && delay <= SMPC_DELAY &&
           predictor->weight[0] * delay <= SMPC_ONE + ROUNDING &&
           predictor->weight[1] * delay * delay <= SMPC_ONE + ROUNDING;
}

static int is_sound_flight(const smpc_tables *tables)
{
    const smpc_controller *const controller = &tables->controller;
    int is_sound = is_built(tables) && is_size(controller->move_count, SMPC_MAX_MOVES, 0) &&
                   controller->move_count <= tables->governor.horizon &&
                   is_sound_slew(&tables->governor.slew, controller->wheel_count) &&
                   is_sound_predictor(&tables->predictor, controller->wheel_count);
    int i;

    for (i = 0; i < 3; ++i) {
        is_sound &= sum_of_sizes(controller->body_momentum[i], 3) +
                        sum_of_sizes(controller->wheel_momentum[i], SMPC_WHEELS) <=
                    SMPC_ONE;
    }
#if SMPC_CONES
    is_sound &= tables->governor.cones.count <= SMPC_CONES;
#endif
#if SMPC_TORQUERS
    is_sound &= tables->magnets.count <= SMPC_TORQUERS;
#endif
    return is_sound;
}
#endif

int smpc_check(const smpc_tables *tables, const uint8_t *formats)
{
    if (!are_words_in_range((const int32_t *)tables, formats, SMPC_WORDS(*tables)) ||
        !are_sound_wheels(&tables->controller) ||
        !is_size(tables->governor.horizon, SMPC_HORIZON, 0) ||
        !is_sound_zone(&tables->governor.zone)) {
        return 0;
    }
#if SMPC_WITH_FLIGHT
    if (tables->formulation == SMPC_FORMULATION_FLIGHT) {
        return is_sound_flight(tables) && is_sound_qp(tables);
    }
#endif
    return SMPC_WITH_PAPER && tables->formulation == SMPC_FORMULATION_PAPER &&
           tables->controller.move_count == 0 && is_sound_qp(tables);
}
