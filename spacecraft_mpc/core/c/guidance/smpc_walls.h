/* Walls: all that the reference must be able to stop short of. A side of the zone is a flat wall,
 * and a cone a round one. Either gives a gap from where the reference would brake to, and a normal.
 */
#ifndef SMPC_WALLS_H
#define SMPC_WALLS_H

#include "smpc_govern.h"

#define SMPC_WITH_WALLS (SMPC_WITH_ZONE || SMPC_CONES)
#define SMPC_FLAT_WALLS 6
#define SMPC_WALLS (SMPC_FLAT_WALLS + SMPC_CONES)

/* A turn of up to pi, ready to be applied. */
typedef struct {
    int32_t axis[3];
    int32_t sine;
    int32_t cosine;
} smpc_arc;

/* A cone, as a point of the preview sees it. */
typedef struct {
    const smpc_cone *cone;
    int32_t direction[3];
    int32_t limit; /* the cosine of its angle, as widened for this step */
} smpc_round_wall;

typedef struct {
    int32_t count;
    int32_t flat_count;  /* these come first */
    uint32_t in_the_way; /* the walls to slide along; at the others, it is enough to slow down */
    int32_t caution;     /* the share of the planned braking that is counted on */
    int32_t stop[3];     /* the turn that braking would make */
    int32_t gap[SMPC_WALLS];
    int32_t normal[SMPC_FLAT_WALLS][3];
#if SMPC_CONES
    smpc_round_wall round[SMPC_CONES];
#endif
} smpc_walls;

/* A period of some acceleration, and then braking to rest. */
typedef struct {
    int32_t acceleration[3];
    int32_t move[3]; /* the turn in that period */
    int32_t stop[3]; /* the turn after it */
    int32_t gap[SMPC_WALLS];
    int32_t slack; /* the least of any wall; below zero, the trial is unsafe */
    int32_t worst; /* that wall */
    int32_t harm;  /* the most by which it goes beyond a wall, or further beyond one */
} smpc_trial;

/* smpc_walls.c */

/* Sets a trial's gaps, slack, worst wall and harm, from its two turns. */
void smpc_judge(const smpc_walls *walls, smpc_trial *trial);

/* Moves the walls on to the point of the preview that a trial leads to. */
void smpc_pass(const smpc_trial *trial, smpc_walls *walls);

/* Turns a wanted rate along a trial's worst wall, and sets that wall's normal. If the normal of
 * another is given, turns it along the crease between the two. */
void smpc_slide(const smpc_walls *walls, const smpc_trial *trial, const int32_t *other,
                int32_t *normal, int32_t *wanted);

/* smpc_zone.c */

void smpc_to_angles(const smpc_zone *zone, const int32_t *attitude, int32_t *angles);

/* Moves the target to the nearest attitude inside the margins, and sets its angles. Returns
 * SMPC_TARGET_OUTSIDE_ZONE if it was beyond a wall. */
uint32_t smpc_confine_target(const smpc_zone *zone, smpc_motion *target, int32_t *angles);

/* The turn that begins a straight line of angles, which stays in the box however wide it is. */
void smpc_route(const smpc_zone *zone, const int32_t *from, const int32_t *target_angles,
                int32_t *turn);

/* Adds the sides of the zone, as seen from the attitude at which braking would end. */
void smpc_zone_walls(const smpc_zone *zone, const int32_t *attitude, smpc_walls *walls);

#if SMPC_CONES
/* smpc_cones.c */

#define SMPC_PARALLEL (SMPC_ONE >> 20) /* a sine below this has no direction to trust */

SMPC_INLINE int32_t smpc_cosine_of(const int32_t *a, const int32_t *b)
{
    return smpc_narrow(smpc_sum_products(a, b, 3));
}

/* The cones whose directions are known. */
typedef struct {
    const smpc_cones *cones;
    smpc_count count;
    const smpc_cone *cone[SMPC_CONES];
    smpc_axis direction[SMPC_CONES]; /* inertial */
} smpc_sky;

/* A direction is the input's, else the table's, and else the last that was given. Returns
 * SMPC_NO_CONE_DIRECTION if any cone had neither of the first two. */
uint32_t smpc_read_sky(const smpc_cones *cones, const smpc_input *input, smpc_plan *plan,
                       smpc_sky *sky);

/* The cosine from a cone's direction to its instrument. Sets that direction in the body frame. */
int32_t smpc_closeness(const smpc_sky *sky, int32_t index, const int32_t *attitude, int32_t *seen);

/* Adds each cone that the plan is outside of. Where the body, which would brake by `stop`, comes
 * closer to one than the plan, it is widened by as much. `way` is the turn to the target. */
void smpc_cone_walls(const smpc_sky *sky, const smpc_plan *plan, const int32_t *measured,
                     const int32_t *stop, const int32_t *way, smpc_walls *walls);

void smpc_make_arc(const int32_t *turn, smpc_arc *arc);

/* The same wall after the body has turned. */
void smpc_move_wall(const smpc_round_wall *wall, const smpc_arc *move, smpc_round_wall *moved);

/* The least gap anywhere along an arc, as half a difference of cosines. Unless `nearest` is null,
 * sets the instrument's axis at that place. */
int32_t smpc_arc_gap(const smpc_round_wall *wall, const smpc_arc *arc, int32_t *nearest);

/* The turns that take an axis towards a direction, and round it. Returns the angle between them. */
int32_t smpc_cone_axes(const int32_t *axis, const int32_t *direction, int32_t *towards,
                       int32_t *round);

/* smpc_refuge.c */

/* Moves the target to the nearest attitude outside the margins: nearest to the plan, while that
 * is in a cone itself. Returns flags. */
uint32_t smpc_clear_target(const smpc_sky *sky, const int32_t *measured, smpc_plan *plan,
                           smpc_motion *target);
#endif

#endif
