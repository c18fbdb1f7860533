/* Runs the manual's first object until it has blinked. */

#include <stdio.h>
#include <stdlib.h>

#include "FreeRTOS.h"
#include "capsa.h"
#include "task.h"

capsa_status_t start_blinker(void);

void toggle_lamp(void)
{
    puts("hello");
    exit(0);
}

int main(void)
{
    if (start_blinker() == CAPSA_OK) {
        vTaskStartScheduler();
    }
    return 1;
}
