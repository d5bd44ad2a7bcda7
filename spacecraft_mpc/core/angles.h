/* What the paper's formulation takes for an attitude. Firmware works this out for itself. */
#ifndef ANGLES_H
#define ANGLES_H

#include <math.h>

static double wrapped(double angle)
{
    return angle - 2.0 * M_PI * rint(angle / (2.0 * M_PI));
}

/* Roll, pitch and yaw over pi, as model/attitude.py's `to_rpy` gives them. */
static void to_angles(double x, double y, double z, double w, double *fractions)
{
    const double half_sum = atan2(z + x, w - y), half_difference = atan2(z - x, w + y);
    const double up = hypot(w + y, z - x), down = hypot(w - y, z + x);

    fractions[0] = wrapped(half_sum - half_difference) / M_PI;
    fractions[1] = 2.0 * atan2(up - down, up + down) / M_PI;
    fractions[2] = wrapped(half_sum + half_difference) / M_PI;
}

#endif
