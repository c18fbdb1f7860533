/* RV32IMC: 1024 Hz, so that a tick is no whole number of nanoseconds, and wake-up by semaphore. */

#define configCPU_CLOCK_HZ 10000000
#define configTICK_RATE_HZ 1024
#define configINITIAL_TICK_COUNT (0xFFFFFFFFu - 20)
#define configMTIME_BASE_ADDRESS 0x0200BFF8
#define configMTIMECMP_BASE_ADDRESS 0x02004000
#define configISR_STACK_SIZE_WORDS 512
#define configSUPPORT_STATIC_ALLOCATION 1
#define configSUPPORT_DYNAMIC_ALLOCATION 0
#define INCLUDE_vTaskPrioritySet 1

#include "config.h"
