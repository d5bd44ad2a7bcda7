/* Fills TinyMPC's structs as its generated data does, and calls its solver. */
#include "tinympc.h"

#include <cstddef>

#include "admm.hpp"

typedef Matrix<float, Dynamic, Dynamic, RowMajor> row_by_row;

extern "C" void *_sbrk(std::ptrdiff_t size)
{
    alignas(16) static char heap[1 << 16];
    static std::size_t used;

    used += size;
    return used > sizeof heap ? (void *)-1 : heap + used - size;
}

void tiny_start(tiny_block *block, int rows, int variables, const float *normals, const float *gain,
                float rho, float tolerance)
{
    TinySolver *const solver = new TinySolver{
        new TinySolution(), new TinySettings{tolerance, tolerance, 3000, 1, 1, 0}, new TinyCache(),
        new TinyWorkspace{rows, variables, 2}};
    TinyWorkspace &w = *solver->work;
    TinyCache &cache = *solver->cache;

    w.x = w.q = w.p = w.v = w.vnew = w.g = w.x_min = w.x_max = w.Xref = tinyMatrix::Zero(rows, 2);
    w.u = w.r = w.d = w.z = w.znew = w.y = w.Uref = tinyMatrix::Zero(variables, 1);
    w.Q = tinyVector::Zero(rows);
    w.R = tinyVector::Ones(variables);
    w.Adyn = cache.AmBKt = cache.Pinf = tinyMatrix::Zero(rows, rows);
    w.Bdyn = Map<const row_by_row>(normals, rows, variables);
    cache.rho = rho;
    cache.Kinf = tinyMatrix::Zero(variables, rows);
    cache.Quu_inv = Map<const row_by_row>(gain, variables, variables);
    *block = {solver, &w.x_min(0, 1), &w.x_max(0, 1), w.u.data()};
}

void tiny_run(tiny_block *block)
{
    solve(static_cast<TinySolver *>(block->solver));
}
