/* Reset and semihosting on RISC-V. */

    .section .start, "ax"
    .global reset
reset:
    la sp, stack_top
    la t0, freertos_risc_v_trap_handler
    csrw mtvec, t0
    j firmware_start

    /* The emulator knows a call by these three instructions, uncompressed and on one page. */
    .section .text.semihost, "ax"
    .global semihost
    .balign 16
    .option norvc
semihost:
    slli zero, zero, 0x1f
    ebreak
    srai zero, zero, 7
    ret
