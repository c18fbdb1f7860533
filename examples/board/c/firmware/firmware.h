/* Between the code of all emulated boards and that of one CPU. */

#ifndef FIRMWARE_H
#define FIRMWARE_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

/* Sets up memory, then the board, and runs the program. It needs only a stack. */
_Noreturn void firmware_start(void);

void board_set_up(void);

/* Asks the emulator for a service. */
uintptr_t semihost(uintptr_t call, const void *argument);

#endif
