/* Cortex-M. ARMv6-M and ARMv8-M Baseline mask by PRIMASK, and the others by BASEPRI. */

#define CAPSA_CORTEX_M
#if __ARM_ARCH_ISA_THUMB >= 2
#define CAPSA_HAS_BASEPRI 1
#else
#define CAPSA_HAS_BASEPRI 0
#endif

#define CAPSA_READ_REGISTER(name) \
    static inline uint32_t capsa_##name(void) \
    { \
        uint32_t value; \
        __asm volatile("mrs %0, " #name : "=r"(value)); \
        return value; \
    }
#define CAPSA_WRITE_REGISTER(name, value) __asm volatile("msr " #name ", %0" : : "r"(value) : "memory")

CAPSA_READ_REGISTER(ipsr)
CAPSA_READ_REGISTER(control)
CAPSA_READ_REGISTER(primask)

#ifndef CAPSA_IN_INTERRUPT
#define CAPSA_IN_INTERRUPT() (capsa_ipsr() != 0)
#endif
/* Only tasks run on the process stack. */
#define CAPSA_IN_TASK() ((capsa_control() & 2) != 0)
#define CAPSA_YIELD_IS_PENDED 1

#if CAPSA_HAS_BASEPRI

CAPSA_READ_REGISTER(basepri)
CAPSA_READ_REGISTER(faultmask)

#define CAPSA_IS_MASKED() ((capsa_basepri() | capsa_primask()) != 0)
/* The kernel leaves FAULTMASK alone, so it matters only to a wait. */
#define CAPSA_CANNOT_SWITCH() (CAPSA_IS_MASKED() || capsa_faultmask() != 0)

/* ---- The ceiling ---- */

/* Nordic's port, for one, shifts the option into place itself. A CPU has at least three priority bits
 * and in practice at most five, so only a smaller value can be of that kind. */
#define CAPSA_CEILING_IS_SHIFTED ((configMAX_SYSCALL_INTERRUPT_PRIORITY) >= 32)

/* What the kernel sets BASEPRI to. */
static inline uint32_t capsa_ceiling(void)
{
    static volatile uint8_t observed;
    if (CAPSA_CEILING_IS_SHIFTED) {
        return configMAX_SYSCALL_INTERRUPT_PRIORITY;
    }
    if (observed == 0) {
        const uint32_t primask = capsa_primask();
        __asm volatile("cpsid i" : : : "memory");
        const uint32_t before = portSET_INTERRUPT_MASK_FROM_ISR();
        observed = (uint8_t)capsa_basepri();
        portCLEAR_INTERRUPT_MASK_FROM_ISR(before);
        CAPSA_WRITE_REGISTER(primask, primask);
    }
    return observed;
}

static inline int capsa_is_above_ceiling(void)
{
    const volatile uint8_t *const priorities = (const volatile uint8_t *)0xE000E400;
    const uint32_t exception = capsa_ipsr();
    return exception >= 16 && priorities[exception - 16] < capsa_ceiling();
}

#define CAPSA_IS_ABOVE_CEILING() capsa_is_above_ceiling()

/* ---- Keeping the caller's mask ----
 *
 * The kernel lowers a BASEPRI that is stricter than its own, and clears BASEPRI at the end of its
 * critical section. Its port for the Cortex-M7 also clears PRIMASK. */

/* Only FAULTMASK outlasts the M7 port's `cpsie i`. But it can switch the MPU off, and with it the
 * memory's cache settings, which is the greater harm. */
static inline int capsa_should_use_faultmask(void)
{
#ifdef __ARM_ARCH_7EM__
    const int is_m7 = (*(const volatile uint32_t *)0xE000ED00 >> 4 & 0xFFF) == 0xC27;
    const uint32_t enable_and_hfnmiena = *(const volatile uint32_t *)0xE000ED94 & 3;
    return is_m7 && enable_and_hfnmiena != 1;
#else
    return 0;
#endif
}

static inline void capsa_mask_everything(void)
{
    __asm volatile("cpsid i" : : : "memory");
    /* The kernel goes back to this BASEPRI, which holds even where PRIMASK is lost. */
    CAPSA_WRITE_REGISTER(basepri_max, capsa_ceiling());
    if (capsa_should_use_faultmask()) {
        __asm volatile("cpsid f" : : : "memory");
    }
}

/* Gives BASEPRI, PRIMASK and FAULTMASK as they were, a byte each. */
__attribute__((noinline, unused)) static uintptr_t capsa_hold_mask(void)
{
    const uint32_t basepri = capsa_basepri();
    const uint32_t primask = capsa_primask();
    const uintptr_t state = basepri | primask << 8 | capsa_faultmask() << 16;
    if (primask != 0 || (basepri != 0 && basepri < capsa_ceiling())) {
        capsa_mask_everything();
    }
    return state;
}

static inline void capsa_release_mask(uintptr_t state)
{
    /* Each register takes its own low bits of the value. BASEPRI may fall, so it goes under PRIMASK. */
    __asm volatile("cpsid i" : : : "memory");
    CAPSA_WRITE_REGISTER(basepri, state);
    CAPSA_WRITE_REGISTER(primask, state >> 8);
    CAPSA_WRITE_REGISTER(faultmask, state >> 16);
}

#define CAPSA_HOLD_MASK() capsa_hold_mask()
#define CAPSA_RELEASE_MASK(state) capsa_release_mask(state)

#else

static inline void capsa_release_mask(uintptr_t state)
{
    CAPSA_WRITE_REGISTER(primask, state);
}

#define CAPSA_IS_MASKED() (capsa_primask() != 0)
#define capsa_hold_mask() capsa_primask()

#endif

/* Inside a critical section of its own, the kernel does not unmask. With several cores it would
 * refuse to use its heap there. */
__attribute__((always_inline)) static inline uintptr_t capsa_enter_kernel(void)
{
    const uintptr_t state = capsa_hold_mask();
    if (CAPSA_CORES == 1 && state != 0) {
        const uint32_t primask = capsa_primask();
        taskENTER_CRITICAL();
        CAPSA_WRITE_REGISTER(primask, primask);
    }
    return state;
}

__attribute__((always_inline)) static inline void capsa_leave_kernel(uintptr_t state)
{
    if (CAPSA_CORES == 1 && state != 0) {
        __asm volatile("cpsid i" : : : "memory");
        taskEXIT_CRITICAL();
    }
    capsa_release_mask(state);
}

#define CAPSA_ENTER_KERNEL() capsa_enter_kernel()
#define CAPSA_LEAVE_KERNEL(state) capsa_leave_kernel(state)

/* ---- The lock of one core ---- */

#ifndef CAPSA_LOCK

#define CAPSA_LOCK_STOPS_TICK 1
#define CAPSA_UNLOCK(token) portCLEAR_INTERRUPT_MASK_FROM_ISR(token)

#if !CAPSA_HAS_BASEPRI
#define CAPSA_LOCK() portSET_INTERRUPT_MASK_FROM_ISR()
#else

/* By the kernel's macro, which knows its port's errata, unless the caller masks as much already. */
static inline uintptr_t capsa_mask_interrupts(void)
{
    /* The kernel's own check works only once the scheduler runs, and not every port has one. */
    configASSERT(!capsa_is_above_ceiling());
    const uint32_t basepri = capsa_basepri();
    if (basepri != 0 && basepri <= capsa_ceiling()) {
        return basepri;
    }
#ifdef __ARM_ARCH_7EM__
    /* Only the M7's macro clears PRIMASK. Elsewhere the token may even be PRIMASK, as in kernel 10.2. */
    if (capsa_primask() != 0) {
        return basepri;
    }
#endif
    return portSET_INTERRUPT_MASK_FROM_ISR();
}

#define CAPSA_LOCK() capsa_mask_interrupts()

/* On revision r0p1 of the Cortex-M7, a write to BASEPRI takes effect late. No macro of the compiler
 * names the CPU, so the build defines the first of these, and the others are signs of an M7. */
#if defined(CAPSA_MAY_BE_CORTEX_M7) || \
    (defined(configENABLE_ERRATA_837070_WORKAROUND) && configENABLE_ERRATA_837070_WORKAROUND) || \
    (defined(__CORTEX_M) && __CORTEX_M == 7) || defined(__CM7_REV) || \
    (defined(__ARM_ARCH_7EM__) && (defined(__ARM_FPV5__) || (defined(__ARM_FP) && (__ARM_FP & 8))))
#define CAPSA_HAS_ERRATUM 1
#else
#define CAPSA_HAS_ERRATUM 0
#endif

/* Capsa sets BASEPRI itself, unless there is an assertion or the erratum to attend to. */
#ifndef CAPSA_INLINE_LOCK
#define CAPSA_INLINE_LOCK (configASSERT_DEFINED == 0 && !CAPSA_HAS_ERRATUM)
#endif
#define CAPSA_SETS_BASEPRI (CAPSA_INLINE_LOCK && CAPSA_CEILING_IS_SHIFTED)

static inline uintptr_t capsa_mask_quickly(void)
{
    uintptr_t before;
    if (!CAPSA_SETS_BASEPRI) {
        return capsa_shim_lock();
    }
    __asm volatile("mrs %0, basepri\n msr basepri_max, %1"
                   : "=&r"(before)
                   : "r"(configMAX_SYSCALL_INTERRUPT_PRIORITY)
                   : "memory");
    return before;
}

#define CAPSA_LOCK_IN_TASK() capsa_mask_quickly()

/* GCC would add code even to a naked function, for coverage or to guard the stack. */
#if __has_attribute(no_stack_protector) && __has_attribute(no_profile_instrument_function)
#define CAPSA_BARE_FUNCTION \
    __attribute__((naked, no_instrument_function, no_profile_instrument_function, no_stack_protector))
#else
#define CAPSA_BARE_FUNCTION __attribute__((naked, no_instrument_function))
#endif

/* An archive for ARMv7-M needs this, so it does not link where BASEPRI is not the whole lock. An
 * `msr` that raises the priority needs no barrier. */
CAPSA_BARE_FUNCTION void capsa_shim_raise_basepri(void)
{
    __asm volatile(".if %c0\n"
                   "  mrs r3, basepri\n mov r12, %1\n msr basepri_max, r12\n bx lr\n"
                   ".else\n"
                   "  push {r0-r2, lr}\n bl capsa_shim_lock\n mov r3, r0\n pop {r0-r2, pc}\n"
                   ".endif"
                   :
                   : "i"(CAPSA_SETS_BASEPRI), "i"(configMAX_SYSCALL_INTERRUPT_PRIORITY));
}

#endif
#endif
