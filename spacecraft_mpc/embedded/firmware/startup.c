/* From reset to main, with the vectors of any Cortex-M. The symbols come from sections.ld. */
#include "startup.h"

extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];

int main(void);

void start_program(void)
{
    const uint32_t *from = data_image;
    volatile uint32_t *to;

    for (to = data_start; to < data_end; ++to) {
        *to = *from++;
    }
    for (to = bss_start; to < bss_end; ++to) {
        *to = 0;
    }
    main();
}

#ifdef __arm__
#define RESET_CONTROL REGISTER(0xE000ED0Cu)
#define RESET_REQUEST 0x05FA0004u
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88u)
#define FULL_FPU_ACCESS (0xFu << 20)

void on_reset(void);

/* The host restores the controller's state afterwards. */
static void reboot(void)
{
    RESET_CONTROL = RESET_REQUEST;
    for (;;) {
    }
}

void on_reset(void)
{
    __asm__ volatile("cpsid i");
#ifdef __ARM_FP
    COPROCESSOR_ACCESS |= FULL_FPU_ACCESS;
    __asm__ volatile("dsb; isb" ::: "memory");
#endif
    start_program();
    reboot();
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void);
    void (*non_maskable_interrupt)(void);
    void (*hard_fault)(void);
} vectors = {stack_top, on_reset, reboot, reboot};
#endif
