/* Runs an export's self-test on a board, or on simavr, and prints the result. */
#include <stdint.h>

int adcs_self_test(void);
int adcs_self_test_load(void);

#ifdef __AVR__
#include <avr/io.h>
#include <avr/sleep.h>

static void board_init(void)
{
    UCSR0B = 1 << TXEN0;
}

static void board_write(uint8_t byte)
{
    while (!(UCSR0A & 1 << UDRE0)) {
    }
    UDR0 = byte;
}
#else
#include "board.h"
#endif

int main(void)
{
#ifdef ADCS_NO_LOAD
    const char *result = adcs_self_test() == 0 ? "passed\n" : "FAILED\n";
#else
    const char *result = adcs_self_test() + adcs_self_test_load() == 0 ? "passed\n" : "FAILED\n";
#endif

    board_init();
    while (*result) {
        board_write((uint8_t)*result++);
    }
#ifdef __AVR__
    sleep_mode(); /* with interrupts off, this ends the simulation */
#endif
    return 0;
}
