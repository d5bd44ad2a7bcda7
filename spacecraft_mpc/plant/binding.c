/* The plant as a Python extension. Its structs arrive as the arrays of layout.py. */
#include "each.h"
#include "plant.h"

static int run_measure(void *const *b)
{
    plant_measure(b[2], b[0], b[1]);
    return 1;
}
EACH(measure, {sizeof(plant_moment), TABLE}, {sizeof(plant_draws), SHARED},
     {sizeof(plant), WRITTEN})

static int run_command(void *const *b)
{
    plant_command_drives(b[2], b[0], b[1]);
    return 1;
}
EACH(command, {sizeof(plant_moment), TABLE}, {sizeof(plant_command), READ},
     {sizeof(plant), WRITTEN})

static int run_advance(void *const *b)
{
    plant_advance(b[1], b[0]);
    return 1;
}
EACH(advance, {sizeof(plant_moment), TABLE}, {sizeof(plant), WRITTEN})

static int run_torques(void *const *b)
{
    *(plant_torques *)b[4] = plant_outside_torques(b[0], b[1], *(const quaternion *)b[2], b[3]);
    return 1;
}
EACH(torques, {sizeof(plant), SHARED}, {sizeof(plant_sky), SHARED}, {sizeof(quaternion), READ},
     {sizeof(double[PLANT_TORQUERS]), READ}, {sizeof(plant_torques), WRITTEN})

static int run_impulses(void *const *b)
{
    const plant *const self = b[1];
    const double *const times = b[0];

    for (int i = 0; i < self->wheel_count; ++i) {
        ((double *)b[2])[i] =
            self->drive.net[i] * times[0] + plant_excess_impulse(self, i, times[0], times[1]);
    }
    return 1;
}
EACH(impulses, {sizeof(double[2]), TABLE}, {sizeof(plant), READ},
     {sizeof(double[PLANT_WHEELS]), WRITTEN})

static PyMethodDef methods[] = {
    {"measure", measure, METH_VARARGS, "measure(moment, draws, plants)"},
    {"command", command, METH_VARARGS, "command(moment, commands, plants)"},
    {"advance", advance, METH_VARARGS, "advance(moment, plants)"},
    {"torques", torques, METH_VARARGS, "torques(plants, skies, attitudes, dipoles, torques)"},
    {"impulses", impulses, METH_VARARGS, "impulses(time and duration, plants, impulses)"},
    {NULL, NULL, 0, NULL},
};
DEFINE_MODULE(_plant, methods)
