#include "link.h"

#include "board.h"
#include "frame.h"
#include "smpc_loop.h"

#define WORDS(type) ((uint32_t)(sizeof(type) / 4))
#define HEADER 2u
#define RESTORE_WORDS (HEADER + 1 + WORDS(smpc_memory))
#define STEP_WORDS (HEADER + WORDS(smpc_input))
#define RESULT_WORDS (HEADER + WORDS(smpc_output) + 2)
#define CAPACITY ((RESTORE_WORDS > STEP_WORDS ? RESTORE_WORDS : STEP_WORDS) + 1)

extern const smpc_loop smpc_exported_loop;

/* The core's structs hold nothing but 32-bit words. */
static union {
    uint32_t words[CAPACITY];
    struct {
        uint32_t header[HEADER];
        smpc_input input;
    } step;
} request;

static union {
    uint32_t words[RESULT_WORDS + 1];
    struct {
        uint32_t header[HEADER];
        smpc_output output;
        uint32_t ticks;
        uint32_t refused;
    } fields;
} result;

static union {
    uint32_t words[WORDS(smpc_memory)];
    smpc_memory core;
} state;

static frame_reader reader = {request.words, CAPACITY, 0, 0, 0, 0, 0};
static enum { LOST, RESTORED, STEPPED } progress; /* LOST after a reset */
static uint32_t last_sequence;

static void answer(uint32_t kind)
{
    uint32_t words[HEADER + 3];

    words[0] = LINK_VERSION | kind << 16;
    words[1] = request.words[1];
    words[2] = SMPC_TABLES_CHECKSUM;
    words[3] = SMPC_LOOP_CHECKSUM;
    frame_write(words, kind == LINK_IDENTITY ? HEADER + 2 : HEADER);
}

static void restore(uint32_t count)
{
    uint32_t i;

    for (i = 0; i < WORDS(smpc_memory); ++i) {
        state.words[i] = i < count ? request.words[HEADER + 1 + i] : 0;
    }
    last_sequence = request.words[1];
    progress = RESTORED;
    answer(LINK_RESTORED);
}

static void step(int is_whole_loop, uint32_t count)
{
    const uint32_t sequence = request.words[1];

    while (count < STEP_WORDS) {
        request.words[count++] = 0;
    }
    if (progress != LOST && sequence == last_sequence + 1) {
        const uint32_t start = board_ticks();

        if (is_whole_loop) {
            smpc_fly(&smpc_exported_loop, &state.core, &request.step.input, &result.fields.output);
        } else {
            smpc_step(smpc_exported_loop.controller, &state.core.controller, &request.step.input,
                      &result.fields.output);
        }
        result.fields.ticks = board_ticks() - start;
        result.fields.header[0] = LINK_VERSION | LINK_RESULT << 16;
        result.fields.header[1] = last_sequence = sequence;
        progress = STEPPED;
    }
    if (progress == STEPPED && sequence == last_sequence) {
        result.fields.refused = reader.refused;
        frame_write(result.words, RESULT_WORDS);
    } else {
        answer(LINK_OUT_OF_STEP);
    }
}

void link_receive(uint8_t byte)
{
    const uint32_t count = frame_read(&reader, byte);
    const uint32_t heading = request.words[0];

    /* An answer that a looped-back line has echoed is not answered again. */
    if (count < HEADER || heading >> 16 >= LINK_IDENTITY) {
        return;
    }
    if (heading == (LINK_VERSION | LINK_STEP << 16) && count <= STEP_WORDS) {
        step(0, count);
    } else if (heading == (LINK_VERSION | LINK_FLY << 16) && count <= STEP_WORDS) {
        step(1, count);
    } else if (heading == (LINK_VERSION | LINK_RESTORE << 16) && count > HEADER &&
               count <= RESTORE_WORDS && request.words[HEADER] == SMPC_TABLES_CHECKSUM) {
        restore(count - HEADER - 1);
    } else {
        answer(LINK_IDENTITY);
    }
}
