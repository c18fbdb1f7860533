/* Start-up, output and exit on an emulated board. */

#include "firmware.h"

#include <string.h>

#include "board.h"

#define SYS_WRITE0 0x04
#define SYS_GET_CMDLINE 0x15
#define SYS_EXIT_EXTENDED 0x20
#define APPLICATION_EXIT 0x20026

extern uint8_t data_image[], data_start[], data_end[], bss_start[], bss_end[];

void firmware_start(void)
{
    memcpy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
    memset(bss_start, 0, (uintptr_t)bss_end - (uintptr_t)bss_start);
    board_set_up();
    board_main();
    board_exit(0);
}

void board_print(const char *text)
{
    semihost(SYS_WRITE0, text);
}

void board_exit(int32_t status)
{
    const uintptr_t block[] = {APPLICATION_EXIT, (uintptr_t)status};
    for (;;) {
        semihost(SYS_EXIT_EXTENDED, block);
    }
}

const char *board_argument(void)
{
    static char line[128];
    uintptr_t block[] = {(uintptr_t)line, sizeof line};
    if (semihost(SYS_GET_CMDLINE, block) != 0) {
        board_fail("the command line is longer than", sizeof line - 1);
    }
    /* The first word names the program. */
    const char *const space = strchr(line, ' ');
    return space != NULL ? space + 1 : "";
}

void board_idle(void)
{
    /* The emulator skips the time until the next interrupt. */
    __asm volatile("wfi");
}
