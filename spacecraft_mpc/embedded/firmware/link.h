/* The board's end of the serial protocol.
 *
 * A frame's first word is version | kind << 16, and its second a sequence number, which the
 * answer repeats. The rest is:
 *
 *     HELLO    nothing                    IDENTITY     checksums: controller, the rest
 *     RESTORE  the controller's checksum, RESTORED     nothing
 *              and an smpc_memory
 *     STEP     an smpc_input              RESULT       an smpc_output, ticks, frames refused
 *     FLY      the same, for the whole loop
 *                                         OUT_OF_STEP  nothing
 *
 * The zeros at the end of a memory or an input may be left out.
 * A STEP or FLY is taken only if it follows the last one, or a RESTORE; a repeat gets the same
 * RESULT.
 * A frame of another version, or a RESTORE for other tables, is answered with IDENTITY.
 */
#ifndef LINK_H
#define LINK_H

#include <stdint.h>

#define LINK_VERSION 2u
#define LINK_HELLO 0x01u
#define LINK_RESTORE 0x02u
#define LINK_STEP 0x03u
#define LINK_FLY 0x04u
#define LINK_IDENTITY 0x81u
#define LINK_RESTORED 0x82u
#define LINK_RESULT 0x83u
#define LINK_OUT_OF_STEP 0x84u

/* Takes one byte from the host, and answers if it ends a frame. */
void link_receive(uint8_t byte);

#endif
