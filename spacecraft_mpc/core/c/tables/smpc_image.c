#include "smpc_image.h"

#include "smpc_fixed.h"

#define SAVED_WORDS (1 + SMPC_WORDS(smpc_memory))

SMPC_RARE uint32_t word_at(const uint8_t *bytes, uint32_t index)
{
    const uint8_t *const word = bytes + 4 * index;

    return word[0] | (uint32_t)word[1] << 8 | (uint32_t)word[2] << 16 | (uint32_t)word[3] << 24;
}

/* Returns where the next word goes. */
SMPC_RARE uint8_t *write_words(uint8_t *bytes, const void *words, int32_t count)
{
    int32_t i;

    for (i = 0; i < 4 * count; ++i) {
        bytes[i] = (uint8_t)(((const uint32_t *)words)[i >> 2] >> 8 * (i & 3));
    }
    return bytes + 4 * count;
}

SMPC_RARE uint32_t crc_of(const uint8_t *bytes, uint32_t words)
{
    uint32_t crc = 0, i;

    for (i = 0; i < words; ++i) {
        crc = smpc_crc(crc, word_at(bytes, i));
    }
    return crc;
}

static void head_saved_state(uint32_t identity, smpc_header *header)
{
    header->kind = SMPC_SAVED;
    header->version = SMPC_SAVED_VERSION;
    header->identity = identity;
    header->content_words = SAVED_WORDS;
}

/* Bit by bit, which spares a kilobyte of table. */
uint32_t smpc_crc(uint32_t crc, uint32_t word)
{
    int bit;

    crc = ~crc ^ word;
    for (bit = 0; bit < 32; ++bit) {
        crc = (crc >> 1) ^ ((crc & 1u) ? 0xEDB88320u : 0u);
    }
    return ~crc;
}

int smpc_open_image(const smpc_header *expected, const uint8_t *bytes, uint32_t size)
{
    const uint32_t words = size >> 2;

    if (!bytes || (size & 3u) != 0 || words <= SMPC_HEADER_WORDS ||
        word_at(bytes, 3) != words - SMPC_HEADER_WORDS - 1) {
        return SMPC_WRONG_SIZE;
    }
    if (crc_of(bytes, words - 1) != word_at(bytes, words - 1)) {
        return SMPC_DAMAGED;
    }
    if (word_at(bytes, 0) != expected->kind || word_at(bytes, 1) != expected->version) {
        return SMPC_OTHER_FORMAT;
    }
    return word_at(bytes, 2) == expected->identity && word_at(bytes, 3) == expected->content_words
               ? 0
               : SMPC_OTHER_EXPORT;
}

void smpc_read_words(const uint8_t *bytes, void *words, int32_t count)
{
    while (count-- > 0) {
        ((uint32_t *)words)[count] = word_at(bytes, (uint32_t)count);
    }
}

uint32_t smpc_save(uint32_t identity, const smpc_tables *tables, const smpc_memory *memory,
                   uint8_t *buffer, uint32_t size)
{
    const uint32_t words = SMPC_HEADER_WORDS + SAVED_WORDS + 1;
    smpc_header header;
    uint32_t crc;
    uint8_t *end;

    if (!buffer || size < 4 * words) {
        return 0;
    }
    head_saved_state(identity, &header);
    end = write_words(buffer, &header, SMPC_HEADER_WORDS);
    end = write_words(end, &tables->checksum, 1);
    end = write_words(end, memory, SMPC_WORDS(*memory));
    crc = crc_of(buffer, words - 1);
    (void)write_words(end, &crc, 1);
    return 4 * words;
}

int smpc_restore(uint32_t identity, const smpc_tables *tables, smpc_memory *memory,
                 const uint8_t *saved, uint32_t size)
{
    smpc_header header;
    int refusal;

    head_saved_state(identity, &header);
    refusal = smpc_open_image(&header, saved, size);
    if (refusal != 0) {
        return refusal;
    }
    if (word_at(saved, SMPC_HEADER_WORDS) != tables->checksum) {
        return SMPC_OTHER_TABLES;
    }
    smpc_read_words(saved + 4 * (SMPC_HEADER_WORDS + 1), memory, SMPC_WORDS(*memory));
    return 0;
}
