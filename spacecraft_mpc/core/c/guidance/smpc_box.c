/* The zone as a box on roll, pitch and yaw. */
#include "smpc_govern.h"

#define ANGLE_ROUNDING 16 /* counts; an attitude on a wall is not beyond it */

int smpc_is_outside(const smpc_zone *zone, const int32_t *angles)
{
    int outside = 0, i;

    for (i = 0; i < 3; ++i) {
        outside |= (zone->walled >> i) & 1u && (angles[i] < zone->lower[i] - ANGLE_ROUNDING ||
                                                angles[i] > zone->upper[i] + ANGLE_ROUNDING);
    }
    return outside;
}

uint32_t smpc_confine(const smpc_zone *zone, int32_t *angles)
{
    uint32_t moved = 0;
    int i;

    for (i = 0; i < 3; ++i) {
        const int32_t inside = smpc_clamp(angles[i], zone->lower[i] + zone->margin[i],
                                          zone->upper[i] - zone->margin[i]);

        if ((zone->walled >> i) & 1u && inside != angles[i]) {
            angles[i] = inside;
            moved |= (uint32_t)1 << i;
        }
    }
    return moved;
}
