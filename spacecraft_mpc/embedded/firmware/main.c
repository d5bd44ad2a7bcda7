/* Hardware-in-the-loop firmware: the library behind a serial link. */
#include "board.h"
#include "link.h"

int main(void)
{
    board_init();
    for (;;) {
        link_receive(board_read());
    }
}
