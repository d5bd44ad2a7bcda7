/* The flight core as a Python extension. Its structs arrive as buffers laid out by layout.py. */
#include "design_buffers.h"
#include "angles.h"
#include "smpc_flight.h"

static int run_step(void *const *b)
{
    const smpc_design design = design_in(b);

    smpc_step(&design, b[5], b[6], b[7]);
    return 1;
}
EACH(step, DESIGN_BUFFERS, {sizeof(smpc_state), WRITTEN}, {sizeof(smpc_input), READ},
     {sizeof(smpc_output), WRITTEN})

static int run_govern(void *const *b)
{
    smpc_govern(b[0], b[1], b[2], *(const uint32_t *)b[3], *(const int32_t *)b[4], b[5]);
    return 1;
}
EACH(govern, {sizeof(smpc_governor), TABLE}, {sizeof(smpc_plan), WRITTEN},
     {sizeof(smpc_input), READ}, {sizeof(uint32_t), READ}, {sizeof(int32_t), READ},
     {sizeof(smpc_reference), WRITTEN})

static int run_predict(void *const *b)
{
    (void)smpc_predict(b[0], b[1], b[2], *(const uint32_t *)b[3], b[4]);
    return 1;
}
EACH(predict, {sizeof(smpc_predictor), TABLE}, {sizeof(smpc_history), WRITTEN},
     {sizeof(int32_t[SMPC_MAX_WHEELS]), READ}, {sizeof(uint32_t), READ},
     {sizeof(smpc_input), WRITTEN})

static int run_estimate(void *const *b)
{
    *(uint32_t *)b[3] = smpc_estimate_motion(b[0], b[1], b[2]);
    return 1;
}
EACH(estimate, {sizeof(smpc_estimator), TABLE}, {sizeof(smpc_estimate), WRITTEN},
     {sizeof(smpc_input), WRITTEN}, {sizeof(uint32_t), WRITTEN})

static int run_fly(void *const *b)
{
    const smpc_design design = design_in(b);
    const smpc_loop loop = {&design, b[5], b[6]};

    smpc_fly(&loop, b[7], b[8], b[9]);
    return 1;
}
EACH(fly, LOOP_BUFFERS, {sizeof(smpc_memory), WRITTEN}, {sizeof(smpc_input), READ},
     {sizeof(smpc_output), WRITTEN})

static int run_angles(void *const *b)
{
    const double *const q = b[0];

    to_angles(q[0], q[1], q[2], q[3], b[1]);
    return 1;
}
EACH(angles, {sizeof(double[4]), READ}, {sizeof(double[3]), WRITTEN})

static PyMethodDef methods[] = {
    {"step", step, METH_VARARGS, "step(*design, states, inputs, outputs)"},
    {"govern", govern, METH_VARARGS,
     "govern(governor, plans, inputs, news, latencies, references)"},
    {"predict", predict, METH_VARARGS, "predict(predictor, histories, torques, news, inputs)"},
    {"estimate", estimate, METH_VARARGS, "estimate(estimator, estimates, inputs, statuses)"},
    {"fly", fly, METH_VARARGS, "fly(*design, governor, estimator, memories, inputs, outputs)"},
    {"angles", angles, METH_VARARGS, "angles(quaternions, fractions)"},
    {NULL, NULL, 0, NULL},
};
DEFINE_MODULE(_core, methods)
