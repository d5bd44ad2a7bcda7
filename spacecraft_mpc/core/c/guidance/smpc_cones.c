/* Cones, as round walls.
 *
 * Of the margin, the target keeps all, the plan's braking a half, and the body's a quarter. A plan
 * with less than that counts as inside.
 */
#include "smpc_walls.h"

#define LEAST_LENGTH (SMPC_ONE >> 10)

static void cross(const int32_t *a, const int32_t *b, int32_t *result)
{
    int64_t product[3];
    int i;

    smpc_cross(a, b, product);
    for (i = 0; i < 3; ++i) {
        result[i] = smpc_narrow(product[i]);
    }
}

/* Rodrigues's formula. The result may be the argument. */
static void swing(const int32_t *axis, int32_t sine, int32_t cosine, const int32_t *vector,
                  int32_t *result)
{
    const int32_t along = smpc_cosine_of(axis, vector), turned = smpc_multiply(along, cosine);
    int32_t across[3];
    int i;

    cross(axis, vector, across);
    for (i = 0; i < 3; ++i) {
        result[i] = smpc_narrow((int64_t)vector[i] * cosine + (int64_t)across[i] * sine +
                                axis[i] * ((int64_t)along - turned));
    }
}

void smpc_make_arc(const int32_t *turn, smpc_arc *arc)
{
    const int32_t angle = smpc_direction(turn, arc->axis);

    arc->sine = smpc_sine(angle);
    arc->cosine = smpc_cosine(angle);
}

void smpc_move_wall(const smpc_round_wall *wall, const smpc_arc *move, smpc_round_wall *moved)
{
    swing(move->axis, -move->sine, move->cosine, wall->direction, moved->direction);
    moved->cone = wall->cone;
    moved->limit = wall->limit;
}

/* After a turn s, the cosine from axis to direction is fixed + wave[0] cos s + wave[1] sin s.
 * Within half a turn, it peaks inside the arc if it starts by rising and ends by falling. */
int32_t smpc_arc_gap(const smpc_round_wall *wall, const smpc_arc *arc, int32_t *nearest)
{
    const int32_t *const axis = wall->cone->body, *const direction = wall->direction;
    const int32_t fixed =
        smpc_multiply(smpc_cosine_of(arc->axis, axis), smpc_cosine_of(arc->axis, direction));
    int32_t wave[3], at[3], across[3], peak;

    cross(arc->axis, axis, across);
    wave[0] = smpc_add(smpc_cosine_of(axis, direction), -fixed);
    wave[1] = smpc_cosine_of(across, direction);
    wave[2] = at[2] = 0;
    at[0] = arc->cosine;
    at[1] = arc->sine;
    peak = smpc_cosine_of(wave, at);
    if (wave[1] > 0 && (int64_t)wave[1] * at[0] < (int64_t)wave[0] * at[1]) {
        peak = smpc_direction(wave, at);
    } else if (peak < wave[0]) {
        peak = wave[0];
        at[0] = SMPC_ONE;
        at[1] = 0;
    }
    if (nearest) {
        swing(arc->axis, at[1], at[0], axis, nearest);
    }
    return (wall->limit >> 1) - (smpc_add(fixed, peak) >> 1);
}

int32_t smpc_cone_axes(const int32_t *axis, const int32_t *direction, int32_t *towards,
                       int32_t *round)
{
    int32_t sine;

    cross(axis, direction, towards);
    sine = smpc_direction(towards, towards);
    if (sine < SMPC_PARALLEL) { /* any way is as good */
        smpc_clear(round);
        round[smpc_abs(axis[0]) > SMPC_ONE / 2] = SMPC_ONE;
        cross(axis, round, towards);
        (void)smpc_direction(towards, towards);
    }
    cross(towards, axis, round);
    return smpc_arctangent(sine, smpc_cosine_of(axis, direction));
}

/* Sets a unit vector. Returns 0 if the given one is too short to have a direction. */
static int read_direction(const int32_t *given, smpc_q30 *direction)
{
    int k;

    for (k = 0; k < 3; ++k) { /* halved, as clamping would turn it */
        direction[k] = given[k] / 2;
    }
    return smpc_direction(direction, direction) >= LEAST_LENGTH;
}

uint32_t smpc_read_sky(const smpc_cones *cones, const smpc_input *input, smpc_plan *plan,
                       smpc_sky *sky)
{
    uint32_t status = 0;
    int32_t i;

    sky->cones = cones;
    sky->count = 0;
    for (i = 0; i < cones->count; ++i) {
        smpc_q30 *const direction = sky->direction[sky->count];
        int is_known = 1;

        if (read_direction(input->cone_direction[i], direction)) {
            smpc_copy(direction, plan->cone_direction[i]);
        } else if (!smpc_is_zero(cones->cone[i].direction)) {
            smpc_copy(cones->cone[i].direction, direction);
        } else {
            status = SMPC_NO_CONE_DIRECTION;
            is_known = read_direction(plan->cone_direction[i], direction);
        }
        sky->cone[sky->count] = &cones->cone[i];
        sky->count += is_known;
    }
    return status;
}

int32_t smpc_closeness(const smpc_sky *sky, int32_t index, const int32_t *attitude, int32_t *seen)
{
    smpc_to_body(attitude, sky->direction[index], seen);
    return smpc_cosine_of(sky->cone[index]->body, seen);
}

/* A trailing body heads straight for the plan, so it stays outside a cone if the plan stays beyond
 * the tangent of that length. The last quarter is for a twist, which bends the instrument's track.
 */
static int32_t widened(const smpc_cone *cone, int32_t cosine, int32_t trail)
{
    const int32_t radians = smpc_ratio(trail, SMPC_INVERSE_PI);
    const int32_t share = (smpc_max(cone->edge, 0) >> 1) + SMPC_ONE / 4;

    return smpc_add(cosine, -smpc_multiply(smpc_multiply(radians, radians), share));
}

void smpc_cone_walls(const smpc_sky *sky, const smpc_plan *plan, const int32_t *measured,
                     const int32_t *stop, const int32_t *way, smpc_walls *walls)
{
    const int32_t margin = sky->cones->margin, far = smpc_length(way) >> 2;
    const int32_t room = plan->is_guided ? 0 : smpc_min(sky->cones->route_margin, far);
    const int32_t kept = (margin >> 1) + room + smpc_multiply(plan->trail, sky->cones->lag_error);
    const int32_t speed = smpc_length(plan->now.rate), sweep = smpc_length(walls->stop);
    smpc_arc plans_stop, bodys_stop, whole;
    smpc_round_wall from_body;
    int32_t drift, gap, stray, i;

    smpc_make_arc(walls->stop, &plans_stop);
    smpc_make_arc(stop, &bodys_stop);
    smpc_make_arc(way, &whole);
    for (i = 0; i < sky->count; ++i) {
        smpc_round_wall *const wall = &walls->round[walls->count - walls->flat_count];
        const smpc_cone *const cone = wall->cone = from_body.cone = sky->cone[i];

        if (smpc_closeness(sky, i, plan->now.attitude, wall->direction) > cone->inner) {
            continue;
        }
        (void)smpc_closeness(sky, i, measured, from_body.direction);
        /* Braking is at half the speed on average, while the cone may come on all the time. */
        drift = smpc_multiply(sweep, smpc_ratio(cone->rate, speed));
        wall->limit = smpc_cosine(smpc_add(smpc_add(cone->angle, kept), smpc_add(drift, drift)));
        wall->limit = widened(cone, wall->limit, plan->trail);
        from_body.limit = smpc_add(wall->limit, smpc_add(cone->edge, -cone->inner));
        gap = smpc_arc_gap(wall, &plans_stop, 0);
        stray = smpc_max(smpc_add(gap, -smpc_arc_gap(&from_body, &bodys_stop, 0)), 0);
        wall->limit = smpc_add(smpc_add(wall->limit, -stray), -stray);
        walls->gap[walls->count] = smpc_add(gap, -stray);
        walls->in_the_way |= (uint32_t)(smpc_arc_gap(wall, &whole, 0) < 0) << walls->count++;
    }
}
