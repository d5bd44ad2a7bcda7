/* The host's build: every part, at the largest sizes. An export writes its own. */
#ifndef SMPC_CONFIG_H
#define SMPC_CONFIG_H

#define SMPC_WITH_PAPER 1
#define SMPC_WITH_FLIGHT 1
#define SMPC_WITH_ACTIVE_SET 1
#define SMPC_WITH_GPD 1
#define SMPC_WITH_ZONE 1
#define SMPC_WITH_MONITOR 1
#define SMPC_WITH_PROBES 1
#define SMPC_WITH_SENSOR_CHECK 1
#define SMPC_WITH_LEAD 1
#define SMPC_WITH_DROOP 1
#define SMPC_WITH_FREE_AXIS 1
#define SMPC_WITH_SPEEDS 1
#define SMPC_WITH_ESTIMATOR 1

#define SMPC_EXACT_SIZES 0 /* whether the tables have just SMPC_WHEELS and SMPC_FACES */
#define SMPC_WHEELS 8
#define SMPC_CONES 8
#define SMPC_TORQUERS 6
#define SMPC_DELAY 10
#define SMPC_FACES 28
#define SMPC_HORIZON 50
#define SMPC_ITERATIONS 100000

#define SMPC_BLOCKS 72
#define SMPC_ROWS 1024
#define SMPC_COEFFICIENTS 76608
#define SMPC_EQUAL_BLOCKS 0 /* whether every block has just the next two sizes */
#define SMPC_BLOCK_VARIABLES 32
#define SMPC_BLOCK_PARAMETERS 40
#define SMPC_BLOCK_ROWS 1024
#define SMPC_WARM_ROWS 1024

#endif
