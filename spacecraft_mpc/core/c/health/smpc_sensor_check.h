/* Whether the IMU contradicts the wheels, or itself. docs/testbed.md gives the reasons. */
#ifndef SMPC_SENSOR_CHECK_H
#define SMPC_SENSOR_CHECK_H

#include "smpc_monitor.h"

/* Takes one period's measurement, which is within full scale, and may set memory->sensor_fault.
 * While sensors.edges is odd, the wheels must be given no torque. */
void smpc_check_sensors(const smpc_tables *tables, smpc_memory *memory,
                        const smpc_measurement *measured);

#endif
