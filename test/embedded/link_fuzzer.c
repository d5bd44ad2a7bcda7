/* Feeds stdin to the firmware's end of the link, and writes its answers to stdout. */
#include <stdio.h>

#include "board.h"
#include "link.h"

void board_write(uint8_t byte)
{
    putchar(byte);
}

uint32_t board_ticks(void)
{
    return 0;
}

int main(void)
{
    for (int byte = getchar(); byte != EOF; byte = getchar()) {
        link_receive((uint8_t)byte);
    }
    return 0;
}
