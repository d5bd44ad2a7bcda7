/* Calling C from Python for each run, and each step, of some arrays of structs.
 *
 * An array has an axis of runs, and may have a second of steps. The last argument has all of both.
 */
#ifndef EACH_H
#define EACH_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#define MAX_BUFFERS 16
#define ANY_LENGTH 0

typedef struct {
    size_t size;
    /* A table is one for all. What is shared may have an axis of length 1. */
    enum { TABLE, SHARED, READ, WRITTEN } use;
} expectation;

/* Returns whether that run should go on to its next step. */
typedef int (*step_function)(void *const *buffers);

/* Sets the strides from run to run, and from step to step. Returns whether the view fits. */
static int fits(const Py_buffer *view, expectation expected, const Py_buffer *last,
                Py_ssize_t *strides)
{
    strides[0] = strides[1] = 0;
    if (expected.use == TABLE) {
        return expected.size == ANY_LENGTH || view->len == (Py_ssize_t)expected.size;
    }
    if (view->itemsize != (Py_ssize_t)expected.size || view->ndim < 1 || view->ndim > last->ndim ||
        view->ndim > 2) {
        return 0;
    }
    for (int axis = 0; axis < view->ndim; ++axis) {
        if (view->shape[axis] == last->shape[axis]) {
            strides[axis] = view->strides[axis];
        } else if (view->shape[axis] != 1 || expected.use != SHARED) {
            return 0;
        }
    }
    return 1;
}

/* Returns the fewest steps that any run took. */
static Py_ssize_t step_all(const Py_buffer *views, Py_ssize_t (*strides)[2], int count,
                           step_function step)
{
    const Py_buffer *const last = &views[count - 1];
    const Py_ssize_t steps = last->ndim == 2 ? last->shape[1] : 1;
    Py_ssize_t fewest = steps;
    void *buffers[MAX_BUFFERS];

    for (Py_ssize_t run = 0; run < last->shape[0]; ++run) {
        for (Py_ssize_t index = 0; index < steps; ++index) {
            for (int i = 0; i < count; ++i) {
                buffers[i] = (char *)views[i].buf + run * strides[i][0] + index * strides[i][1];
            }
            if (!step(buffers)) {
                fewest = index + 1 < fewest ? index + 1 : fewest;
                break;
            }
        }
    }
    return fewest;
}

static PyObject *for_each(PyObject *arguments, const expectation *expected, int count,
                          step_function step)
{
    static const int requests[] = {PyBUF_SIMPLE, PyBUF_STRIDED_RO, PyBUF_STRIDED_RO, PyBUF_STRIDED};
    Py_buffer views[MAX_BUFFERS];
    Py_ssize_t strides[MAX_BUFFERS][2], taken = 0;
    int held = 0, matches = PyTuple_GET_SIZE(arguments) == count;

    while (matches && held < count) {
        matches = PyObject_GetBuffer(PyTuple_GET_ITEM(arguments, held), &views[held],
                                     requests[expected[held].use]) == 0;
        held += matches;
    }
    for (int i = 0; matches && i < count; ++i) {
        matches = fits(&views[i], expected[i], &views[count - 1], strides[i]);
    }
    if (matches) {
        taken = step_all(views, strides, count, step);
    } else if (!PyErr_Occurred()) {
        PyErr_SetString(PyExc_ValueError, "the buffers do not match the structs");
    }
    while (held > 0) {
        PyBuffer_Release(&views[--held]);
    }
    return matches ? PyLong_FromSsize_t(taken) : NULL;
}

/* Defines the Python function `name`, which calls run_`name` on buffers that are as listed. */
#define EACH(name, ...)                                                                            \
    static PyObject *name(PyObject *Py_UNUSED(module), PyObject *arguments)                        \
    {                                                                                              \
        static const expectation expected[] = {__VA_ARGS__};                                       \
        return for_each(arguments, expected, sizeof expected / sizeof *expected, run_##name);      \
    }

#define DEFINE_MODULE(name, methods)                                                               \
    static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = #name,                \
                                            .m_methods = methods};                                 \
    PyMODINIT_FUNC PyInit_##name(void)                                                             \
    {                                                                                              \
        return PyModule_Create(&definition);                                                       \
    }

#endif
