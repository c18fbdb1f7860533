/* The only code of Capsa that touches the kernel. Compile it with the program's own kernel,
 * FreeRTOSConfig.h and flags. */

/* A strict -std=c99 hides signal masks from the POSIX port. */
#if defined(__unix__) && !defined(_POSIX_C_SOURCE)
#define _POSIX_C_SOURCE 200809L
#endif

#include "capsa_shim.h"

#include "capsa_cpu.h"

#if portUSING_MPU_WRAPPERS == 1
#error "Capsa's lock needs privileged tasks, and portUSING_MPU_WRAPPERS is set"
#endif

#if defined(CAPSA_RUST_HARD_FLOAT) && CAPSA_RUST_HARD_FLOAT != CAPSA_HARD_FLOAT
#error "The Rust archive has another float ABI than this C: give capsa_add the RUST_TARGET that fits"
#endif

#ifdef CAPSA_NOTIFY_INDEX
#if configUSE_TASK_NOTIFICATIONS != 1
#error "CAPSA_NOTIFY_INDEX needs configUSE_TASK_NOTIFICATIONS"
#elif !defined(ulTaskNotifyTakeIndexed)
#error "CAPSA_NOTIFY_INDEX needs the indexed notifications of kernel 10.4 or later"
#elif CAPSA_NOTIFY_INDEX >= configTASK_NOTIFICATION_ARRAY_ENTRIES
#error "CAPSA_NOTIFY_INDEX must be below configTASK_NOTIFICATION_ARRAY_ENTRIES"
#endif
#endif

/* ---- Context ---- */

__attribute__((used)) uintptr_t capsa_shim_lock(void)
{
    return CAPSA_LOCK();
}

/* An archive for ARMv7-M needs this, so it does not link where BASEPRI is not the whole lock. */
#ifdef CAPSA_LOCKS_BY_BASEPRI
CAPSA_BARE_FUNCTION void capsa_shim_raise_basepri(void)
{
#if CAPSA_INLINE_LOCK
    /* An `msr` that raises the priority needs no barrier. */
    __asm volatile("mrs r3, basepri\n mov r12, %0\n msr basepri_max, r12\n bx lr"
                   :
                   : "i"(configMAX_SYSCALL_INTERRUPT_PRIORITY));
#else
    __asm volatile("push {r0-r2, lr}\n bl capsa_shim_lock\n mov r3, r0\n pop {r0-r2, pc}");
#endif
}
#endif

void capsa_shim_unlock(uintptr_t token)
{
    CAPSA_UNLOCK(token);
}

/* The user's code runs in a section, and may call the kernel. With one core, that would unmask or
 * switch tasks unless the kernel knows of the section too. */
uintptr_t capsa_shim_enter_section(void)
{
#if CAPSA_KERNEL_UNMASKS
    if (CAPSA_IN_TASK()) {
        vTaskSuspendAll();
        taskENTER_CRITICAL();
        return 1;
    }
#endif
    return (uintptr_t)CAPSA_LOCK() << 1;
}

void capsa_shim_leave_section(uintptr_t token)
{
#if CAPSA_KERNEL_UNMASKS
    if (token == 1) {
        taskEXIT_CRITICAL();
        (void)xTaskResumeAll();
        return;
    }
#endif
    CAPSA_UNLOCK(token >> 1);
}

uint32_t capsa_shim_in_interrupt(void)
{
    return CAPSA_IN_INTERRUPT() ? 1 : 0;
}

static inline int can_wait(void)
{
    return !CAPSA_IN_INTERRUPT() && CAPSA_SCHEDULER_STATE() == taskSCHEDULER_RUNNING;
}

uint32_t capsa_shim_can_wait(void)
{
    return can_wait() ? 1 : 0;
}

static void halt(void)
{
    configASSERT(0);
    (void)CAPSA_LOCK();
    for (;;) {
    }
}

__attribute__((weak)) void capsa_fault(uint32_t code)
{
    (void)code;
    halt();
}

__attribute__((weak)) void capsa_panic(const char *file, size_t file_bytes, uint32_t line)
{
    (void)file;
    (void)file_bytes;
    (void)line;
    halt();
}

/* ---- Time ---- */

#define CAPSA_SECOND 1000000000u
#define CAPSA_HZ ((uint32_t)(configTICK_RATE_HZ))
#define CAPSA_TICK (CAPSA_SECOND / CAPSA_HZ)
/* What a second has beyond its whole ticks, as at 1024 Hz. */
#define CAPSA_TICK_REST (CAPSA_SECOND % CAPSA_HZ)

static inline uint64_t ticks_of(TimeOut_t state)
{
    /* A 64-bit counter never wraps, and its turn of 2^64 is zero here. */
    const uint64_t turn = (uint64_t)(TickType_t)-1 + 1;
    return (UBaseType_t)state.xOverflowCount * turn + state.xTimeOnEntering;
}

static inline uint64_t ticks_now(void)
{
    TimeOut_t state;
    CAPSA_READ_TICKS(&state);
    return ticks_of(state);
}

static inline uint64_t time_of(uint64_t ticks)
{
    /* Hidden from GCC, which would make sixteen shifts and sums of two multiplications. */
    uint32_t tick = CAPSA_TICK;
    __asm("" : "+r"(tick));
    return ticks * tick + ticks * CAPSA_TICK_REST / CAPSA_HZ;
}

uint64_t capsa_shim_now(void)
{
    return time_of(ticks_now());
}

/* The count of ticks stands still under tickless idle, and while the scheduler is suspended. */
uint64_t capsa_shim_sure_now(void)
{
    return CAPSA_KNOWS_SCHEDULER_STATE && can_wait() ? time_of(ticks_now()) : UINT64_MAX;
}

uint64_t capsa_shim_rough_now(void)
{
    TimeOut_t state;
    const uintptr_t token = CAPSA_LOCK();
    vTaskInternalSetTimeOutState(&state);
    CAPSA_UNLOCK(token);
    return time_of(ticks_of(state));
}

/* Long division by bytes, since the compiler's routine for 64 bits takes 700 bytes of flash. A tick
 * that divides a second is a power of two times a power of five, and that is below 2^21. */
static uint64_t whole_ticks(uint64_t time)
{
    const uint32_t twos = CAPSA_TICK & (0 - CAPSA_TICK);
    const uint32_t fives = CAPSA_TICK / twos;
    uint32_t rest = 0;
    time /= twos;
    if (time == (uint32_t)time) {
        return (uint32_t)time / fives;
    }
    for (int byte = 0; byte < 8; byte++) {
        rest = rest << 8 | (uint32_t)(time >> 56);
        time = time << 8 | rest / fives;
        rest %= fives;
    }
    return time;
}

/* How many ticks after `now` capsa_shim_now first gives `deadline` or more. That is yet to come. */
static uint64_t ticks_to_go(uint64_t now, uint64_t deadline)
{
    if (CAPSA_TICK_REST == 0) {
        return whole_ticks(deadline - time_of(now) - 1) + 1;
    }
    const uint64_t rest = deadline % CAPSA_SECOND * CAPSA_HZ;
    return deadline / CAPSA_SECOND * CAPSA_HZ + (rest + CAPSA_SECOND - 1) / CAPSA_SECOND - now;
}

uint32_t capsa_shim_resolution(void)
{
    /* Both the tick's length and the time are rounded down. */
    return CAPSA_TICK + (CAPSA_TICK_REST == 0 ? 0 : 2);
}

/* ---- Sleep and wake-up ---- */

static inline void sleep_for(const capsa_shim_task *task, TickType_t ticks)
{
#ifdef CAPSA_NOTIFY_INDEX
    (void)task;
    (void)ulTaskNotifyTakeIndexed(CAPSA_NOTIFY_INDEX, pdTRUE, ticks);
#else
    (void)xSemaphoreTake((SemaphoreHandle_t)task->woken, ticks);
#endif
}

void capsa_shim_sleep(const capsa_shim_task *task)
{
    sleep_for(task, portMAX_DELAY);
}

/* As many of the ticks until `deadline` as one wait can last. */
static TickType_t ticks_until(uint64_t deadline)
{
    if (deadline == 0) {
        return 0;
    }
    const uint64_t now = ticks_now();
    if (deadline <= time_of(now)) {
        return 0;
    }
    const uint64_t ticks = ticks_to_go(now, deadline);
    /* One more would mean "for ever". */
    const TickType_t longest = portMAX_DELAY - 1;
    return ticks < longest ? (TickType_t)ticks : longest;
}

void capsa_shim_sleep_until(const capsa_shim_task *task, uint64_t deadline)
{
    sleep_for(task, ticks_until(deadline));
}

static inline void yield_from_interrupt(BaseType_t woken)
{
    /* Without preemption, the kernel must not switch tasks behind the running one's back. */
    if (configUSE_PREEMPTION) {
        CAPSA_YIELD_FROM_INTERRUPT(woken);
    }
}

/* Kept apart so that a wake-up from a task needs no stack frame. */
__attribute__((noinline)) static void give_from_interrupt(void *semaphore)
{
    BaseType_t woken = pdFALSE;
    (void)xSemaphoreGiveFromISR((SemaphoreHandle_t)semaphore, &woken);
    yield_from_interrupt(woken);
}

void capsa_shim_give(void *semaphore)
{
    if (CAPSA_IN_INTERRUPT()) {
        give_from_interrupt(semaphore);
    } else {
        (void)xSemaphoreGive((SemaphoreHandle_t)semaphore);
    }
}

#ifdef CAPSA_NOTIFY_INDEX

__attribute__((noinline)) static void notify_from_interrupt(TaskHandle_t task)
{
    BaseType_t woken = pdFALSE;
    vTaskNotifyGiveIndexedFromISR(task, CAPSA_NOTIFY_INDEX, &woken);
    yield_from_interrupt(woken);
}

void capsa_shim_wake(const capsa_shim_task *task)
{
    if (CAPSA_IN_INTERRUPT()) {
        notify_from_interrupt((TaskHandle_t)task->handle);
    } else {
        (void)xTaskNotifyGiveIndexed((TaskHandle_t)task->handle, CAPSA_NOTIFY_INDEX);
    }
}

#else

void capsa_shim_wake(const capsa_shim_task *task)
{
    capsa_shim_give(task->woken);
}

#endif

void capsa_shim_signal_finish(const capsa_shim_task *task)
{
    (void)xSemaphoreGive((SemaphoreHandle_t)task->finished);
}

void capsa_shim_await_finish(const capsa_shim_task *task)
{
    (void)xSemaphoreTake((SemaphoreHandle_t)task->finished, portMAX_DELAY);
}

/* ---- Waiting for room ---- */

void capsa_shim_with_semaphore(void (*body)(void *argument, void *semaphore), void *argument)
{
    if (!capsa_shim_can_wait()) {
        return;
    }
#if configSUPPORT_STATIC_ALLOCATION == 1
    StaticSemaphore_t storage;
    const SemaphoreHandle_t semaphore = xSemaphoreCreateBinaryStatic(&storage);
#else
    const SemaphoreHandle_t semaphore = xSemaphoreCreateBinary();
#endif
    if (semaphore != NULL) {
        body(argument, semaphore);
        vSemaphoreDelete(semaphore);
    }
}

uint32_t capsa_shim_take(void *semaphore, uint64_t deadline)
{
    TickType_t ticks;
    do {
        ticks = ticks_until(deadline);
        if (xSemaphoreTake((SemaphoreHandle_t)semaphore, ticks) == pdTRUE) {
            return 1;
        }
    } while (ticks != 0);
    return 0;
}

/* ---- Tasks ---- */

#if INCLUDE_xTaskGetCurrentTaskHandle == 1
void *capsa_shim_current_task(void)
{
    return xTaskGetCurrentTaskHandle();
}
#endif

uint32_t capsa_shim_suspend_tasks(void)
{
    /* Before the scheduler starts, resuming would leave interrupts masked. */
    if (!CAPSA_IN_TASK()) {
        return 0;
    }
    vTaskSuspendAll();
    return 1;
}

void capsa_shim_resume_tasks(void)
{
    (void)xTaskResumeAll();
}

uintptr_t capsa_shim_stack_headroom(const capsa_shim_task *task)
{
#if INCLUDE_uxTaskGetStackHighWaterMark == 1
    return uxTaskGetStackHighWaterMark((TaskHandle_t)task->handle) * sizeof(StackType_t);
#else
    (void)task;
    return UINTPTR_MAX;
#endif
}

/* Takes that many bytes, aligned to 16, off the end of the request's storage, if it has them. */
static inline void *cut(capsa_shim_request *request, uintptr_t bytes)
{
    const uintptr_t start = (uintptr_t)request->storage;
    if (request->storage_bytes < 16 || request->storage_bytes - 16 < bytes) {
        return NULL;
    }
    request->storage_bytes = (start + request->storage_bytes - bytes) / 16 * 16 - start;
    return (uint8_t *)request->storage + request->storage_bytes;
}

static int is_stack_size(uintptr_t words)
{
    return words >= configMINIMAL_STACK_SIZE && words == (configSTACK_DEPTH_TYPE)words;
}

#if configSUPPORT_STATIC_ALLOCATION == 1

/* It lies above the stack, out of the way of an overflow. */
typedef struct {
    StaticTask_t task;
    StaticSemaphore_t finished;
#ifndef CAPSA_NOTIFY_INDEX
    StaticSemaphore_t woken;
#endif
} control_block;

static uint32_t create_static(capsa_shim_task *task, capsa_shim_request request, const char *name)
{
    control_block *const control = (control_block *)cut(&request, sizeof(control_block));
    const uintptr_t words = request.storage_bytes / 16 * 16 / sizeof(StackType_t);
    if (control == NULL || !is_stack_size(words)) {
        return CAPSA_SHIM_BAD_STACK_SIZE;
    }
    task->finished = xSemaphoreCreateBinaryStatic(&control->finished);
#ifndef CAPSA_NOTIFY_INDEX
    task->woken = xSemaphoreCreateBinaryStatic(&control->woken);
#endif
    StackType_t *const stack = (StackType_t *)(void *)control - words;
    task->handle = CAPSA_CREATE_STATIC(request.core, request.body, name, words, request.argument,
                                       request.priority, stack, &control->task);
    return CAPSA_SHIM_OK;
}

#endif
#if configSUPPORT_DYNAMIC_ALLOCATION == 1

static void delete_semaphore(void **semaphore)
{
    if (*semaphore != NULL) {
        vSemaphoreDelete((SemaphoreHandle_t)*semaphore);
        *semaphore = NULL;
    }
}

static uint32_t create_dynamic(capsa_shim_task *task, const capsa_shim_request *request,
                               const char *name)
{
    const uintptr_t words = request->storage_bytes / sizeof(StackType_t);
    if (!is_stack_size(words)) {
        return CAPSA_SHIM_BAD_STACK_SIZE;
    }
    TaskHandle_t handle = NULL;
    task->finished = xSemaphoreCreateBinary();
    int ready = task->finished != NULL;
#ifndef CAPSA_NOTIFY_INDEX
    task->woken = xSemaphoreCreateBinary();
    ready = ready && task->woken != NULL;
#endif
    if (ready && CAPSA_CREATE(request->core, &handle, request->body, name, words, request->argument,
                              request->priority) == pdPASS) {
        task->handle = handle;
        return CAPSA_SHIM_OK;
    }
    delete_semaphore(&task->finished);
    delete_semaphore(&task->woken);
    return CAPSA_SHIM_OUT_OF_MEMORY;
}

#endif

static uint32_t set_priority(const capsa_shim_task *task, uint32_t priority)
{
#if INCLUDE_vTaskPrioritySet == 1
    vTaskPrioritySet((TaskHandle_t)task->handle, priority);
    return CAPSA_SHIM_OK;
#else
    return priority == task->priority ? CAPSA_SHIM_OK : CAPSA_SHIM_PRIORITY_FIXED;
#endif
}

uint32_t capsa_shim_prepare(capsa_shim_task *task, const capsa_shim_request *request)
{
    /* The kernel would assert, or take the highest that it has. */
    if (request->priority >= configMAX_PRIORITIES) {
        return CAPSA_SHIM_NO_SUCH_PRIORITY;
    }
    if (request->core != CAPSA_SHIM_ANY_CORE && !CAPSA_CAN_PIN(request->core)) {
        return CAPSA_SHIM_NO_SUCH_CORE;
    }
    if (task->handle != NULL) {
        return request->core == task->core ? set_priority(task, request->priority)
                                           : CAPSA_SHIM_CORE_FIXED;
    }

    char name[configMAX_TASK_NAME_LEN];
    uintptr_t length = 0;
    for (; length < request->name_bytes && length < sizeof name - 1; length++) {
        name[length] = (char)request->name[length];
    }
    name[length] = '\0';
    task->priority = request->priority;
    task->core = request->core;
#if configSUPPORT_STATIC_ALLOCATION == 1
    if (request->storage != NULL) {
        return create_static(task, *request, name);
    }
#endif
#if configSUPPORT_DYNAMIC_ALLOCATION == 1
    return create_dynamic(task, request, name);
#else
    return CAPSA_SHIM_OUT_OF_MEMORY;
#endif
}

#include "capsa_queues.h"
