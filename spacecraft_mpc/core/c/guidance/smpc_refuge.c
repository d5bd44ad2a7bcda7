/* The nearest attitude outside every cone's margin, for a target or a spacecraft that is inside.
 *
 * Out of one cone there is a straight way. Among several, that way may end in a pocket or far off,
 * so the best refuge so far is kept, and each step makes one try at a better one.
 */
#include "smpc_walls.h"

#define PASSES 8                 /* in which a target must be clear of every cone */
#define CLEARED 4096             /* counts of angle, by which a pass overshoots: 1e-5 rad */
#define WORTHWHILE (16 * (int32_t)CLEARED)
#define SIDESTEP (SMPC_ONE / 16) /* the longest along a wall, which curves away: 0.2 rad */
#define NOWHERE SMPC_ONE         /* the distance to a refuge that is not clear */

/* Takes from a vector its part along a unit normal. */
static void flatten(const int32_t *normal, int32_t *vector)
{
    int32_t part[3];

    smpc_times(normal, smpc_cosine_of(normal, vector), part);
    smpc_subtract(vector, part, vector);
}

/* The cone whose margin an attitude is deepest in, or -1. */
static int32_t deepest(const smpc_sky *sky, const int32_t *attitude)
{
    int32_t seen[3], most = 0, found = -1, i;

    for (i = 0; i < sky->count; ++i) {
        const int32_t depth =
            smpc_add(smpc_closeness(sky, i, attitude, seen), -sky->cone[i]->outer);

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
    const smpc_cone *const cone = sky->cone[index];
    int32_t seen[3];

    (void)smpc_closeness(sky, index, attitude, seen);
    found->depth = smpc_add(cone->angle, sky->cones->margin + CLEARED) -
                   smpc_cone_axes(cone->body, seen, found->normal, found->round);
}

/* Turns the way out of one cone along the edge of another. */
static void sidestep(const breach *other, breach *own)
{
    const int32_t shared = smpc_multiply(other->depth, smpc_cosine_of(own->normal, other->normal));
    const int32_t rest = smpc_add(own->depth, -shared);
    int32_t share;

    flatten(other->normal, own->normal);
    share = smpc_direction(own->normal, own->normal);
    if (share < SMPC_PARALLEL) {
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
 * Newton's method to where two edges meet. Returns whether the first was enough. */
static int push_out(const smpc_sky *sky, smpc_motion *motion)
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
            return 1;
        }
        find_breach(sky, latest, motion->attitude, &own);
        if (earlier >= 0) {
            find_breach(sky, earlier, motion->attitude, &other);
            sidestep(&other, &own);
            leave(&other, motion);
        }
        leave(&own, motion);
    }
    return 0;
}

static int32_t distance_to(const smpc_sky *sky, const int32_t *wanted, const int32_t *attitude)
{
    int32_t vector[3], i;

    for (i = 0; i < sky->count; ++i) {
        const smpc_cone *const cone = sky->cone[i];

        if (smpc_closeness(sky, i, attitude, vector) >
            cone->outer + (smpc_add(cone->inner, -cone->outer) >> 4)) {
            return NOWHERE;
        }
    }
    smpc_turn_between(wanted, attitude, vector);
    return smpc_length(vector);
}

static void rest_at(const int32_t *attitude, smpc_motion *motion)
{
    smpc_copy(attitude, motion->attitude);
    motion->attitude[3] = attitude[3];
    smpc_clear(motion->rate);
    smpc_clear(motion->acceleration);
}

/* Turn about, a step from the best towards what is wanted, and a nearer place in a new direction.
 * The multipliers are those of Roberts's sequence, which fills a cube evenly. */
static void propose(uint32_t number, const int32_t *wanted, const int32_t *best, int32_t least,
                    smpc_motion *trial)
{
    static const uint32_t strides[3] = {0xD1B54A33u, 0xABC98389u, 0x8CB92BA7u};
    int32_t turn[3], i;

    rest_at(number & 1u ? wanted : best, trial);
    smpc_turn_between(best, wanted, turn);
    for (i = 0; i < 3 && number & 1u; ++i) {
        turn[i] = (int32_t)((strides[i] * (number >> 1)) >> 2) - SMPC_ONE / 2;
    }
    (void)smpc_direction(turn, turn);
    smpc_times(turn, number & 1u ? least - (least >> 3) : smpc_min(least, SIDESTEP), turn);
    smpc_turn(trial->attitude, turn, trial->attitude);
    smpc_normalise(trial->attitude);
}

/* Replaces a target that was pushed out, if a nearer refuge is known. Returns 0 if none is clear.
 */
static int seek(const smpc_sky *sky, const int32_t *wanted, smpc_refuge *best, smpc_motion *target)
{
    const int32_t direct = distance_to(sky, wanted, target->attitude);
    /* Two refuges on opposite sides must not take turns. */
    const int32_t gain = (best->tries += 1) & 1u ? sky->cones->margin : WORTHWHILE;
    int32_t least = NOWHERE;
    smpc_motion kept, trial;

    if (smpc_read_attitude(best->attitude, best->attitude)) {
        rest_at(best->attitude, &kept);
        (void)push_out(sky, &kept);
        least = distance_to(sky, wanted, kept.attitude);
    }
    if (direct - WORTHWHILE <= least) {
        rest_at(target->attitude, &kept);
        least = direct;
    } else {
        rest_at(kept.attitude, target);
    }
    propose(best->tries, wanted, kept.attitude, least, &trial);
    (void)push_out(sky, &trial);
    if (distance_to(sky, wanted, trial.attitude) < least - gain) {
        rest_at(trial.attitude, &kept);
    }
    smpc_copy(kept.attitude, best->attitude);
    best->attitude[3] = kept.attitude[3];
    return least != NOWHERE;
}

uint32_t smpc_clear_target(const smpc_sky *sky, const int32_t *measured, smpc_plan *plan,
                           smpc_motion *target)
{
    const int is_still = smpc_is_zero(target->rate) && smpc_is_zero(target->acceleration);
    uint32_t status = 0;
    int32_t seen[3], i;
    int is_inside = 0;
    smpc_motion wanted;

    for (i = 0; i < sky->count; ++i) {
        const smpc_cone *const cone = sky->cone[i];
        /* A path may brush a margin, but a still target within one is never reached. */
        const int32_t barred = is_still ? cone->outer : cone->edge;

        status |= smpc_closeness(sky, i, measured, seen) > cone->edge ? SMPC_IN_CONE : 0;
        status |= smpc_closeness(sky, i, target->attitude, seen) > barred ? SMPC_TARGET_IN_CONE : 0;
        is_inside |= smpc_closeness(sky, i, plan->now.attitude, seen) > cone->inner;
    }
    if (is_inside) {
        rest_at(plan->now.attitude, target);
    }
    rest_at(target->attitude, &wanted);
    if (!push_out(sky, target) && !seek(sky, wanted.attitude, &plan->refuge, target) && is_inside) {
        rest_at(wanted.attitude, target);
        status |= SMPC_DEAD_END;
    }
    return status;
}
