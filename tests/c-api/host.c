/* Runs the manual's first object on the POSIX port, in a program that Cargo does not link. */

#include "FreeRTOS.h"
#include "board.h"
#include "capsa.h"
#include "task.h"

capsa_status_t start_blinker(void);

void toggle_lamp(void)
{
    static int toggles;
    board_print("toggled\n");
    if (++toggles == 3) {
        board_exit(0);
    }
}

void board_main(void)
{
    configASSERT(start_blinker() == CAPSA_OK);
    vTaskStartScheduler();
}
