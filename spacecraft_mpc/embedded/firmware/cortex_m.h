/* What the ports for Cortex-M processors share. */
#ifndef CORTEX_M_H
#define CORTEX_M_H

#include "startup.h"

#define NVIC_ENABLE REGISTER(0xE000E100u)
#define NVIC_CLEAR_PENDING REGISTER(0xE000E280u)

/* Interrupts stay masked: a pending one ends the sleep, and no handler runs. */
#define SLEEP_UNTIL_INTERRUPT() __asm__ volatile("wfi")

#endif
