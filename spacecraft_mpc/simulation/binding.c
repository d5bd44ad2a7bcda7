/* Many steps of the closed loop in one call: the plant, and the whole loop as firmware steps it.
 *
 * It converts between their units exactly as flight/scaling.py does.
 */
#include "design_buffers.h"
#include "angles.h"
#include "plant.h"

typedef struct {
    double rate, field; /* the paper's formulation has no rate, and takes angles */
    double torque[PLANT_WHEELS], wheel_speed[PLANT_WHEELS], dipole[PLANT_TORQUERS];
} full_scales;

/* A run stops after a step that changes its failed wheels, or one of these governor flags. */
typedef struct {
    uint32_t is_on, flags, last_flags, last_failed_wheels;
} watch;

typedef struct {
    quaternion attitude;
    vector rate;
    double wheel_speeds[PLANT_WHEELS], torque[PLANT_WHEELS], dipoles[PLANT_TORQUERS];
    int32_t reference[4];
    uint32_t status, governor_status, failed_wheels;
    int32_t iterations, residual, padding;
} record;

static int32_t to_q30(double fraction)
{
    return (int32_t)lrint(clip(fraction, -1.5, 1.5) * SMPC_ONE);
}

static void scale_vector(vector value, double full_scale, int32_t *counts)
{
    counts[0] = to_q30(value.x / full_scale);
    counts[1] = to_q30(value.y / full_scale);
    counts[2] = to_q30(value.z / full_scale);
}

static int is_whole(double fraction)
{
    return fraction * SMPC_ONE == (double)lrint(fraction * SMPC_ONE);
}

static void scale_attitude(quaternion q, int32_t *counts)
{
    double length = length_of(q);

    if (length == 0.0 || (is_whole(q.w) && is_whole(q.v.x) && is_whole(q.v.y) && is_whole(q.v.z) &&
                          fabs(length - 1.0) < 1e-7)) {
        length = 1.0;
    }
    scale_vector(q.v, length, counts);
    counts[3] = to_q30(q.w / length);
}

static void scale_angles(quaternion q, int32_t *counts)
{
    double fractions[3];

    to_angles(q.v.x, q.v.y, q.v.z, q.w, fractions);
    scale_vector((vector){fractions[0], fractions[1], fractions[2]}, 1.0, counts);
}

static void read_sensors(const plant *self, const full_scales *scales, smpc_input *input)
{
    const plant_state *const reading = &self->sensors.reading;

    if (scales->rate == 0.0) {
        scale_angles(reading->attitude, input->attitude);
    } else {
        scale_attitude(reading->attitude, input->attitude);
        scale_vector(reading->rate, scales->rate, input->rate);
    }
    for (int i = 0; i < self->wheel_count; ++i) {
        input->wheel_speed[i] = to_q30(reading->wheel_speeds[i] / scales->wheel_speed[i]);
    }
    if (self->exposure.torquer_count != 0) {
        scale_vector(reading->field, scales->field, input->magnetic_field);
    }
}

static void command_drives(plant *self, const plant_moment *moment, const full_scales *scales,
                           const smpc_output *output)
{
    const int32_t *const counts = self->takes_speeds ? output->wheel_speed : output->torque;
    const double *const full = self->takes_speeds ? scales->wheel_speed : scales->torque;
    plant_command command;

    for (int i = 0; i < self->wheel_count; ++i) {
        command.wheels[i] = counts[i] * (full[i] / SMPC_ONE);
    }
    for (int i = 0; i < self->exposure.torquer_count; ++i) {
        command.dipoles[i] = output->dipole[i] * (scales->dipole[i] / SMPC_ONE);
    }
    plant_command_drives(self, moment, &command);
}

static void keep(const plant *self, const smpc_reference *reference, const smpc_output *output,
                 record *kept)
{
    kept->attitude = self->state.attitude;
    kept->rate = self->state.rate;
    memcpy(kept->wheel_speeds, self->state.wheel_speeds, sizeof kept->wheel_speeds);
    memcpy(kept->torque, self->drive.motor, sizeof kept->torque);
    memcpy(kept->dipoles, self->drive.dipoles, sizeof kept->dipoles);
    memcpy(kept->reference, reference->attitude, sizeof kept->reference);
    kept->status = output->status;
    kept->governor_status = output->governor_status;
    kept->failed_wheels = output->failed_wheels;
    kept->iterations = output->iterations;
    kept->residual = output->residual;
}

static int run_fly(void *const *b)
{
    const smpc_design design = design_in(b);
    const smpc_loop loop = {&design, b[5], b[6]};
    const watch *const watched = b[8];
    const plant_moment *const moment = b[9];
    smpc_input input = *(const smpc_input *)b[11];
    plant *const self = b[12];
    smpc_output *const output = b[14];
    smpc_reference reference;

    plant_measure(self, moment, b[10]);
    read_sensors(self, b[7], &input);
    smpc_fly_and_tell(&loop, b[13], &input, output, &reference);
    command_drives(self, moment, b[7], output);
    keep(self, &reference, output, b[15]);
    plant_advance(self, moment);
    return !self->has_run_away &&
           !(watched->is_on && ((output->governor_status ^ watched->last_flags) & watched->flags ||
                                output->failed_wheels != watched->last_failed_wheels));
}
EACH(fly, LOOP_BUFFERS, {sizeof(full_scales), TABLE}, {sizeof(watch), TABLE},
     {sizeof(plant_moment), SHARED}, {sizeof(plant_draws), SHARED}, {sizeof(smpc_input), SHARED},
     {sizeof(plant), WRITTEN}, {sizeof(smpc_memory), WRITTEN}, {sizeof(smpc_output), WRITTEN},
     {sizeof(record), WRITTEN})

static PyMethodDef methods[] = {
    {"fly", fly, METH_VARARGS,
     "fly(*tables, scales, watch, moments, draws, targets, plants, memories, outputs, records)"},
    {NULL, NULL, 0, NULL},
};
DEFINE_MODULE(_loop, methods)
