/* Between an export's full scales and those of the tables in use. They differ after an upload that
 * changes a limit or the inertia. */
#include "smpc_fixed.h"
#include "smpc_loop.h"

static void copy(const int32_t *from, int32_t *to, int32_t count)
{
    int32_t i;

    SMPC_UNROLL
    for (i = 0; i < count; ++i) {
        to[i] = from[i];
    }
}

/* Returns SMPC_INPUT_CLAMPED if a value is beyond either full scale. */
SMPC_RARE uint32_t convert(int32_t *values, int32_t count, const smpc_gain *gain)
{
    uint32_t status = smpc_admit(values, values, count);

    while (count-- > 0) {
        values[count] = smpc_scale(values[count], gain);
        status |= smpc_abs(values[count]) == SMPC_ONE ? SMPC_INPUT_CLAMPED : 0;
    }
    return status;
}

SMPC_RARE uint32_t convert_input(const smpc_tables *tables, smpc_input *input)
{
    const smpc_interface *const gains = &tables->interface;
    uint32_t status = 0;
    int32_t i;

    for (i = 0; i < SMPC_WHEELS_OF(&tables->controller); ++i) {
        status |= convert(&input->wheel_speed[i], 1, &gains->speed_in[i]);
    }
#if SMPC_WITH_FLIGHT
    if (SMPC_IS_FLIGHT(tables)) {
        status |= convert(input->rate, 3, &gains->rate_in);
        status |= convert(input->reference_rate, 3, &gains->rate_in);
    }
    for (i = 0; i < tables->controller.move_count; ++i) {
        status |= convert(input->reference_acceleration[i], 3, &gains->acceleration_in);
    }
#endif
    return status;
}

uint32_t smpc_read_input(const smpc_tables *tables, const smpc_input *input, smpc_input *own)
{
#if SMPC_WITH_FLIGHT
    int32_t i;

    copy(input->rate, own->rate, 3);
    copy(input->reference_rate, own->reference_rate, 3);
    for (i = 0; i < tables->controller.move_count; ++i) {
        copy(input->reference_acceleration[i], own->reference_acceleration[i], 3);
    }
#endif
#if SMPC_CONES
    for (i = 0; i < tables->governor.cones.count && SMPC_IS_FLIGHT(tables); ++i) {
        copy(input->cone_direction[i], own->cone_direction[i], 3);
    }
#endif
#if SMPC_TORQUERS
    copy(input->magnetic_field, own->magnetic_field, 3);
#endif
    copy(input->attitude, own->attitude, 4);
    copy(input->reference_attitude, own->reference_attitude, 4);
    copy(input->wheel_speed, own->wheel_speed, SMPC_WHEELS);
    return tables->interface.is_converted ? convert_input(tables, own) : 0;
}

void smpc_convert_output(const smpc_tables *tables, smpc_output *output)
{
    const smpc_interface *const gains = &tables->interface;
    int32_t i;

    for (i = 0; i < SMPC_WHEELS_OF(&tables->controller); ++i) {
        (void)convert(&output->torque[i], 1, &gains->torque_out[i]);
#if SMPC_WITH_SPEEDS
        (void)convert(&output->wheel_speed[i], 1, &gains->speed_out[i]);
#endif
    }
#if SMPC_WITH_FLIGHT
    (void)convert(output->rate, 3, &gains->rate_out);
    (void)convert(output->gyro_bias, 3, &gains->rate_out);
#endif
#if SMPC_TORQUERS
    for (i = 0; i < SMPC_TORQUERS; ++i) {
        (void)convert(&output->dipole[i], 1, &gains->dipole_out[i]);
    }
#endif
}
