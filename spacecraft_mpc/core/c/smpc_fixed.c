#include "smpc_fixed.h"

int32_t smpc_scale(int32_t x, const smpc_gain *gain)
{
    const int64_t doubled = ((int64_t)x * gain->mantissa) >> (gain->shift - 1);

    return smpc_saturate(smpc_round(doubled, 1), SMPC_ONE);
}

int32_t smpc_admit(int32_t x, uint32_t *status)
{
    if (x >= -SMPC_ONE && x <= SMPC_ONE) {
        return x;
    }
    *status |= SMPC_INPUT_CLAMPED;
    return x < 0 ? -SMPC_ONE : SMPC_ONE;
}
