/* Text on USART1. */

#include "main.h"

#define USART1_SR REGISTER(0x40011000)
#define USART1_DR REGISTER(0x40011004)
#define USART1_CR1 REGISTER(0x4001100C)
#define ENABLED_TO_SEND 0x2008u
#define CAN_SEND 0x80u

static void put(char letter)
{
    while ((USART1_SR & CAN_SEND) == 0) {
    }
    USART1_DR = (uint8_t)letter;
}

void print_line(const char *text, int32_t number)
{
    USART1_CR1 = ENABLED_TO_SEND;
    for (; *text != '\0'; text++) {
        put(*text);
    }
    for (int32_t unit = 1000000000; number >= 0 && unit > 0; unit /= 10) {
        if (number >= unit || unit == 1) {
            put((char)('0' + number / unit % 10));
        }
    }
    put('\n');
}
