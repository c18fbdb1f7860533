/* The alarm, on TIMER0. */

#include "board.h"
#include "cortex_m.h"

#define TIMER0(offset) REGISTER(0x40008000 + (offset))
#define START TIMER0(0x000)
#define STOP TIMER0(0x004)
#define CLEAR TIMER0(0x00C)
#define COMPARE0 TIMER0(0x140)
#define INTENSET TIMER0(0x304)
#define BITMODE TIMER0(0x508)
#define PRESCALER TIMER0(0x510)
#define CC0 TIMER0(0x540)

void board_set_up(void)
{
    BITMODE = 3;   /* 32 bits */
    PRESCALER = 4; /* 1 MHz */
    INTENSET = 1u << 16;
    board_enable_timer_interrupt(1u << 6);
}

void board_arm_timer(uint32_t microseconds)
{
    STOP = 1;
    CLEAR = 1;
    CC0 = microseconds;
    START = 1;
}

void timer_interrupt(void)
{
    STOP = 1;
    CLEAR = 1;
    COMPARE0 = 0;
    board_on_timer();
}
