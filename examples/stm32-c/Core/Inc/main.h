#ifndef MAIN_H
#define MAIN_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define CHECK(holds) ((holds) ? (void)0 : Error_Handler())

/* Prints on USART1, and then a number unless it is negative, and ends the line. */
void print_line(const char *text, int32_t number);
/* Ends the emulator with this status. */
_Noreturn void finish(uint32_t status);
_Noreturn void Error_Handler(void);

#endif
