/* Many steps of the closed loop in one call: the plant, and the core as firmware steps it. */
#include "each.h"
#include "plant.h"
#include "record.h"
#include "smpc_loop.h"
#include "smpc_si.h"

static void read_sensors(const plant *self, const smpc_full_scales *scales, smpc_input *input)
{
    const plant_state *const reading = &self->sensors.reading;
    const quaternion q = reading->attitude;
    const vector w = reading->rate, b = reading->field;

    smpc_si_read_sensors(scales, (double[]){q.v.x, q.v.y, q.v.z, q.w}, (double[]){w.x, w.y, w.z},
                         reading->wheel_speeds, (double[]){b.x, b.y, b.z}, input);
}

static void command_drives(plant *self, const plant_moment *moment, const smpc_si_output *output)
{
    plant_command command;

    memcpy(command.wheels, self->takes_speeds ? output->wheel_speed : output->torque,
           sizeof command.wheels);
    memcpy(command.dipoles, output->dipole, sizeof command.dipoles);
    plant_command_drives(self, moment, &command);
}

static void keep(const plant *self, const smpc_reference *reference, const smpc_output *output,
                 loop_record *kept)
{
    kept->attitude = self->state.attitude;
    kept->rate = self->state.rate;
    memcpy(kept->wheel_speeds, self->state.wheel_speeds, sizeof kept->wheel_speeds);
    memcpy(kept->torque, self->drive.motor, sizeof kept->torque);
    memcpy(kept->dipoles, self->drive.dipoles, sizeof kept->dipoles);
    memcpy(kept->reference, reference->attitude, sizeof kept->reference);
    kept->status = (int32_t)output->status;
    kept->governor_status = (int32_t)output->governor_status;
    kept->failed_wheels = (int32_t)output->failed_wheels;
    kept->iterations = output->iterations;
    kept->residual = output->residual;
}

static int has_news(const loop_watch *watch, const smpc_output *output)
{
    return watch->is_on && (((output->governor_status ^ watch->last_flags) & watch->flags) != 0 ||
                            output->failed_wheels != watch->last_failed_wheels);
}

static int run_fly(void *const *b)
{
    const smpc_full_scales *const scales = b[1];
    const plant_moment *const moment = b[3];
    smpc_input input = *(const smpc_input *)b[5];
    plant *const self = b[6];
    smpc_si_output *const output = b[8];
    smpc_signals signals;

    plant_measure(self, moment, b[4]);
    read_sensors(self, scales, &input);
    smpc_run(b[0], b[7], SMPC_WHOLE_LOOP, &input, &signals, &output->raw);
    smpc_si_write(scales, output);
    command_drives(self, moment, output);
    keep(self, &signals.reference, &output->raw, b[9]);
    plant_advance(self, moment);
    return !self->has_run_away && !has_news(b[2], &output->raw);
}
EACH(fly, {sizeof(smpc_tables), TABLE}, {sizeof(smpc_full_scales), TABLE},
     {sizeof(loop_watch), TABLE}, {sizeof(plant_moment), SHARED}, {sizeof(plant_draws), SHARED},
     {sizeof(smpc_input), SHARED}, {sizeof(plant), WRITTEN}, {sizeof(smpc_memory), WRITTEN},
     {sizeof(smpc_si_output), WRITTEN}, {sizeof(loop_record), WRITTEN})

static PyMethodDef methods[] = {
    {"fly", fly, METH_VARARGS,
     "fly(tables, scales, watch, moments, draws, targets, plants, memories, outputs, records)"},
    {NULL, NULL, 0, NULL},
};
DEFINE_MODULE(_loop, methods)
