/* The board has no tick of its own, so rows that need one raise it. */

#include <stdint.h>

#include "cortex_m.h"

#define ICSR REGISTER(0xE000ED04)
#define PENDSTSET (1u << 26)

void bench_tick(void)
{
    ICSR = PENDSTSET;
    __asm volatile("dsb\n isb" : : : "memory");
}
