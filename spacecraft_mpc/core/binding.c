/* The flight core as a Python extension. Its structs arrive as buffers laid out by layout.py. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "smpc.h"

enum { SETTINGS, BLOCKS, ROWS, COEFFICIENTS, STATES, INPUTS, OUTPUTS, BUFFERS };

static int holds(const Py_buffer *buffer, Py_ssize_t count, size_t size)
{
    return buffer->len == count * (Py_ssize_t)size;
}

static PyObject *step(PyObject *module, PyObject *arguments)
{
    Py_buffer b[BUFFERS];
    Py_ssize_t runs, i;
    int consistent;

    (void)module;
    if (!PyArg_ParseTuple(arguments, "y*y*y*y*w*y*w*", &b[SETTINGS], &b[BLOCKS], &b[ROWS],
                          &b[COEFFICIENTS], &b[STATES], &b[INPUTS], &b[OUTPUTS])) {
        return NULL;
    }
    const smpc_design design = {b[SETTINGS].buf, b[BLOCKS].buf, b[ROWS].buf, b[COEFFICIENTS].buf};
    runs = b[STATES].len / (Py_ssize_t)sizeof(smpc_state);
    consistent = holds(&b[SETTINGS], 1, sizeof(smpc_settings)) &&
                 holds(&b[BLOCKS], design.settings->block_count, sizeof(smpc_block)) &&
                 holds(&b[STATES], runs, sizeof(smpc_state)) &&
                 holds(&b[INPUTS], runs, sizeof(smpc_input)) &&
                 holds(&b[OUTPUTS], runs, sizeof(smpc_output));
    for (i = 0; consistent && i < runs; ++i) {
        smpc_step(&design, (smpc_state *)b[STATES].buf + i, (const smpc_input *)b[INPUTS].buf + i,
                  (smpc_output *)b[OUTPUTS].buf + i);
    }
    for (i = 0; i < BUFFERS; ++i) {
        PyBuffer_Release(&b[i]);
    }
    if (!consistent) {
        PyErr_SetString(PyExc_ValueError, "the buffers do not match the flight core's structs");
        return NULL;
    }
    Py_RETURN_NONE;
}

static PyMethodDef methods[] = {
    {"step", step, METH_VARARGS,
     "step(settings, blocks, rows, coefficients, states, inputs, outputs): one step of each run"},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {
    .m_base = PyModuleDef_HEAD_INIT, .m_name = "_core", .m_size = 0, .m_methods = methods};

PyMODINIT_FUNC PyInit__core(void)
{
    return PyModule_Create(&definition);
}
