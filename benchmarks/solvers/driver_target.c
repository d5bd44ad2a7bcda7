/* Prints a line of hexadecimal words for each step, ticks and torques, then the stack's depth. */
#include "board.h"
#include "driver.h"

#define PAINT 0xA5A5A5A5u
#define PAINTED_WORDS 4096

uint32_t bench_part_ticks;

static void print(uint32_t word, char end)
{
    int shift;

    for (shift = 28; shift >= 0; shift -= 4) {
        board_write((uint8_t)"0123456789abcdef"[word >> shift & 15]);
    }
    board_write((uint8_t)end);
}

int main(void)
{
    volatile uint32_t *top;
    int step, i;

    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (i = 1; i <= PAINTED_WORDS; ++i) {
        top[-i] = PAINT;
    }
    board_init();
    bench_start();
    for (step = 0; step < bench_steps; ++step) {
        const uint32_t start = board_ticks();

        bench_step(step);
        const uint32_t ticks = board_ticks() - start;

        print(bench_part_ticks ? bench_part_ticks : ticks, ' ');
        for (i = 0; i < bench_wheels; ++i) {
            print(bench_torque(i), i + 1 < bench_wheels ? ' ' : '\n');
        }
    }
    for (i = PAINTED_WORDS; i > 0 && top[-i] == PAINT; --i) {
    }
    print(4 * (uint32_t)i, '\n');
    return 0;
}
