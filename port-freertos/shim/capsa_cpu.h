/* How to lock, tell an interrupt from a task, and pin a task, on each of the kernel's ports.
 *
 * The kernel has no portable way to do the first two. For a port that is not here, define in
 * FreeRTOSConfig.h:
 *
 *   CAPSA_LOCK()          masks every interrupt that calls Capsa, and gives the earlier state,
 *                         in 31 bits at most
 *   CAPSA_UNLOCK(token)   restores that state
 *   CAPSA_IN_INTERRUPT()  is true where the kernel's FromISR calls must be used
 */

#ifndef CAPSA_CPU_H
#define CAPSA_CPU_H

#ifdef ESP_PLATFORM
#include "freertos/FreeRTOS.h"
#include "freertos/semphr.h"
#include "freertos/task.h"
#else
#include "FreeRTOS.h"
#include "semphr.h"
#include "task.h"
#endif

#if defined(configNUMBER_OF_CORES)
#define CAPSA_CORES configNUMBER_OF_CORES
#elif defined(configNUM_CORES)
#define CAPSA_CORES configNUM_CORES
#else
#define CAPSA_CORES 1
#endif

#if defined(__ARM_PCS_VFP) || defined(__riscv_float_abi_single)
#define CAPSA_HARD_FLOAT 1
#else
#define CAPSA_HARD_FLOAT 0
#endif

/* Each takes a core, which may be CAPSA_SHIM_ANY_CORE, and then what the kernel's own call does. */
#if defined(ESP_PLATFORM)
#define CAPSA_CAN_PIN(core) ((core) < CAPSA_CORES)
#define CAPSA_AFFINITY(core) ((core) == CAPSA_SHIM_ANY_CORE ? tskNO_AFFINITY : (BaseType_t)(core))
#define CAPSA_CREATE(core, handle, ...) \
    xTaskCreatePinnedToCore(__VA_ARGS__, handle, CAPSA_AFFINITY(core))
#define CAPSA_CREATE_STATIC(core, ...) \
    xTaskCreateStaticPinnedToCore(__VA_ARGS__, CAPSA_AFFINITY(core))
#elif CAPSA_CORES > 1 && configUSE_CORE_AFFINITY == 1
#define CAPSA_CAN_PIN(core) ((core) < CAPSA_CORES)
#define CAPSA_AFFINITY(core) \
    ((core) == CAPSA_SHIM_ANY_CORE ? tskNO_AFFINITY : (UBaseType_t)1 << (core))
#define CAPSA_CREATE(core, handle, ...) \
    xTaskCreateAffinitySet(__VA_ARGS__, CAPSA_AFFINITY(core), handle)
#define CAPSA_CREATE_STATIC(core, ...) \
    xTaskCreateStaticAffinitySet(__VA_ARGS__, CAPSA_AFFINITY(core))
#else
#define CAPSA_CAN_PIN(core) (CAPSA_CORES == 1 && (core) == 0)
#define CAPSA_CREATE(core, handle, ...) xTaskCreate(__VA_ARGS__, handle)
#define CAPSA_CREATE_STATIC(core, ...) xTaskCreateStatic(__VA_ARGS__)
#endif

#if defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'
#define CAPSA_CORTEX_M

static inline uint32_t capsa_exception_number(void)
{
    uint32_t ipsr;
    __asm volatile("mrs %0, ipsr" : "=r"(ipsr));
    return ipsr;
}

/* Only tasks run on the process stack. */
static inline int capsa_on_process_stack(void)
{
    uint32_t control;
    __asm volatile("mrs %0, control" : "=r"(control));
    return (control & 2) != 0;
}
#endif

#if INCLUDE_xTaskGetSchedulerState == 1 || configUSE_TIMERS == 1
#define CAPSA_KNOWS_SCHEDULER_STATE 1
#define CAPSA_SCHEDULER_STATE() xTaskGetSchedulerState()
#elif defined(CAPSA_CORTEX_M)
/* Whether the scheduler is suspended stays unknown. */
#define CAPSA_KNOWS_SCHEDULER_STATE 0
#define CAPSA_SCHEDULER_STATE() \
    (capsa_on_process_stack() ? taskSCHEDULER_RUNNING : taskSCHEDULER_NOT_STARTED)
#else
#error "Capsa needs INCLUDE_xTaskGetSchedulerState on this port"
#endif

#if defined(CAPSA_LOCK) || defined(CAPSA_UNLOCK) || defined(CAPSA_IN_INTERRUPT)

#if !defined(CAPSA_LOCK) || !defined(CAPSA_UNLOCK) || !defined(CAPSA_IN_INTERRUPT)
#error "Capsa needs all of CAPSA_LOCK, CAPSA_UNLOCK and CAPSA_IN_INTERRUPT, or none"
#elif defined(__ARM_ARCH_7M__) || defined(__ARM_ARCH_7EM__)
#error "On ARMv7-M Capsa's lock is BASEPRI: do not define CAPSA_LOCK"
#endif

#elif defined(ESP_PLATFORM) && !defined(CONFIG_IDF_TARGET_LINUX)

/* One spinlock for all of Capsa. Its owner can take it again. */
static portMUX_TYPE capsa_spinlock = portMUX_INITIALIZER_UNLOCKED;

static inline uintptr_t capsa_take_spinlock(void)
{
    portENTER_CRITICAL_SAFE(&capsa_spinlock);
    return 0;
}

#define CAPSA_LOCK() capsa_take_spinlock()
#define CAPSA_UNLOCK(token) \
    do { \
        (void)(token); \
        portEXIT_CRITICAL_SAFE(&capsa_spinlock); \
    } while (0)
#define CAPSA_IN_INTERRUPT() xPortInIsrContext()

#elif CAPSA_CORES > 1

/* The kernel's lock for interrupts keeps out tasks too, and never yields. But it asks for the core
 * before it masks, and does nothing until the scheduler runs. So the mask comes first. */
static inline uintptr_t capsa_take_spinlock(void)
{
    const uintptr_t token = portSET_INTERRUPT_MASK();
    (void)taskENTER_CRITICAL_FROM_ISR();
    return token;
}

static inline void capsa_give_spinlock(uintptr_t token)
{
    const UBaseType_t masked = portSET_INTERRUPT_MASK_FROM_ISR();
    taskEXIT_CRITICAL_FROM_ISR(masked);
    portCLEAR_INTERRUPT_MASK(token);
}

#define CAPSA_LOCK() capsa_take_spinlock()
#define CAPSA_UNLOCK(token) capsa_give_spinlock(token)
#if defined(CAPSA_CORTEX_M)
#define CAPSA_IN_INTERRUPT() (capsa_exception_number() != 0)
#elif defined(portCHECK_IF_IN_ISR)
#define CAPSA_IN_INTERRUPT() portCHECK_IF_IN_ISR()
#else
#error "Capsa needs portCHECK_IF_IN_ISR on a port with several cores"
#endif

#elif defined(CAPSA_CORTEX_M)

static inline uintptr_t capsa_mask_interrupts(void)
{
#if configASSERT_DEFINED == 1 && __ARM_ARCH_ISA_THUMB >= 2
    /* Catches a call from an interrupt above the ceiling, which the mask would not keep out. The
     * kernel's own check works only once the scheduler runs, and not every port has one. */
    const volatile uint8_t *const priorities = (const volatile uint8_t *)0xE000E400;
    const uint32_t exception = capsa_exception_number();
    configASSERT(exception < 16 ||
                 priorities[exception - 16] >= configMAX_SYSCALL_INTERRUPT_PRIORITY);
#endif
    return portSET_INTERRUPT_MASK_FROM_ISR();
}

#define CAPSA_LOCK() capsa_mask_interrupts()
#define CAPSA_UNLOCK(token) portCLEAR_INTERRUPT_MASK_FROM_ISR(token)
#define CAPSA_IN_TASK() capsa_on_process_stack()
#define CAPSA_IN_INTERRUPT() (capsa_exception_number() != 0)

/* The kernel's own critical section would take twice as long as the rest. */
#define CAPSA_READ_TICKS(state) \
    do { \
        const uintptr_t token = capsa_mask_quickly(); \
        vTaskInternalSetTimeOutState(state); \
        portCLEAR_INTERRUPT_MASK_FROM_ISR(token); \
    } while (0)

/* Capsa sets BASEPRI itself, and not by the kernel's macro, unless there is an assertion or an erratum to attend to. */
#if !defined(CAPSA_INLINE_LOCK) && defined(CAPSA_MAY_BE_CORTEX_M7)
#define CAPSA_INLINE_LOCK 0
#elif !defined(CAPSA_INLINE_LOCK)
#define CAPSA_INLINE_LOCK (configASSERT_DEFINED == 0)
#endif
#if __ARM_ARCH_ISA_THUMB >= 2
#define CAPSA_LOCKS_BY_BASEPRI
/* GCC would add code even to a naked function, for coverage or to guard the stack. */
#if __has_attribute(no_stack_protector) && __has_attribute(no_profile_instrument_function)
#define CAPSA_BARE_FUNCTION \
    __attribute__((naked, no_instrument_function, no_profile_instrument_function, no_stack_protector))
#else
#define CAPSA_BARE_FUNCTION __attribute__((naked, no_instrument_function))
#endif
#endif

static inline uintptr_t capsa_mask_quickly(void)
{
#if defined(CAPSA_LOCKS_BY_BASEPRI) && CAPSA_INLINE_LOCK
    uintptr_t before;
    __asm volatile("mrs %0, basepri\n msr basepri_max, %1"
                   : "=&r"(before)
                   : "r"(configMAX_SYSCALL_INTERRUPT_PRIORITY)
                   : "memory");
    return before;
#else
    return portSET_INTERRUPT_MASK_FROM_ISR();
#endif
}

#elif defined(__riscv) && !defined(__unix__)

/* This port's FromISR mask does nothing, and its critical section ends by enabling interrupts. */
#define CAPSA_MSTATUS_MIE 8u

static inline uintptr_t capsa_mask_interrupts(void)
{
    uintptr_t mstatus;
    __asm volatile("csrrci %0, mstatus, %1" : "=r"(mstatus) : "i"(CAPSA_MSTATUS_MIE) : "memory");
    return mstatus & CAPSA_MSTATUS_MIE;
}

#ifndef CAPSA_ISR_STACK_BYTES
#ifndef configISR_STACK_SIZE_WORDS
#error "Capsa needs configISR_STACK_SIZE_WORDS, or the interrupt stack's size as CAPSA_ISR_STACK_BYTES"
#endif
/* The port rounds the number of words down like this. */
#define CAPSA_ISR_STACK_BYTES \
    (((configISR_STACK_SIZE_WORDS) & ~portBYTE_ALIGNMENT_MASK) * sizeof(StackType_t))
#endif

extern const StackType_t xISRStackTop;

/* The port counts no interrupt nesting, but it runs every handler on one stack. Where that is the
 * stack of main(), the scheduler's state tells the two apart. */
static inline int capsa_on_interrupt_stack(void)
{
    uintptr_t sp;
    __asm volatile("mv %0, sp" : "=r"(sp));
#ifndef configISR_STACK_SIZE_WORDS
    if (xTaskGetSchedulerState() == taskSCHEDULER_NOT_STARTED) {
        return 0;
    }
#endif
    return xISRStackTop - sp <= CAPSA_ISR_STACK_BYTES;
}

#define CAPSA_LOCK() capsa_mask_interrupts()
#define CAPSA_UNLOCK(token) __asm volatile("csrs mstatus, %0" : : "r"(token) : "memory")
#define CAPSA_IN_INTERRUPT() capsa_on_interrupt_stack()

#elif defined(__unix__) || defined(__APPLE__)

#include <pthread.h>
#include <signal.h>

/* Signals stand in for interrupts, and the port blocks all but SIGINT or none. */
static inline uintptr_t capsa_mask_signals(int how)
{
    sigset_t signals;
    sigset_t before;
    sigfillset(&signals);
    sigdelset(&signals, SIGINT);
    pthread_sigmask(how, &signals, &before);
    return sigismember(&before, SIGALRM) == 1;
}

static inline int capsa_in_signal_handler(void)
{
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    return sigismember(&blocked, SIGALRM) == 1 &&
           xTaskGetSchedulerState() != taskSCHEDULER_NOT_STARTED;
}

#define CAPSA_LOCK() capsa_mask_signals(SIG_BLOCK)
#define CAPSA_UNLOCK(token) ((token) ? (void)0 : (void)capsa_mask_signals(SIG_UNBLOCK))
#define CAPSA_IN_INTERRUPT() capsa_in_signal_handler()
/* A yield would switch threads in the middle of the tick, which sees to it when it ends. */
#define CAPSA_YIELD_FROM_INTERRUPT(woken) (void)(woken)

#else
#error "Capsa does not know this port: define CAPSA_LOCK, CAPSA_UNLOCK and CAPSA_IN_INTERRUPT"
#endif

/* With several cores, Capsa's lock is itself a critical section that the kernel counts. */
#if CAPSA_CORES == 1 && !defined(ESP_PLATFORM)
#define CAPSA_KERNEL_UNMASKS 1
#else
#define CAPSA_KERNEL_UNMASKS 0
#endif

#ifndef CAPSA_IN_TASK
#define CAPSA_IN_TASK() \
    (!CAPSA_IN_INTERRUPT() && CAPSA_SCHEDULER_STATE() != taskSCHEDULER_NOT_STARTED)
#endif

#ifndef CAPSA_READ_TICKS
#define CAPSA_READ_TICKS(state) vTaskSetTimeOutState(state)
#endif

#ifndef CAPSA_YIELD_FROM_INTERRUPT
#define CAPSA_YIELD_FROM_INTERRUPT(woken) portYIELD_FROM_ISR(woken)
#endif

#endif
