/* The board as a process. The port can park a task anywhere, so nothing here takes a host lock. */

#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "FreeRTOS.h"
#include "board.h"

static const char *argument = "";
static volatile uint32_t ticks_to_alarm;

static void unexpected(int number)
{
    board_fail("CPU exception, as signal", (uint32_t)number);
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        argument = argv[1];
    }
    signal(SIGSEGV, unexpected);
    signal(SIGILL, unexpected);
    signal(SIGTRAP, unexpected);
    board_main();
    board_exit(0);
}

void board_print(const char *text)
{
    if (write(STDOUT_FILENO, text, strlen(text)) < 0) {
        board_exit(1);
    }
}

void board_exit(int32_t status)
{
    _exit(status);
}

const char *board_argument(void)
{
    return argument;
}

void board_idle(void)
{
    pause();
}

/* The tick's signal is this port's only interrupt. */
void board_arm_timer(uint32_t microseconds)
{
    ticks_to_alarm = microseconds / (1000000 / configTICK_RATE_HZ) + 1;
}

void board_on_tick(void)
{
    if (ticks_to_alarm > 0 && --ticks_to_alarm == 0) {
        board_on_timer();
    }
}
