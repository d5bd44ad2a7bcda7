/* New tables in flight. Those in use are not touched until the new ones have passed every check. */
#include "smpc_fixed.h"
#include "smpc_image.h"

int smpc_load(uint32_t identity, const uint8_t *formats, smpc_tables *banks,
              const smpc_tables **in_use, smpc_memory *memory, const uint8_t *upload,
              uint32_t size)
{
    smpc_tables *const spare = *in_use == banks ? banks + 1 : banks;
    smpc_header header;
    int refusal;

    header.kind = SMPC_UPLOAD;
    header.version = SMPC_UPLOAD_VERSION;
    header.identity = identity;
    header.content_words = SMPC_WORDS(*spare);
    refusal = smpc_open_image(&header, upload, size);
    if (refusal != 0) {
        return refusal;
    }
    smpc_read_words(upload + 4 * SMPC_HEADER_WORDS, spare, SMPC_WORDS(*spare));
    if (!smpc_check(spare, formats)) {
        return SMPC_OUT_OF_RANGE;
    }
    smpc_activate(*in_use, spare, memory);
    *in_use = spare;
    return 0;
}
