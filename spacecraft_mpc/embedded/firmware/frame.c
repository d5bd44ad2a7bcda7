#include "frame.h"

#include "board.h"
#include "smpc_image.h"

#define FULL_GROUP 0xFFu

static uint8_t byte_of(const uint32_t *words, uint32_t index)
{
    return (uint8_t)(words[index >> 2] >> 8 * (index & 3));
}

static uint32_t crc_of(const uint32_t *words, uint32_t count)
{
    uint32_t crc = 0, i;

    for (i = 0; i < count; ++i) {
        crc = smpc_crc(crc, words[i]);
    }
    return crc;
}

static void store(frame_reader *reader, uint8_t byte)
{
    const uint32_t word = reader->length >> 2, shift = 8 * (reader->length & 3);

    if (word >= reader->capacity) {
        reader->is_spoiled = 1;
        return;
    }
    reader->words[word] = (shift ? reader->words[word] : 0) | (uint32_t)byte << shift;
    reader->length += 1;
}

static uint32_t finish(frame_reader *reader)
{
    const uint32_t count = reader->length >> 2;
    const int is_empty = reader->length == 0 && reader->remaining == 0 && !reader->owes_zero;
    const int is_sound = !reader->is_spoiled && reader->remaining == 0 &&
                         (reader->length & 3) == 0 && count >= 2 &&
                         crc_of(reader->words, count - 1) == reader->words[count - 1];

    reader->refused += !is_sound && !is_empty;
    reader->length = 0;
    reader->remaining = reader->owes_zero = reader->is_spoiled = 0;
    return is_sound ? count - 1 : 0;
}

uint32_t frame_read(frame_reader *reader, uint8_t byte)
{
    if (byte == 0) {
        return finish(reader);
    }
    if (reader->remaining > 0) {
        store(reader, byte);
        reader->remaining -= 1;
        return 0;
    }
    if (reader->owes_zero) {
        store(reader, 0);
    }
    reader->remaining = (uint8_t)(byte - 1);
    reader->owes_zero = byte != FULL_GROUP;
    return 0;
}

void frame_write(uint32_t *words, uint32_t count)
{
    const uint32_t length = 4 * (count + 1);
    uint32_t start, end;

    words[count] = crc_of(words, count);
    board_write(0);
    for (start = 0; start <= length; start = end + 1) {
        for (end = start; end < length && byte_of(words, end) != 0; ++end) {
        }
        board_write((uint8_t)(end - start + 1));
        for (; start < end; ++start) {
            board_write(byte_of(words, start));
        }
    }
    board_write(0);
}
