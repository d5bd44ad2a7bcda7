/* Torques from outside: weight on an air bearing, and in orbit gravity, air, light and field. */
#include "plant.h"

/* The box's area as seen along a vector, times that vector's length. */
static double shadow(vector faces, vector along)
{
    return faces.x * fabs(along.x) + faces.y * fabs(along.y) + faces.z * fabs(along.z);
}

/* What a face that reflects adds along its own normal. A diffuse one returns two thirds. */
static double recoil(const plant_exposure *exposure, double area, double light, double whole)
{
    return area * light *
           (2.0 * exposure->specular * fabs(light) + exposure->diffuse * (2.0 / 3.0) * whole);
}

static vector light_force(const plant_exposure *exposure, vector light)
{
    const vector faces = exposure->faces;
    const double whole = norm(light);
    const vector recoils = {recoil(exposure, faces.x, light.x, whole),
                            recoil(exposure, faces.y, light.y, whole),
                            recoil(exposure, faces.z, light.z, whole)};

    return add(times((1.0 - exposure->specular) * shadow(faces, light), light), recoils);
}

/* On a box, the moments of the faces about its centre cancel, so each force acts there. */
plant_torques plant_outside_torques(const plant *self, const plant_sky *sky, quaternion attitude,
                                    const double *dipoles)
{
    const plant_exposure *const exposure = &self->exposure;
    const vector weight = to_body(attitude, (vector){0.0, 0.0, -STANDARD_GRAVITY});
    plant_torques torques = {
        .total = add(exposure->external_torque, cross(exposure->imbalance, weight))};

    if (self->is_in_orbit) {
        const vector up = to_body(attitude, sky->position), wind = to_body(attitude, sky->wind);
        const vector field = to_body(attitude, sky->field);
        const double square = dot(sky->position, sky->position);
        const double gradient = exposure->gravity_gradient / (square * square * sqrt(square));
        const double drag = 0.5 * exposure->drag_coefficient * shadow(exposure->faces, wind);

        torques.gravity_gradient = times(gradient, cross(up, apply(self->body.inertia, up)));
        torques.drag = cross(exposure->lever, times(drag, wind));
        torques.solar_pressure =
            cross(exposure->lever, light_force(exposure, to_body(attitude, sky->sunlight)));
        torques.residual_dipole = cross(exposure->residual_dipole, field);
        torques.magnetorquers =
            cross(combine(exposure->torquer_axes, dipoles, (int)exposure->torquer_count), field);
        torques.total = add(add(torques.total, add(torques.gravity_gradient, torques.drag)),
                            add(add(torques.solar_pressure, torques.residual_dipole),
                                torques.magnetorquers));
    }
    return torques;
}
