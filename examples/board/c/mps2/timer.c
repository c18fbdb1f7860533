/* The alarm, on the second CMSDK timer. The benchmarks count instructions with the first. */

#include "FreeRTOS.h"
#include "board.h"
#include "cortex_m.h"

#define TIMER1_CTRL REGISTER(0x40001000)
#define TIMER1_VALUE REGISTER(0x40001004)
#define TIMER1_RELOAD REGISTER(0x40001008)
#define TIMER1_INTCLEAR REGISTER(0x4000100C)
#define ENABLED_WITH_INTERRUPT 9u

/* A tick would add its instructions to whatever is being measured. */
void vPortSetupTimerInterrupt(void)
{
}

void board_set_up(void)
{
    board_enable_timer_interrupt(configMAX_SYSCALL_INTERRUPT_PRIORITY);
}

void board_arm_timer(uint32_t microseconds)
{
    TIMER1_RELOAD = UINT32_MAX;
    TIMER1_VALUE = microseconds * (configCPU_CLOCK_HZ / 1000000);
    TIMER1_CTRL = ENABLED_WITH_INTERRUPT;
}

void timer_interrupt(void)
{
    TIMER1_CTRL = 0;
    TIMER1_INTCLEAR = 1;
    board_on_timer();
}
