/* Loads uploads and restores states that are cut, damaged, or changed under a right checksum.
 *
 * Aborts if a refusal changes anything, or if what was accepted breaks a limit as it flies. Prints
 * how many of each result the uploads had. */
#include <stddef.h>
#include <string.h>

#include "adcs.h"
#include "fuzzing.h"

#define QP_START (offsetof(smpc_tables, blocks) / 4)

static uint32_t any_word(uint32_t old)
{
    static const uint32_t corners[] = {0, 1, 2, 3, 8, 30, 31, 255, 1u << 24, 1u << 29, 1u << 30, 3u << 30};
    const uint32_t corner = corners[draw() % 12];

    switch (draw() % 6) {
    case 0: return corner;
    case 1: return draw() % 2 ? corner - 1 : 0u - corner;
    case 2: return (uint32_t)((int32_t)draw() >> draw() % 32);
    case 3: return old ^ 1u << draw() % 32;
    case 4: return 0u - old;
    default: return draw() % 2 ? old * 2 : old + draw() % 5 - 2;
    }
}

static void seal(uint32_t *words, uint32_t count)
{
    words[count - 1] = 0;
    for (uint32_t i = 0; i + 1 < count; ++i) {
        words[count - 1] = smpc_crc(words[count - 1], words[i]);
    }
}

/* In a buffer of just that size, at an odd address, so that a byte too many is seen. */
static int offer(int (*take)(const uint8_t *, uint32_t), const void *bytes, uint32_t size)
{
    const adcs_instance before = adcs_static_instance;
    const smpc_tables tables = *(const smpc_tables *)before.tables;
    uint8_t *const copy = malloc(size + 1);
    const int refusal = take(memcpy(copy + 1, bytes, size), size);

    free(copy);
    if (refusal && (memcmp(before.memory, adcs_static_instance.memory, sizeof before.memory) ||
                    before.tables != adcs_static_instance.tables ||
                    memcmp(&tables, before.tables, sizeof tables))) {
        abort();
    }
    return refusal;
}

static void fly_a_little(void)
{
    smpc_input input;
    smpc_output output;

    for (int step = 0; step < 6; ++step) {
        if (step == 3) {
            corrupt((smpc_memory *)adcs_static_instance.memory);
        }
        if (step % 2 == 0) {
            draw_input(&input);
        }
        adcs_fly(&input, &output);
        check_commands(&output);
    }
}

static void damage_a_saved_state(void)
{
    uint32_t saved[ADCS_SAVED_BYTES / 4];
    const uint32_t size = adcs_save((uint8_t *)saved, sizeof saved);

    saved[draw() % (size / 4)] ^= 1u << draw() % 32;
    if (!offer(adcs_restore, saved, size) || !offer(adcs_restore, saved, draw() % size)) {
        abort();
    }
}

int main(int argc, char **argv)
{
    static uint32_t good[ADCS_UPLOAD_BYTES / 4], last[ADCS_UPLOAD_BYTES / 4], trial[ADCS_UPLOAD_BYTES / 4];
    const uint32_t count = ADCS_UPLOAD_BYTES / 4;
    unsigned results[7] = {0};

    if (argc < 2 || fread(good, sizeof good, 1, stdin) != 1 || adcs_load((uint8_t *)good, sizeof good)) {
        return 1;
    }
    for (int round = atoi(argv[1]); round-- > 0;) {
        const uint32_t style = draw() % 16;
        int refusal;

        if (round % 64 == 0 || last[0] == 0) { /* between these, accepted changes add up */
            memcpy(last, good, sizeof good);
        }
        memcpy(trial, last, sizeof last);
        for (uint32_t changes = 1 + draw() % 3; changes > 0; --changes) {
            const uint32_t at = draw() % (draw() % 2 ? count : SMPC_HEADER_WORDS + QP_START + 100) % count;

            trial[at] = any_word(trial[at]);
        }
        if (style != 0) {
            seal(trial, count);
        }
        refusal = offer(adcs_load, trial, style == 1 ? draw() % sizeof trial : sizeof trial);
        results[refusal] += 1;
        if (refusal == 0) {
            memcpy(last, trial, sizeof last);
            fly_a_little();
        } else if (style == 2) {
            damage_a_saved_state();
        }
    }
    for (int i = 0; i < 7; ++i) {
        printf("%u ", results[i]);
    }
    return 0;
}
