/* USART1, polled. */

#include "board.h"
#include "cortex_m.h"

#define USART1_SR REGISTER(0x40011000)
#define USART1_DR REGISTER(0x40011004)
#define USART1_CR1 REGISTER(0x4001100C)
#define ENABLED_BOTH_WAYS 0x200Cu
#define HAS_RECEIVED 0x20u
#define CAN_SEND 0x80u

void board_serial_write(uint8_t byte)
{
    USART1_CR1 = ENABLED_BOTH_WAYS;
    while ((USART1_SR & CAN_SEND) == 0) {
    }
    USART1_DR = byte;
}

int32_t board_serial_read(void)
{
    USART1_CR1 = ENABLED_BOTH_WAYS;
    return (USART1_SR & HAS_RECEIVED) != 0 ? (int32_t)(USART1_DR & 0xFF) : -1;
}
