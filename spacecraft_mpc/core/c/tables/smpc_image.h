/* Uploads and saved state, as bytes. Each is little-endian 32-bit words:
 *
 *     kind, version, the export's identity, n, n words of content, the CRC-32 of all before it
 *
 * A struct's content is its words in the order of their declaration, on any processor.
 */
#ifndef SMPC_IMAGE_H
#define SMPC_IMAGE_H

#include "smpc_tables.h"

#define SMPC_UPLOAD 0x55504D53u /* "SMPU": an smpc_tables */
#define SMPC_UPLOAD_VERSION 1u
#define SMPC_SAVED 0x53504D53u /* "SMPS": the checksum of the tables in use, and an smpc_memory */
#define SMPC_SAVED_VERSION 1u
#define SMPC_HEADER_WORDS 4

typedef struct {
    smpc_mask kind;
    smpc_mask version;
    smpc_mask identity;
    smpc_mask content_words;
} smpc_header;

/* smpc_image.c */

/* Takes a word into the CRC-32 of zlib and Ethernet. The CRC of nothing is 0. */
uint32_t smpc_crc(uint32_t crc, uint32_t word);

/* Returns 0 if the bytes are a whole image with this header, and else the reason. */
int smpc_open_image(const smpc_header *expected, const uint8_t *bytes, uint32_t size);

void smpc_read_words(const uint8_t *bytes, void *words, int32_t count);

/* Returns the bytes written, or 0 if they do not fit. */
uint32_t smpc_save(uint32_t identity, const smpc_tables *tables, const smpc_memory *memory,
                   uint8_t *buffer, uint32_t size);

/* This and the next return 0, or else the reason for which they changed nothing. */
int smpc_restore(uint32_t identity, const smpc_tables *tables, smpc_memory *memory,
                 const uint8_t *saved, uint32_t size);

/* smpc_upload.c */

/* Reads an upload into whichever of two banks is not in use, checks it, and activates it. */
int smpc_load(uint32_t identity, const uint8_t *formats, smpc_tables *banks,
              const smpc_tables **in_use, smpc_memory *memory, const uint8_t *upload,
              uint32_t size);

#endif
