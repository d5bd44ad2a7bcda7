/* Arm MPS2 with the AN385 image: a Cortex-M3 at 25 MHz, with CMSDK peripherals. */
#include "board.h"
#include "cortex_m.h"

#define UART_DATA REGISTER(0x40004000u)
#define UART_STATE REGISTER(0x40004004u)
#define UART_CONTROL REGISTER(0x40004008u)
#define UART_CLEAR_INTERRUPT REGISTER(0x4000400Cu)
#define UART_DIVIDER REGISTER(0x40004010u)
#define TRANSMIT 1u
#define RECEIVE 2u
#define RECEIVE_INTERRUPT 8u
#define UART_RECEIVE_IRQ (1u << 0)

#define TIMER_CONTROL REGISTER(0x40000000u)
#define TIMER_VALUE REGISTER(0x40000004u)
#define TIMER_RELOAD REGISTER(0x40000008u)

void board_init(void)
{
    UART_DIVIDER = 25000000u / 115200u;
    UART_CONTROL = TRANSMIT | RECEIVE | RECEIVE_INTERRUPT;
    NVIC_ENABLE = UART_RECEIVE_IRQ;
    TIMER_RELOAD = 0xFFFFFFFFu;
    TIMER_CONTROL = 1;
    (void)UART_DATA; /* drops a byte from before the reset */
}

uint8_t board_read(void)
{
    while (!(UART_STATE & RECEIVE)) {
        SLEEP_UNTIL_INTERRUPT();
        UART_CLEAR_INTERRUPT = RECEIVE;
        NVIC_CLEAR_PENDING = UART_RECEIVE_IRQ;
    }
    return (uint8_t)UART_DATA;
}

void board_write(uint8_t byte)
{
    while (UART_STATE & TRANSMIT) {
    }
    UART_DATA = byte;
}

uint32_t board_ticks(void)
{
    return ~TIMER_VALUE; /* it counts down */
}
