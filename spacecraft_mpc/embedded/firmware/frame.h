/* Frames on the wire: COBS around 32-bit little-endian words and their CRC-32, then a zero. */
#ifndef FRAME_H
#define FRAME_H

#include <stdint.h>

typedef struct {
    uint32_t *words;
    uint32_t capacity; /* words, the CRC's included */
    uint32_t length;   /* bytes so far */
    uint32_t refused;  /* frames that were corrupt, or too long */
    uint8_t remaining; /* bytes of the present COBS group */
    uint8_t owes_zero;
    uint8_t is_spoiled;
} frame_reader;

/* Takes one byte. Returns the number of words before the CRC if it ends a sound frame, else 0. */
uint32_t frame_read(frame_reader *reader, uint8_t byte);

/* Sends fewer than 63 words. Their CRC is stored after them, so there must be room for it. */
void frame_write(uint32_t *words, uint32_t count);

#endif
