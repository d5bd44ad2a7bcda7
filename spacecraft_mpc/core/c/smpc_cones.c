/* Cones, as the slew law sees them: a target outside, and round walls.
 *
 * Of the margin, the target keeps all, the plan's braking a half, and the body's a quarter. A plan
 * with less than that counts as inside.
 */
#include "smpc_walls.h"

#define PASSES 8                  /* in which a target must be clear of every cone */
#define CLEARED 4096              /* counts of angle, by which a pass overshoots: 1e-5 rad */
#define SIDESTEP (SMPC_ONE / 16)  /* the longest along a wall, which curves away: 0.2 rad */
#define PARALLEL (SMPC_ONE >> 20) /* a sine below this has no direction to trust */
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

static int32_t cosine_of(const int32_t *a, const int32_t *b)
{
    return smpc_narrow(smpc_sum_products(a, b, 3));
}

/* Takes from a vector its part along a unit normal. */
static void flatten(const int32_t *normal, int32_t *vector)
{
    int32_t part[3];

    smpc_times(normal, cosine_of(normal, vector), part);
    smpc_subtract(vector, part, vector);
}

/* Rodrigues's formula. The result may be the argument. */
static void swing(const int32_t *axis, int32_t sine, int32_t cosine, const int32_t *vector,
                  int32_t *result)
{
    const int32_t along = cosine_of(axis, vector), turned = smpc_multiply(along, cosine);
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
        smpc_multiply(cosine_of(arc->axis, axis), cosine_of(arc->axis, direction));
    int32_t wave[3], at[3], across[3], peak;

    cross(arc->axis, axis, across);
    wave[0] = smpc_add(cosine_of(axis, direction), -fixed);
    wave[1] = cosine_of(across, direction);
    wave[2] = at[2] = 0;
    at[0] = arc->cosine;
    at[1] = arc->sine;
    peak = cosine_of(wave, at);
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
    if (sine < PARALLEL) { /* any way is as good */
        smpc_clear(round);
        round[smpc_abs(axis[0]) > SMPC_ONE / 2] = SMPC_ONE;
        cross(axis, round, towards);
        (void)smpc_direction(towards, towards);
    }
    cross(towards, axis, round);
    return smpc_arctangent(sine, cosine_of(axis, direction));
}

void smpc_read_sky(const smpc_cones *cones, const smpc_input *input, smpc_sky *sky)
{
    int32_t i, k;

    sky->cones = cones;
    for (i = 0; i < cones->count; ++i) {
        int32_t *const direction = sky->direction[i];

        for (k = 0; k < 3; ++k) { /* halved, as clamping would turn it */
            direction[k] = input->cone_direction[i][k] / 2;
        }
        if (smpc_direction(direction, direction) < LEAST_LENGTH) {
            smpc_copy(cones->cone[i].direction, direction);
        }
    }
}

/* The cosine from a cone's direction to its instrument. Sets that direction in the body frame. */
static int32_t closeness(const smpc_sky *sky, int32_t index, const int32_t *attitude, int32_t *seen)
{
    smpc_to_body(attitude, sky->direction[index], seen);
    return cosine_of(sky->cones->cone[index].body, seen);
}

/* The cone whose margin an attitude is deepest in, or -1. */
static int32_t deepest(const smpc_sky *sky, const int32_t *attitude)
{
    int32_t seen[3], most = 0, found = -1, i;

    for (i = 0; i < sky->cones->count; ++i) {
        const int32_t depth =
            smpc_add(closeness(sky, i, attitude, seen), -sky->cones->cone[i].outer);

        if (depth > most) {
            most = depth;
            found = i;
        }
    }
    return found;
}

/* How far an attitude is into one cone's margin, and the turns into and round that cone. */
typedef struct {
    int32_t depth;
    int32_t normal[3];
    int32_t round[3];
} breach;

static void find_breach(const smpc_sky *sky, int32_t index, const int32_t *attitude, breach *found)
{
    const smpc_cone *const cone = &sky->cones->cone[index];
    int32_t seen[3];

    (void)closeness(sky, index, attitude, seen);
    found->depth = smpc_add(cone->angle, sky->cones->margin + CLEARED) -
                   smpc_cone_axes(cone->body, seen, found->normal, found->round);
}

/* Turns the way out of one cone along the edge of another. */
static void sidestep(const breach *other, breach *own)
{
    const int32_t shared = smpc_multiply(other->depth, cosine_of(own->normal, other->normal));
    const int32_t rest = smpc_add(own->depth, -shared);
    int32_t share;

    flatten(other->normal, own->normal);
    share = smpc_direction(own->normal, own->normal);
    if (share < PARALLEL) {
        smpc_copy(own->round, own->normal);
    }
    own->depth = smpc_min(smpc_ratio(smpc_abs(rest), share), smpc_max(smpc_abs(rest), SIDESTEP));
    own->depth = rest < 0 ? -own->depth : own->depth;
}

static void leave(const breach *left, smpc_motion *motion)
{
    int32_t turn[3];

    smpc_times(left->normal, -left->depth, turn);
    smpc_turn(motion->attitude, turn, motion->attitude);
    smpc_normalise(motion->attitude);
    flatten(left->normal, motion->rate);
    flatten(left->normal, motion->acceleration);
}

/* Turns a motion out of every margin: straight out of the deepest or, if that is not enough, by
 * Newton's method to where two edges meet. */
static void push_out(const smpc_sky *sky, smpc_motion *motion)
{
    int32_t latest = -1, earlier = -1, pass;
    breach own, other;

    for (pass = 0; pass < PASSES; ++pass) {
        const int32_t found = deepest(sky, motion->attitude);

        if (found >= 0 && found != latest) {
            earlier = latest;
            latest = found;
        }
        if (found < 0 && earlier < 0) {
            return;
        }
        find_breach(sky, latest, motion->attitude, &own);
        if (earlier >= 0) {
            find_breach(sky, earlier, motion->attitude, &other);
            sidestep(&other, &own);
            leave(&other, motion);
        }
        leave(&own, motion);
    }
}

uint32_t smpc_clear_target(const smpc_sky *sky, const int32_t *measured, const int32_t *planned,
                           smpc_motion *target)
{
    uint32_t status = 0;
    int32_t seen[3], i;
    int is_inside = 0;

    for (i = 0; i < sky->cones->count; ++i) {
        const smpc_cone *const cone = &sky->cones->cone[i];

        status |= closeness(sky, i, measured, seen) > cone->edge ? SMPC_IN_CONE : 0;
        status |= closeness(sky, i, target->attitude, seen) > cone->edge ? SMPC_TARGET_IN_CONE : 0;
        is_inside |= closeness(sky, i, planned, seen) > cone->inner;
    }
    if (is_inside) {
        smpc_copy(planned, target->attitude);
        target->attitude[3] = planned[3];
        smpc_clear(target->rate);
    }
    push_out(sky, target);
    return status;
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
    const int32_t kept = (margin >> 1) + (plan->is_guided ? 0 : smpc_min(sky->cones->berth, far));
    smpc_arc plans_stop, bodys_stop, whole;
    smpc_round_wall from_body;
    int32_t gap, stray, i;

    smpc_make_arc(walls->stop, &plans_stop);
    smpc_make_arc(stop, &bodys_stop);
    smpc_make_arc(way, &whole);
    for (i = 0; i < sky->cones->count; ++i) {
        smpc_round_wall *const wall = &walls->round[walls->count - walls->flat_count];
        const smpc_cone *const cone = wall->cone = from_body.cone = &sky->cones->cone[i];

        if (closeness(sky, i, plan->now.attitude, wall->direction) > cone->inner) {
            continue;
        }
        (void)closeness(sky, i, measured, from_body.direction);
        wall->limit = smpc_cosine(smpc_add(cone->angle, kept));
        wall->limit = widened(cone, wall->limit, plan->trail);
        from_body.limit = smpc_add(wall->limit, smpc_add(cone->edge, -cone->inner));
        gap = smpc_arc_gap(wall, &plans_stop, 0);
        stray = smpc_max(smpc_add(gap, -smpc_arc_gap(&from_body, &bodys_stop, 0)), 0);
        wall->limit = smpc_add(smpc_add(wall->limit, -stray), -stray);
        walls->gap[walls->count] = smpc_add(gap, -stray);
        walls->in_the_way |= (uint32_t)(smpc_arc_gap(wall, &whole, 0) < 0) << walls->count++;
    }
}
