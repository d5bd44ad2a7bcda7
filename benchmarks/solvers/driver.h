/* What a solver under test provides. */
#include <stdint.h>

/* Recorded inputs lie in a section of their own, which does not count as the solver's flash. */
#define RECORDED __attribute__((section(".recorded")))

extern const int bench_steps, bench_wheels;

/* A step may set this, so that only a part of it is counted. */
extern uint32_t bench_part_ticks;

void bench_start(void);
void bench_step(int step);

/* The last step's torque, as the bits of the solver's own number format. */
uint32_t bench_torque(int wheel);
