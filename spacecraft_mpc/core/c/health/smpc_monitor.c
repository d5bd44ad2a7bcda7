/* Finds a failed wheel, by comparing each wheel's change of speed with its torque.
 *
 * A wheel comes under suspicion in one of two ways. It is silent: it does not move at all, which
 * no lag, friction or weak motor explains for long. Or, for much longer, it falls far short or
 * moves unasked. Either is a verdict only if other wheels answer well meanwhile. If they do not,
 * the fault is in the drives' power or in the model, and no wheel is blamed.
 */
#include "smpc_monitor.h"

#include "smpc_vector.h"

#define TO_IMPULSE 14 /* from Q2.30 to Q16.16 */
#define MAX_IMPULSE ((int32_t)1 << 26)
#define DOUBT_PERIODS 32
#define WITNESSES 2 /* good answers from other wheels that a verdict needs */

/* What this step has shown, as one bit a wheel. */
typedef struct {
    uint32_t good;      /* it moved much as it was asked to */
    uint32_t late;      /* it moved, but only long after it was asked to */
    uint32_t suspected; /* a third of the way to a threshold */
    uint32_t accused;   /* beyond one */
    uint32_t overdue;   /* three times beyond */
} findings;

/* All that is read back from the state passes through this, so that no sum can wrap. */
static int32_t bounded(int32_t impulse)
{
    return smpc_is_beyond(impulse, MAX_IMPULSE) ? (impulse >> 31) ^ MAX_IMPULSE : impulse;
}

static int32_t beyond(int32_t x, int32_t allowance)
{
    return x - smpc_clamp(x, -allowance, allowance);
}

/* Adds a period's torque to what a wheel was asked, and returns whether its reading can be held
 * against that. A tachometer that is not known to be prompt is waited for. */
static int is_due(const smpc_monitor *monitor, smpc_watch *watch, int32_t index, int32_t speed,
                  int32_t torque)
{
    smpc_evidence *const evidence = &watch->wheel[index];
    const uint32_t bit = (uint32_t)1 << index, changed = speed != evidence->reading ? bit : 0;

    watch->prompt |= changed & watch->changed;
    watch->changed = (watch->changed & ~bit) | changed;
    evidence->reading = speed;
    evidence->held = smpc_clamp(evidence->held, 0, monitor->patience) + 1;
    evidence->asked = bounded(evidence->asked) + (torque >> TO_IMPULSE);
    return (changed | watch->prompt) & bit || evidence->held >= monitor->patience ||
           smpc_abs(evidence->asked) <= (int64_t)monitor->wheel[index].friction * evidence->held;
}

/* The test for silence. `sure` is the part of the impulse that a healthy drive cannot refuse. */
static void listen(const smpc_thresholds *limits, smpc_watch *watch, int32_t index, int32_t sure,
                   int32_t observed, int32_t friction, findings *found)
{
    smpc_evidence *const evidence = &watch->wheel[index];
    const uint32_t bit = (uint32_t)1 << index;
    const int32_t asked = beyond(bounded(evidence->unanswered) + sure, 2 * friction);
    const int32_t moved = beyond(bounded(evidence->moved) + observed, friction);
    const int32_t along = asked < 0 ? -moved : moved, size = smpc_abs(asked);

    evidence->unanswered = asked;
    evidence->moved = moved;
    if (smpc_abs(moved) > limits->noise) {
        evidence->unanswered = evidence->moved = 0;
        watch->answered |= bit;
        /* A lagging drive that still gives its old torque will pass slowly through none. */
        watch->reversing =
            along < 0 && size != 0 ? watch->reversing | bit : watch->reversing & ~bit;
        if (2 * along > size && along >> 3 <= size) {
            found->good |= bit;
        } else if (along > 0 && 3 * size > limits->silence) {
            found->late |= bit;
        }
    }
}

static void weigh(const smpc_tables *tables, smpc_memory *memory, int32_t index, int32_t speed,
                  int32_t spin, findings *found)
{
    smpc_evidence *const evidence = &memory->watch.wheel[index];
    const smpc_thresholds *const limits = &tables->monitor.wheel[index];
    const int32_t friction = smpc_saturate((int64_t)limits->friction * evidence->held, MAX_IMPULSE);
    const int32_t change = smpc_add(smpc_limit(spin), -smpc_limit(evidence->spin));
    const int32_t observed = bounded(smpc_scale(change, &limits->change_to_impulse));
    const int32_t sign = evidence->asked < 0 ? -1 : 1, size = sign * evidence->asked;
    /* Undeclared, a drive at its speed limit may have no torque left to speed up with, and only a
     * quarter to slow down with. */
    const int32_t lost = smpc_multiply(size, 2 * smpc_min(smpc_abs(speed), SMPC_SPEED_LIMIT));
    const int32_t sure = size - (sign * speed > 0 ? lost : lost - (lost >> 2));
    /* An answer is no shortfall if it is from half of what is sure to four times what was asked. */
    const int32_t latitude = 2 * size - (sure >> 2), middle = sign * (latitude + (sure >> 1));

    listen(limits, &memory->watch, index, sign * sure, observed, friction, found);
    evidence->shortfall =
        beyond(bounded(evidence->shortfall) + middle - observed, latitude + friction);
    evidence->spin = spin;
    evidence->asked = evidence->held = 0;
}

SMPC_RARE void grade(const smpc_thresholds *limits, const smpc_memory *memory, int32_t index,
                     findings *found)
{
    const smpc_watch *const watch = &memory->watch;
    const int32_t silence = smpc_abs(bounded(watch->wheel[index].unanswered));
    const int32_t shortfall = smpc_abs(bounded(watch->wheel[index].shortfall));
    const int32_t most_silence = limits->silence << ((watch->reversing >> index) & 1u);
    const uint32_t bit = (uint32_t)1 << index;

    if (3 * silence > most_silence || 3 * shortfall > limits->shortfall) {
        found->suspected |= bit;
        found->accused |= silence > most_silence || shortfall > limits->shortfall ? bit : 0;
        found->overdue |= silence > 3 * most_silence || shortfall > 3 * limits->shortfall ? bit : 0;
    }
}

SMPC_RARE void forget(smpc_memory *memory, uint32_t wheels)
{
    int i;

    for (i = 0; wheels != 0 && i < SMPC_WHEELS; ++i, wheels >>= 1) {
        if (wheels & 1u) {
            memory->watch.wheel[i].shortfall = memory->watch.wheel[i].unanswered = 0;
            memory->watch.wheel[i].witnesses = 0;
        }
    }
}

/* Returns the wheels whose evidence is spent. */
SMPC_RARE uint32_t judge(const smpc_controller *settings, smpc_memory *memory,
                         const findings *found, uint32_t witnessed)
{
    smpc_watch *const watch = &memory->watch;
    const uint32_t accused = found->accused;
    /* With no wheel to spare a verdict only informs, so one that has worked needs no witness. */
    const int is_unwitnessed_verdict =
        found->overdue != 0 && watch->has_responded &&
        !smpc_retired(settings->controllable, memory->failed_wheels | accused);

    if (smpc_is_several(found->suspected)) {
        watch->doubt = DOUBT_PERIODS;
        return SMPC_ALL_WHEELS;
    }
    if (watch->doubt == 0 && (accused & witnessed || is_unwitnessed_verdict)) {
        memory->failed_wheels |= accused;
    } else if (found->overdue != 0 || watch->doubt != 0) {
        watch->doubt = accused & witnessed ? watch->doubt : DOUBT_PERIODS;
    } else {
        return 0;
    }
    return accused;
}

void smpc_watch_wheels(const smpc_tables *tables, smpc_memory *memory,
                       const smpc_measurement *measured)
{
    const smpc_monitor *const monitor = &tables->monitor;
    const int32_t count = SMPC_WHEELS_OF(&tables->controller);
    smpc_watch *const watch = &memory->watch;
    findings found;
    const smpc_speed *const speeds = measured->wheel_speed;
    uint32_t witnessed = 0, spent;
    int32_t i;

    found.good = found.suspected = found.accused = found.late = found.overdue = 0;
    for (i = 0; i < count; ++i) {
        const int32_t spin =
            (speeds[i] >> 1) + smpc_dot3(measured->rate, tables->predictor.drive[i].axis);

        if (!watch->has_history) {
            watch->wheel[i].spin = spin;
            watch->wheel[i].reading = speeds[i];
            watch->wheel[i].asked = watch->wheel[i].held = 0;
        } else if (is_due(monitor, watch, i, speeds[i], memory->history.acted[i])) {
            weigh(tables, memory, i, speeds[i], spin, &found);
        }
        if ((watch->wheel[i].shortfall | watch->wheel[i].unanswered) != 0 &&
            !((memory->failed_wheels >> i) & 1u)) {
            grade(&monitor->wheel[i], memory, i, &found);
        }
    }
    watch->has_history = 1;
    watch->suspected = found.suspected;
    watch->has_responded |= found.good != 0;
    watch->doubt = smpc_clamp(watch->doubt, 1, DOUBT_PERIODS) - 1;

    for (i = 0; i < count; ++i) {
        int32_t *const witnesses = &watch->wheel[i].witnesses;
        const uint32_t others = found.good & ~((uint32_t)1 << i);

        if ((found.suspected >> i) & 1u) {
            *witnesses =
                smpc_clamp(*witnesses, 0, WITNESSES) + (others != 0) + smpc_is_several(others);
            witnessed |= (uint32_t)(*witnesses >= WITNESSES) << i;
        } else {
            *witnesses = 0;
        }
    }
    spent = found.good & memory->failed_wheels;
    memory->failed_wheels &= ~found.good | memory->disabled_wheels;
    if (found.late & ~memory->failed_wheels) {
        /* The drives have only now come on, or lag: the others may be about to answer too. */
        for (i = 0; i < count; ++i) {
            watch->wheel[i].unanswered = 0;
        }
    } else if (found.accused != 0) {
        spent |= judge(&tables->controller, memory, &found, witnessed | watch->vouched);
    }
    if (spent != 0) {
        forget(memory, spent);
    }
}
