/* Prints the nanoseconds of a mean step, in the fastest of many passes over the flight. */
#include <stdio.h>
#include <time.h>

#include "driver.h"

static double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_MONOTONIC, &time);
    return 1e9 * (double)time.tv_sec + (double)time.tv_nsec;
}

int main(void)
{
    double best = 1e18;

    for (int pass = 0; pass < 3000; ++pass) {
        bench_start();
        const double start = now();
        for (int step = 0; step < bench_steps; ++step) {
            bench_step(step);
        }
        const double taken = now() - start;
        best = taken < best ? taken : best;
    }
    printf("%f\n", best / bench_steps);
    return 0;
}
