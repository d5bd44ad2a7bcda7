/* QEMU's virt machine: an RV32IMAC in machine mode, with a 16550 UART, a CLINT and a PLIC. */
#include "board.h"
#include "startup.h"

#define UART(offset) (*(volatile uint8_t *)(0x10000000u + (offset)))
#define UART_DATA UART(0)
#define UART_INTERRUPTS UART(1)
#define UART_FORMAT UART(3)
#define UART_STATUS UART(5)
#define RECEIVED 0x01u
#define READY_TO_SEND 0x20u
#define EIGHT_BITS 0x03u
#define UART_SOURCE 10u

#define PLIC_PRIORITY REGISTER(0x0C000000u + 4u * UART_SOURCE)
#define PLIC_ENABLE REGISTER(0x0C002000u)
#define PLIC_CLAIM REGISTER(0x0C200004u)
#define EXTERNAL_INTERRUPT 0x800u
#define TIME REGISTER(0x0200BFF8u) /* 10 MHz */

/* A trap starts afresh too, and the host then restores the controller's state. */
__asm__(".section .vectors, \"ax\"\n"
        ".option arch, +zicsr\n"
        ".global on_reset\n"
        ".balign 4\n"
        "on_reset:\n"
        "    la t0, on_reset\n"
        "    csrw mtvec, t0\n"
        "    la sp, stack_top\n"
        "    call start_program\n"
        "    j on_reset\n"
        ".text");

void board_init(void)
{
    UART_FORMAT = EIGHT_BITS;
    UART_INTERRUPTS = RECEIVED;
    PLIC_PRIORITY = 1;
    PLIC_ENABLE = 1u << UART_SOURCE;
    __asm__ volatile("csrs mie, %0" : : "r"(EXTERNAL_INTERRUPT));
    (void)UART_DATA; /* drops a byte from before the reset */
}

/* Interrupts stay masked: a pending one ends the sleep, and no handler runs. */
uint8_t board_read(void)
{
    while (!(UART_STATUS & RECEIVED)) {
        uint32_t source;

        __asm__ volatile("wfi");
        source = PLIC_CLAIM;
        PLIC_CLAIM = source;
    }
    return UART_DATA;
}

void board_write(uint8_t byte)
{
    while (!(UART_STATUS & READY_TO_SEND)) {
    }
    UART_DATA = byte;
}

uint32_t board_ticks(void)
{
    return TIME;
}
