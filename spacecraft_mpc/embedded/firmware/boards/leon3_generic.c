/* QEMU's LEON3: a big-endian SPARC V8 at 40 MHz, with GRLIB's APBUART and GPTIMER. */
#include "board.h"
#include "startup.h"

#define UART_DATA REGISTER(0x80000100u)
#define UART_STATUS REGISTER(0x80000104u)
#define UART_CONTROL REGISTER(0x80000108u)
#define UART_SCALER REGISTER(0x8000010Cu)
#define RECEIVED 0x1u
#define READY_TO_SEND 0x4u
#define RECEIVE_AND_SEND 0x3u

#define TIMER_SCALER_RELOAD REGISTER(0x80000304u)
#define TIMER_VALUE REGISTER(0x80000310u)
#define TIMER_RELOAD REGISTER(0x80000314u)
#define TIMER_CONTROL REGISTER(0x80000318u)
#define RUN_RESTART_LOAD 0x7u

/* The code is built with -mflat, so it uses no register windows, and traps stay off. */
__asm__(".section .vectors, \"ax\"\n"
        ".global on_reset\n"
        "on_reset:\n"
        "    set stack_top - 96, %sp\n"
        "    call start_program\n"
        "    nop\n"
        "    ba on_reset\n"
        "    nop\n"
        ".text");

void board_init(void)
{
    UART_SCALER = 40000000u / (8u * 115200u) - 1u;
    UART_CONTROL = RECEIVE_AND_SEND;
    TIMER_SCALER_RELOAD = 3; /* 10 MHz */
    TIMER_RELOAD = 0xFFFFFFFFu;
    TIMER_CONTROL = RUN_RESTART_LOAD;
}

uint8_t board_read(void)
{
    while (!(UART_STATUS & RECEIVED)) {
    }
    return (uint8_t)UART_DATA;
}

void board_write(uint8_t byte)
{
    while (!(UART_STATUS & READY_TO_SEND)) {
    }
    UART_DATA = byte;
}

uint32_t board_ticks(void)
{
    return ~TIMER_VALUE; /* it counts down */
}
