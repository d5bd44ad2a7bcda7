/* Makes the core abort where it would drop high bits, which UBSan does not count as an error. */
#include <stdint.h>
#include <stdlib.h>

static inline int32_t checked_narrow(int64_t x)
{
    if (x != (int32_t)x) {
        abort();
    }
    return (int32_t)x;
}

#define SMPC_FITS(x) checked_narrow(x)
