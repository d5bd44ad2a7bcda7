/* The host's build: every part, at the largest sizes. An export writes its own. */
#ifndef SMPC_CONFIG_H
#define SMPC_CONFIG_H

#define SMPC_WITH_PAPER 1
#define SMPC_WITH_FLIGHT 1
#define SMPC_WITH_ACTIVE_SET 1
#define SMPC_WITH_GPD 1
#define SMPC_WITH_ZONE 1

#define SMPC_WHEELS 8
#define SMPC_FACES 28
#define SMPC_HORIZON 50
#define SMPC_BLOCK_VARIABLES 32
#define SMPC_EQUAL_BLOCKS 0
#define SMPC_BLOCK_ROWS 1024
#define SMPC_WARM_ROWS 1024

#endif
