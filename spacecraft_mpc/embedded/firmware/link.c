#include "link.h"

#include "board.h"
#include "frame.h"
#include "smpc_exported.h"

/* Define it as 0 for a board that lacks the RAM for three sets of tables. */
#ifndef LINK_UPLOADS
#define LINK_UPLOADS 1
#endif

#define WORDS(type) ((uint32_t)(sizeof(type) / 4))
#define HEADER 2u
#define RESTORE_WORDS (HEADER + 1 + WORDS(smpc_memory))
#define RUN_WORDS (HEADER + 1 + WORDS(smpc_input))
#define RESULT_WORDS (HEADER + 2 + WORDS(smpc_output))
#define CAPACITY ((RESTORE_WORDS > RUN_WORDS ? RESTORE_WORDS : RUN_WORDS) + 1)
#define UPLOAD_WORDS (LINK_UPLOADS ? SMPC_HEADER_WORDS + WORDS(smpc_tables) + 1 : 0)

/* The core's structs hold nothing but 32-bit words. */
static union {
    uint32_t words[CAPACITY];
    struct {
        uint32_t header[HEADER];
        uint32_t stages;
        smpc_input input;
    } run;
} request;

/* The answer to the last request that was taken in sequence. */
static union {
    uint32_t words[RESULT_WORDS + 1];
    struct {
        uint32_t header[HEADER];
        uint32_t ticks;
        uint32_t refused;
        smpc_output output;
    } result;
} last;

static union {
    uint32_t words[WORDS(smpc_memory)];
    smpc_memory core;
} state;

static frame_reader reader = {request.words, CAPACITY, 0, 0, 0, 0, 0};
static const smpc_tables *tables = &smpc_exported_tables;
static enum { LOST, AWAITING_TABLES, IN_STEP } progress; /* LOST after a reset */
static uint32_t last_length;

static void answer_aside(uint32_t kind)
{
    uint32_t words[HEADER + 5];

    words[0] = LINK_VERSION | kind << 16;
    words[1] = request.words[1];
    words[2] = SMPC_CONTROLLER_CHECKSUM;
    words[3] = smpc_exported_tables.checksum;
    words[4] = SMPC_EXPORT_IDENTITY;
    words[5] = UPLOAD_WORDS;
    frame_write(words, kind == LINK_IDENTITY ? HEADER + 4 : HEADER);
}

static void keep_answer(uint32_t kind, uint32_t length)
{
    last.words[0] = LINK_VERSION | kind << 16;
    last.words[1] = request.words[1];
    last_length = length;
}

static void done(int refusal)
{
    last.words[HEADER] = (uint32_t)refusal;
    keep_answer(LINK_DONE, HEADER + 1);
}

static void restore(uint32_t count)
{
    uint32_t i;

    for (i = 0; i < WORDS(smpc_memory); ++i) {
        state.words[i] = HEADER + 1 + i < count ? request.words[HEADER + 1 + i] : 0;
    }
    progress = request.words[HEADER] == tables->checksum ? IN_STEP : AWAITING_TABLES;
    done(progress == IN_STEP ? 0 : SMPC_OTHER_TABLES);
}

static void run(uint32_t count)
{
    uint32_t start, length = RESULT_WORDS;
    smpc_signals signals;

    while (count < RUN_WORDS) {
        request.words[count++] = 0;
    }
    start = board_ticks();
    smpc_run(tables, &state.core, request.run.stages, &request.run.input, &signals,
             &last.result.output);
    last.result.ticks = board_ticks() - start;
    last.result.refused = reader.refused;
    while (length > HEADER + 2 && last.words[length - 1] == 0) {
        length -= 1;
    }
    keep_answer(LINK_RESULT, length);
}

#if LINK_UPLOADS
static uint8_t upload[4 * UPLOAD_WORDS];

static int take_part(uint32_t count)
{
    const uint32_t first = request.words[HEADER], words = count - HEADER - 1;
    uint32_t i;

    if (first > UPLOAD_WORDS || words > UPLOAD_WORDS - first) {
        return SMPC_WRONG_SIZE;
    }
    for (i = 0; i < 4 * words; ++i) {
        upload[4 * first + i] = (uint8_t)(request.words[HEADER + 1 + (i >> 2)] >> 8 * (i & 3));
    }
    return 0;
}

static int load(void)
{
    static smpc_tables banks[2];

    return smpc_load(SMPC_EXPORT_IDENTITY, smpc_exported_formats, banks, &tables, &state.core,
                     upload, sizeof upload);
}
#else
#define take_part(count) SMPC_OTHER_EXPORT
#define load() SMPC_OTHER_EXPORT
#endif

/* Acts on a request that is next in sequence. Returns whether `last` is then the answer to it. */
static int take_in_sequence(uint32_t kind, uint32_t count)
{
    if (progress != LOST && request.words[1] == last.words[1] + 1) {
        if (kind == LINK_PART) {
            done(take_part(count));
        } else if (kind == LINK_LOAD) {
            done(load());
        } else if (progress == IN_STEP) {
            run(count);
        }
    }
    return progress != LOST && request.words[1] == last.words[1];
}

static int is_well_formed(uint32_t kind, uint32_t count)
{
    return kind == LINK_LOAD || (count > HEADER && kind == LINK_PART) ||
           (count > HEADER && kind == LINK_RUN && count <= RUN_WORDS) ||
           (count > HEADER && kind == LINK_RESTORE && count <= RESTORE_WORDS);
}

void link_receive(uint8_t byte)
{
    const uint32_t count = frame_read(&reader, byte), kind = request.words[0] >> 16;

    /* An answer that a looped-back line has echoed is not answered again. */
    if (count < HEADER || kind >= LINK_IDENTITY) {
        return;
    }
    if (request.words[0] == (LINK_VERSION | (uint32_t)LINK_HELLO << 16)) {
        tables = &smpc_exported_tables;
        progress = LOST;
    }
    if ((request.words[0] & 0xFFFFu) != LINK_VERSION || !is_well_formed(kind, count)) {
        answer_aside(LINK_IDENTITY);
    } else if (kind == LINK_RESTORE) {
        restore(count);
        frame_write(last.words, last_length);
    } else if (take_in_sequence(kind, count)) {
        frame_write(last.words, last_length);
    } else {
        answer_aside(LINK_OUT_OF_STEP);
    }
}
