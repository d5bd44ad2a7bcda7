/* The flight core as a Python extension. Its structs arrive as buffers laid out by layout.py.
 * Each function takes tables, then arrays with one entry a run, and steps every run once. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "smpc_flight.h"
#include "smpc_loop.h"

#define MAX_BUFFERS 12
#define ANY_LENGTH 0

/* What a function expects of a buffer. */
typedef struct {
    size_t size;
    enum { TABLE, READ, WRITTEN } use;
} expectation;

typedef void (*run_function)(void *const *buffers);

#define DESIGN_BUFFERS                                                                             \
    {sizeof(smpc_settings), TABLE}, {ANY_LENGTH, TABLE}, {ANY_LENGTH, TABLE}, {ANY_LENGTH, TABLE}, \
        {sizeof(smpc_rig), TABLE}
#define COUNT(array) ((Py_ssize_t)(sizeof(array) / sizeof *(array)))

static PyObject *for_each_run(PyObject *arguments, const expectation *expected, Py_ssize_t count,
                              run_function run)
{
    Py_buffer views[MAX_BUFFERS];
    void *buffers[MAX_BUFFERS];
    Py_ssize_t held = 0, runs = 0;
    int matches = PyTuple_GET_SIZE(arguments) == count;

    while (matches && held < count &&
           PyObject_GetBuffer(PyTuple_GET_ITEM(arguments, held), &views[held],
                              expected[held].use == WRITTEN ? PyBUF_WRITABLE : PyBUF_SIMPLE) == 0) {
        ++held;
    }
    if (held == count) {
        runs = views[count - 1].len / (Py_ssize_t)expected[count - 1].size;
        for (Py_ssize_t i = 0; i < count; ++i) {
            const Py_ssize_t length =
                (Py_ssize_t)expected[i].size * (expected[i].use == TABLE ? 1 : runs);

            matches &= expected[i].size == ANY_LENGTH || views[i].len == length;
        }
    }
    for (Py_ssize_t index = 0; matches && index < runs; ++index) {
        for (Py_ssize_t i = 0; i < count; ++i) {
            const size_t stride = expected[i].use == TABLE ? 0 : expected[i].size;

            buffers[i] = (char *)views[i].buf + (size_t)index * stride;
        }
        run(buffers);
    }
    while (held > 0) {
        PyBuffer_Release(&views[--held]);
    }
    if (!matches) {
        PyErr_SetString(PyExc_ValueError, "the buffers do not match the flight core's structs");
    }
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

static smpc_design design_in(void *const *b)
{
    return (smpc_design){b[0], b[1], b[2], b[3], b[4]};
}

static void run_step(void *const *b)
{
    const smpc_design design = design_in(b);

    smpc_step(&design, b[5], b[6], b[7]);
}

static PyObject *step(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    static const expectation expected[] = {DESIGN_BUFFERS,
                                           {sizeof(smpc_state), WRITTEN},
                                           {sizeof(smpc_input), READ},
                                           {sizeof(smpc_output), WRITTEN}};

    return for_each_run(arguments, expected, COUNT(expected), run_step);
}

static void run_govern(void *const *b)
{
    smpc_govern(b[0], b[1], b[2], *(const uint32_t *)b[3], *(const int32_t *)b[4], b[5]);
}

static PyObject *govern(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    static const expectation expected[] = {{sizeof(smpc_governor), TABLE},
                                           {sizeof(smpc_plan), WRITTEN},
                                           {sizeof(smpc_input), READ},
                                           {sizeof(uint32_t), READ},
                                           {sizeof(int32_t), READ},
                                           {sizeof(smpc_reference), WRITTEN}};

    return for_each_run(arguments, expected, COUNT(expected), run_govern);
}

static void run_predict(void *const *b)
{
    (void)smpc_predict(b[0], b[1], b[2], *(const uint32_t *)b[3], b[4]);
}

static PyObject *predict(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    static const expectation expected[] = {{sizeof(smpc_predictor), TABLE},
                                           {sizeof(smpc_history), WRITTEN},
                                           {sizeof(int32_t[SMPC_MAX_WHEELS]), READ},
                                           {sizeof(uint32_t), READ},
                                           {sizeof(smpc_input), WRITTEN}};

    return for_each_run(arguments, expected, COUNT(expected), run_predict);
}

static void run_estimate(void *const *b)
{
    *(uint32_t *)b[3] = smpc_estimate_motion(b[0], b[1], b[2]);
}

static PyObject *estimate(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    static const expectation expected[] = {{sizeof(smpc_estimator), TABLE},
                                           {sizeof(smpc_estimate), WRITTEN},
                                           {sizeof(smpc_input), WRITTEN},
                                           {sizeof(uint32_t), WRITTEN}};

    return for_each_run(arguments, expected, COUNT(expected), run_estimate);
}

static void run_fly(void *const *b)
{
    const smpc_design design = design_in(b);
    const smpc_loop loop = {&design, b[5], b[6]};

    smpc_fly(&loop, b[7], b[8], b[9]);
}

static PyObject *fly(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    static const expectation expected[] = {DESIGN_BUFFERS,
                                           {sizeof(smpc_governor), TABLE},
                                           {sizeof(smpc_estimator), TABLE},
                                           {sizeof(smpc_memory), WRITTEN},
                                           {sizeof(smpc_input), READ},
                                           {sizeof(smpc_output), WRITTEN}};

    return for_each_run(arguments, expected, COUNT(expected), run_fly);
}

static PyMethodDef methods[] = {
    {"step", step, METH_VARARGS, "step(*design, states, inputs, outputs)"},
    {"govern", govern, METH_VARARGS,
     "govern(governor, plans, inputs, news, latencies, references)"},
    {"predict", predict, METH_VARARGS, "predict(predictor, histories, torques, news, inputs)"},
    {"estimate", estimate, METH_VARARGS, "estimate(estimator, estimates, inputs, statuses)"},
    {"fly", fly, METH_VARARGS, "fly(*design, governor, estimator, memories, inputs, outputs)"},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {
    .m_base = PyModuleDef_HEAD_INIT, .m_name = "_core", .m_size = 0, .m_methods = methods};

PyMODINIT_FUNC PyInit__core(void)
{
    return PyModule_Create(&definition);
}
