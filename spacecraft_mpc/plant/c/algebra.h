/* Vectors and quaternions of doubles, with the conventions of model/attitude.py. */
#ifndef ALGEBRA_H
#define ALGEBRA_H

#include <math.h>

#define TINY 1e-100 /* stands in for a zero divisor */

typedef struct {
    double x, y, z;
} vector;

typedef struct {
    vector v;
    double w;
} quaternion;

static inline double least(double a, double b)
{
    return a < b ? a : b;
}

static inline double most(double a, double b)
{
    return a > b ? a : b;
}

static inline double clip(double x, double lower, double upper)
{
    return least(most(x, lower), upper);
}

static inline double sign(double x)
{
    return (x > 0.0) - (x < 0.0);
}

static inline vector add(vector a, vector b)
{
    return (vector){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline vector subtract(vector a, vector b)
{
    return (vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline vector times(double factor, vector a)
{
    return (vector){factor * a.x, factor * a.y, factor * a.z};
}

static inline double dot(vector a, vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline double norm(vector a)
{
    return sqrt(dot(a, a));
}

static inline vector cross(vector a, vector b)
{
    return (vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline vector apply(const vector *rows, vector a)
{
    return (vector){dot(rows[0], a), dot(rows[1], a), dot(rows[2], a)};
}

/* The sum of some axes, each times its amount. */
static inline vector combine(const vector *axes, const double *amounts, int count)
{
    vector sum = {0.0, 0.0, 0.0};

    for (int i = 0; i < count; ++i) {
        sum = add(sum, times(amounts[i], axes[i]));
    }
    return sum;
}

static inline double length_of(quaternion q)
{
    return sqrt(dot(q.v, q.v) + q.w * q.w);
}

/* An inertial vector in the body frame. */
static inline vector to_body(quaternion q, vector a)
{
    const vector twice = times(2.0, cross(a, q.v));

    return add(add(a, times(q.w, twice)), cross(twice, q.v));
}

/* An attitude after a rotation vector in its own frame. */
static inline quaternion turned(quaternion q, vector turn)
{
    const double angle = norm(turn) + TINY, w = cos(0.5 * angle);
    const vector v = times(sin(0.5 * angle) / angle, turn);

    return (quaternion){add(add(times(q.w, v), times(w, q.v)), cross(q.v, v)),
                        q.w * w - dot(q.v, v)};
}

#endif
