/* The flight core as a Python extension. Its structs arrive as the arrays of layout.py. */
#include "each.h"
#include "smpc_loop.h"
#include "smpc_si.h"

static int run_run(void *const *b)
{
    smpc_run(b[0], b[2], *(const smpc_mask *)b[1], b[3], b[4], b[5]);
    return 1;
}
EACH(run, {sizeof(smpc_tables), TABLE}, {sizeof(smpc_mask), TABLE}, {sizeof(smpc_memory), WRITTEN},
     {sizeof(smpc_input), READ}, {sizeof(smpc_signals), WRITTEN}, {sizeof(smpc_output), WRITTEN})

static int run_check(void *const *b)
{
    *(smpc_flag *)b[2] = smpc_check(b[0], b[1]);
    return 1;
}
EACH(check, {sizeof(smpc_tables), TABLE}, {sizeof(smpc_tables) / sizeof(int32_t), TABLE},
     {sizeof(smpc_flag), WRITTEN})

static int run_activate(void *const *b)
{
    smpc_activate(b[0], b[1], b[2]);
    return 1;
}
EACH(activate, {sizeof(smpc_tables), TABLE}, {sizeof(smpc_tables), TABLE},
     {sizeof(smpc_memory), WRITTEN})

static int run_resume(void *const *b)
{
    smpc_resume(b[0]);
    return 1;
}
EACH(resume, {sizeof(smpc_memory), WRITTEN})

static int run_follow(void *const *b)
{
    smpc_follow(b[1], b[0]);
    return 1;
}
EACH(follow, {sizeof(smpc_output), READ}, {sizeof(smpc_memory), WRITTEN})

static int run_read_si(void *const *b)
{
    smpc_si_read(b[0], b[1], b[2]);
    return 1;
}
EACH(read_si, {sizeof(smpc_full_scales), TABLE}, {sizeof(smpc_si_input), READ},
     {sizeof(smpc_input), WRITTEN})

static int run_write_si(void *const *b)
{
    smpc_si_write(b[0], b[1]);
    return 1;
}
EACH(write_si, {sizeof(smpc_full_scales), TABLE}, {sizeof(smpc_si_output), WRITTEN})

static PyMethodDef methods[] = {
    {"run", run, METH_VARARGS, "run(tables, stages, memories, inputs, signals, outputs)"},
    {"check", check, METH_VARARGS, "check(tables, formats, verdicts)"},
    {"activate", activate, METH_VARARGS, "activate(old tables, new tables, memories)"},
    {"resume", resume, METH_VARARGS, "resume(memories)"},
    {"follow", follow, METH_VARARGS, "follow(outputs, memories)"},
    {"read_si", read_si, METH_VARARGS, "read_si(scales, SI inputs, inputs)"},
    {"write_si", write_si, METH_VARARGS, "write_si(scales, SI outputs)"},
    {NULL, NULL, 0, NULL},
};
DEFINE_MODULE(_core, methods)
