/* The zone, as the slew law sees it: a target inside, a route to it, and walls.
 *
 * Roll, pitch and yaw mean R = Rz(yaw) Ry(pitch) Rx(roll).
 */
#include "smpc_walls.h"

#define AT_POLE 4096 /* counts of half a sum of components, which is 1e-5 rad */

/* How the three angles and a turn in the body frame relate, at one attitude. */
typedef struct {
    int32_t axis[3][3];   /* a change of one angle alone turns about its axis */
    int32_t normal[3][3]; /* a turn changes the angle by normal . turn / lever */
    int32_t lever[3];
} gimbals;

static void set(int32_t *vector, int32_t x, int32_t y, int32_t z)
{
    vector[0] = x;
    vector[1] = y;
    vector[2] = z;
}

static void find_gimbals(const int32_t *angles, gimbals *result)
{
    const int32_t sr = smpc_sine(angles[0]), cr = smpc_cosine(angles[0]);
    const int32_t sp = smpc_sine(angles[1]), cp = smpc_cosine(angles[1]);

    set(result->axis[0], SMPC_ONE, 0, 0);
    set(result->axis[1], 0, cr, -sr);
    set(result->axis[2], -sp, smpc_multiply(sr, cp), smpc_multiply(cr, cp));
    set(result->normal[0], cp, smpc_multiply(sr, sp), smpc_multiply(cr, sp));
    set(result->normal[1], 0, cr, -sr);
    set(result->normal[2], 0, sr, cr);
    set(result->lever, smpc_abs(cp), SMPC_ONE, smpc_abs(cp));
}

static void to_turn(const gimbals *at, const int32_t *changes, int32_t *turn)
{
    int32_t part[3];
    int i;

    smpc_clear(turn);
    for (i = 0; i < 3; ++i) {
        smpc_times(at->axis[i], changes[i], part);
        smpc_sum(turn, part, turn);
    }
}

static int32_t half_sum(int32_t a, int32_t b)
{
    return (a >> 1) + (b >> 1);
}

/* At a pole, only yaw less `sign` rolls is known. Of all such pairs, this picks one in the zone. */
static void share_turn(const smpc_zone *zone, int32_t turn, int32_t sign, int32_t *angles)
{
    const int32_t pitch = angles[1];

    angles[0] = 0;
    (void)smpc_confine(zone, angles);
    angles[2] = smpc_wrap((int64_t)turn + sign * angles[0]);
    (void)smpc_confine(zone, angles);
    angles[0] = sign * smpc_wrap((int64_t)angles[2] - turn);
    angles[1] = pitch;
}

/* By half-angles, which are well conditioned near the poles. */
void smpc_to_angles(const smpc_zone *zone, const int32_t *attitude, int32_t *angles)
{
    const int32_t x = attitude[0], y = attitude[1], z = attitude[2], w = attitude[3];
    int32_t down[3], up[3], sum, difference, rise, fall;

    set(down, half_sum(z, x), half_sum(w, -y), 0);
    set(up, half_sum(z, -x), half_sum(w, y), 0);
    sum = smpc_arctangent(down[0], down[1]);
    difference = smpc_arctangent(up[0], up[1]);
    rise = smpc_length(up);
    fall = smpc_length(down);
    set(angles, smpc_wrap((int64_t)sum - difference),
        2 * smpc_arctangent(rise, fall) - SMPC_RIGHT_ANGLE, smpc_wrap((int64_t)sum + difference));
    if (fall < AT_POLE) {
        share_turn(zone, smpc_wrap(2 * (int64_t)difference), 1, angles);
    } else if (rise < AT_POLE) {
        share_turn(zone, smpc_wrap(2 * (int64_t)sum), -1, angles);
    }
}

static void from_angles(const int32_t *angles, int32_t *attitude)
{
    int32_t turn[3];
    int i;

    smpc_clear(attitude);
    attitude[3] = SMPC_ONE;
    for (i = 2; i >= 0; --i) {
        smpc_clear(turn);
        turn[i] = angles[i];
        smpc_turn(attitude, turn, attitude);
    }
}

/* Keeps the part of a rate or an acceleration that changes the angles which are not held. */
static void release(const gimbals *wanted, const gimbals *allowed, uint32_t held, int32_t *vector)
{
    int32_t changes[3];
    int i;

    for (i = 0; i < 3; ++i) {
        const int32_t along = smpc_dot3(wanted->normal[i], vector);
        const int32_t size = (held >> i) & 1u || along == 0
                                 ? 0
                                 : smpc_ratio(smpc_abs(along), wanted->lever[i]);

        changes[i] = along < 0 ? -size : size;
    }
    to_turn(allowed, changes, vector);
}

uint32_t smpc_confine_target(const smpc_zone *zone, smpc_motion *target, int32_t *angles)
{
    int32_t asked[3];
    uint32_t held;

    smpc_to_angles(zone, target->attitude, asked);
    smpc_copy(asked, angles);
    held = smpc_confine(zone, angles);
    if (held != 0) {
        gimbals wanted, allowed;

        find_gimbals(asked, &wanted);
        find_gimbals(angles, &allowed);
        from_angles(angles, target->attitude);
        release(&wanted, &allowed, held, target->rate);
        release(&wanted, &allowed, held, target->acceleration);
    }
    return smpc_is_outside(zone, asked) ? SMPC_TARGET_OUTSIDE_ZONE : 0;
}

void smpc_route(const smpc_zone *zone, const int32_t *from, const int32_t *target_angles,
                int32_t *turn)
{
    int32_t angles[3], quarters[3], length;
    gimbals here;
    int i;

    /* An angle may have nearly a whole turn to go, so the sum is taken at a quarter of its size. */
    smpc_to_angles(zone, from, angles);
    for (i = 0; i < 3; ++i) {
        const int64_t change = (int64_t)target_angles[i] - angles[i];

        quarters[i] =
            SMPC_FITS(smpc_round((zone->walled >> i) & 1u ? change : smpc_wrap(change), 2));
    }
    find_gimbals(angles, &here);
    to_turn(&here, quarters, turn);
    length = smpc_direction(turn, turn);
    smpc_times(turn, 4 * smpc_min(length, SMPC_ONE / 4), turn);
}

/* `change` is how far the angle may go. A wall of roll or yaw is half a plane, whose edge runs
 * through the poles: the gap to it is cos(pitch) sin(change), and a change of pitch closes it too.
 */
static void add_wall(const gimbals *here, int angle, int32_t sign, int64_t change,
                     smpc_walls *walls)
{
    int32_t *const normal = walls->normal[walls->count], gap = smpc_saturate(change, SMPC_ONE);

    smpc_times(here->normal[angle], sign, normal);
    if (angle != 1 && gap > 0) {
        const int32_t within = smpc_min(gap, SMPC_RIGHT_ANGLE), sine = smpc_sine(within);
        int32_t pitching[3];

        smpc_times(normal, smpc_cosine(within), normal);
        smpc_times(here->normal[1], smpc_multiply(sine, -here->axis[2][0]), pitching);
        smpc_sum(normal, pitching, normal);
        gap = smpc_multiply(sine, SMPC_INVERSE_PI);
    }
    walls->gap[walls->count++] = smpc_multiply(gap, here->lever[angle]);
}

void smpc_zone_walls(const smpc_zone *zone, const int32_t *attitude, smpc_walls *walls)
{
    int32_t angles[3];
    gimbals here;
    int i;

    smpc_to_angles(zone, attitude, angles);
    find_gimbals(angles, &here);
    for (i = 0; i < 3; ++i) {
        /* Half of the margin is the plan's to use, and half is for the error in following it. */
        const int64_t kept = zone->margin[i] >> 1;

        if ((zone->walled >> i) & 1u) {
            add_wall(&here, i, -SMPC_ONE, angles[i] - kept - zone->lower[i], walls);
            add_wall(&here, i, SMPC_ONE, zone->upper[i] - kept - angles[i], walls);
        }
    }
    walls->flat_count = walls->count;
    walls->in_the_way = ((uint32_t)1 << walls->count) - 1;
}
