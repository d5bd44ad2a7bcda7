/* All that a board's port provides, besides a linker script with its memory. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

/* Starts the UART, at 115200 baud, 8N1, and the timer. */
void board_init(void);

/* Waits for the next byte. */
uint8_t board_read(void);

/* Waits for room, and sends a byte. */
void board_write(uint8_t byte);

/* A count that rises at a steady rate, and wraps at 2^32. */
uint32_t board_ticks(void);

#endif
