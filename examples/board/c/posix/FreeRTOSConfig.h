/* The kernel as a Linux process: 1000 Hz, no static allocation, and wake-up by semaphore. */

#define configTICK_RATE_HZ 1000
#define configSUPPORT_STATIC_ALLOCATION 0
#define configSUPPORT_DYNAMIC_ALLOCATION 1
#define configTOTAL_HEAP_SIZE (64 * 1024)
#define INCLUDE_vTaskPrioritySet 1

#include "config.h"
