#include "smpc_fixed.h"

int32_t smpc_scale(int32_t x, const smpc_gain *gain)
{
    const int32_t limit = SMPC_ONE >> gain->exponent;
    const int32_t raised = smpc_clamp(x, -limit, limit) * ((int32_t)1 << gain->exponent);

    return smpc_clamp(smpc_multiply(raised, gain->mantissa), -SMPC_ONE, SMPC_ONE);
}

uint32_t smpc_admit(int32_t *to, const int32_t *from, int32_t count)
{
    const int32_t *const end = from + count;
    int32_t changed = 0;

    do {
        const int32_t x = *from++;

        *to = smpc_clamp(x, -SMPC_ONE, SMPC_ONE);
        changed |= *to++ ^ x;
    } while (from != end);
    return changed ? SMPC_INPUT_CLAMPED : 0;
}
