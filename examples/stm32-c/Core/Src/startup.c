/* The vector table and the reset of an STM32F405. */

#include "main.h"

extern uint32_t _estack[], _sidata[], _sdata[], _edata[], _sbss[], _ebss[];

int main(void);
void SVC_Handler(void);
void PendSV_Handler(void);
void SysTick_Handler(void);

static void Default_Handler(void)
{
    Error_Handler();
}

void TIM2_IRQHandler(void) __attribute__((weak, alias("Default_Handler")));

void Reset_Handler(void)
{
    /* Turns the FPU on. */
    REGISTER(0xE000ED88) |= 0xFu << 20;
    for (uintptr_t word = 0; word < ((uintptr_t)_edata - (uintptr_t)_sdata) / 4; word++) {
        _sdata[word] = _sidata[word];
    }
    for (uintptr_t word = 0; word < ((uintptr_t)_ebss - (uintptr_t)_sbss) / 4; word++) {
        _sbss[word] = 0;
    }
    main();
    Error_Handler();
}

__attribute__((section(".isr_vector"), used)) static void (*const vectors[])(void) = {
    (void (*)(void))(uintptr_t)_estack, Reset_Handler, Default_Handler, Default_Handler,
    [11] = SVC_Handler, [14] = PendSV_Handler, SysTick_Handler, [16 + 28] = TIM2_IRQHandler,
};

void vApplicationIdleHook(void)
{
    __asm volatile("wfi");
}

void finish(uint32_t status)
{
    const uint32_t reason[] = {0x20026, status};
    for (;;) {
        __asm volatile("mov r0, #0x20\n mov r1, %0\n bkpt 0xab" : : "r"(reason) : "r0", "r1", "memory");
    }
}

void Error_Handler(void)
{
    print_line("error", -1);
    finish(1);
}
