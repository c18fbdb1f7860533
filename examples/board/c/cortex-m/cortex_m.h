/* For the boards that have a Cortex-M. Their FreeRTOSConfig.h defines BOARD_TIMER_IRQ. */

#ifndef CORTEX_M_H
#define CORTEX_M_H

#include "firmware.h"

/* The board's handler of BOARD_TIMER_IRQ. */
void timer_interrupt(void);

/* Enables BOARD_TIMER_IRQ at an NVIC priority. */
void board_enable_timer_interrupt(uint32_t priority);

#endif
