#include "smpc_walls.h"

#define ROUNDING 16 /* counts; a move along a wall is not towards it */
#define TILT (SMPC_ONE / 8) /* away from a wall that is slid along, since it may curve inwards */

static void set_flat_gaps(const smpc_walls *walls, smpc_trial *trial)
{
    int32_t shift[3], i;

    smpc_sum(trial->move, trial->stop, shift);
    smpc_subtract(shift, walls->stop, shift);
    for (i = 0; i < walls->flat_count; ++i) {
        const int64_t gap = (int64_t)walls->gap[i] - smpc_dot3(walls->normal[i], shift);

        trial->gap[i] = smpc_saturate(gap, SMPC_ONE);
    }
}

#if SMPC_CONES
/* Braking may sweep right through a cone, so the whole of it is searched, and not just its end. */
static void set_round_gaps(const smpc_walls *walls, smpc_trial *trial)
{
    smpc_round_wall moved;
    smpc_arc move, stop;
    int32_t i;

    smpc_make_arc(trial->move, &move);
    smpc_make_arc(trial->stop, &stop);
    for (i = walls->flat_count; i < walls->count; ++i) {
        smpc_move_wall(&walls->round[i - walls->flat_count], &move, &moved);
        trial->gap[i] = smpc_arc_gap(&moved, &stop, 0);
    }
}
#endif

void smpc_judge(const smpc_walls *walls, smpc_trial *trial)
{
    int32_t i;

    set_flat_gaps(walls, trial);
#if SMPC_CONES
    if (walls->count != walls->flat_count) {
        set_round_gaps(walls, trial);
    }
#endif
    trial->slack = SMPC_ONE;
    trial->worst = trial->harm = 0;
    for (i = 0; i < walls->count; ++i) {
        /* A cone widens as the body strays, so a quarter of what is lacking must be won back. */
        const int32_t lacking = smpc_min(walls->gap[i], 0);
        const int32_t least = lacking - (i < walls->flat_count ? 0 : lacking / 4);
        const int32_t slack = smpc_add(smpc_add(trial->gap[i], -least), ROUNDING);

        trial->harm = smpc_max(trial->harm, smpc_add(lacking, -trial->gap[i]) - ROUNDING);
        if (slack < trial->slack) {
            trial->slack = slack;
            trial->worst = i;
        }
    }
}

void smpc_pass(const smpc_trial *trial, smpc_walls *walls)
{
    int32_t i;

    smpc_copy(trial->stop, walls->stop);
    for (i = 0; i < walls->count; ++i) {
        walls->gap[i] = trial->gap[i];
    }
#if SMPC_CONES
    if (walls->count != walls->flat_count) {
        smpc_arc move;

        smpc_make_arc(trial->move, &move);
        for (i = 0; i < walls->count - walls->flat_count; ++i) {
            smpc_move_wall(&walls->round[i], &move, &walls->round[i]);
        }
    }
#endif
}

/* Sets the worst wall's normal and, if there is a way round that wall, the turn that takes it. */
static void find_normal(const smpc_walls *walls, const smpc_trial *trial, int32_t *normal,
                        int32_t *round)
{
#if SMPC_CONES
    if (trial->worst >= walls->flat_count) {
        const smpc_round_wall *const wall = &walls->round[trial->worst - walls->flat_count];
        int32_t turn[3], nearest[3];
        smpc_arc arc;

        smpc_sum(trial->move, trial->stop, turn);
        smpc_make_arc(turn, &arc);
        (void)smpc_arc_gap(wall, &arc, nearest);
        (void)smpc_cone_axes(nearest, wall->direction, normal, round);
        if (wall->cone->edge <= 0) {
            smpc_clear(round);
        }
        return;
    }
#endif
    (void)smpc_direction(walls->normal[trial->worst], normal);
    smpc_clear(round);
}

static void add_along(const int32_t *axis, int32_t amount, int32_t *vector)
{
    int32_t part[3];

    smpc_times(axis, amount, part);
    smpc_sum(vector, part, vector);
}

void smpc_slide(const smpc_walls *walls, const smpc_trial *trial, const int32_t *other,
                int32_t *normal, int32_t *wanted)
{
    int32_t along[3], away[3];

    find_normal(walls, trial, normal, along);
    smpc_copy(normal, away);
    if (other) {
        smpc_half_cross(normal, other, along);
        (void)smpc_direction(along, along);
        smpc_times(along, smpc_limit(smpc_dot3(along, wanted)), wanted);
        smpc_sum(away, other, away);
    } else {
        const int32_t closing = smpc_clamp(smpc_dot3(normal, wanted), 0, SMPC_ONE);

        /* Half of what is blocked goes round instead. Head on, nothing else would pick a side. */
        add_along(along, smpc_dot3(along, wanted) < 0 ? -closing / 2 : closing / 2, wanted);
        add_along(normal, -closing, wanted);
    }
    add_along(away, -smpc_multiply(smpc_length(wanted), TILT), wanted);
}
