/* The board's end of the serial protocol.
 *
 * A frame's first word is version | kind << 16, and its second a sequence number, which the
 * answer repeats. The rest is:
 *
 *     HELLO    nothing                      IDENTITY  checksums of the controller's tables and of
 *                                                     all; the export's identity; an upload's words
 *     RESTORE  the checksum of the tables   DONE      0, or the reason for a refusal
 *              in use, and an smpc_memory
 *     RUN      stages, and an smpc_input    RESULT    ticks, frames refused, an smpc_output
 *     PART     an offset, and those words   DONE
 *              of an upload
 *     LOAD     nothing                      DONE
 *
 * The zeros at the end of a memory, an input or an output may be left out. HELLO also drops any
 * upload. RUN, PART and LOAD are taken only in sequence after a RESTORE, and RUN only after one that
 * was not refused: else the answer is OUT_OF_STEP. A repeat gets the same answer again.
 * A frame of another version or kind is answered with IDENTITY.
 */
#ifndef LINK_H
#define LINK_H

#include <stdint.h>

#define LINK_VERSION 3u
#define LINK_HELLO 0x01u
#define LINK_RESTORE 0x02u
#define LINK_RUN 0x03u
#define LINK_PART 0x05u
#define LINK_LOAD 0x06u
#define LINK_IDENTITY 0x81u
#define LINK_DONE 0x82u
#define LINK_RESULT 0x83u
#define LINK_OUT_OF_STEP 0x84u

/* Takes one byte from the host, and answers if it ends a frame. */
void link_receive(uint8_t byte);

#endif
