/* What every port shares. */
#ifndef STARTUP_H
#define STARTUP_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

/* Given a stack, sets up the static data and calls main. */
void start_program(void);

#endif
