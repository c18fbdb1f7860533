/* Part of capsa_shim.c: sleeping, waiting and waking. */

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

void capsa_shim_sleep_until(const capsa_shim_task *task, uint64_t deadline)
{
    sleep_for(task, ticks_until(deadline));
}

/* These are kept apart so that a wake-up from a task needs no stack frame. */
__attribute__((noinline)) static void give_from_interrupt(void *semaphore)
{
    BaseType_t woken = pdFALSE;
    (void)xSemaphoreGiveFromISR((SemaphoreHandle_t)semaphore, &woken);
    yield_if(woken);
}

__attribute__((noinline)) static void give_masked(void *semaphore)
{
    const uintptr_t state = CAPSA_HOLD_MASK();
    give_from_interrupt(semaphore);
    CAPSA_RELEASE_MASK(state);
}

void capsa_shim_give(void *semaphore)
{
    if (kernel_would_unmask()) {
        give_masked(semaphore);
    } else if (CAPSA_IN_INTERRUPT()) {
        give_from_interrupt(semaphore);
    } else {
        (void)xSemaphoreGive((SemaphoreHandle_t)semaphore);
    }
}

#ifdef CAPSA_NOTIFY_INDEX

__attribute__((noinline)) static void notify_from_interrupt(void *task)
{
    BaseType_t woken = pdFALSE;
    vTaskNotifyGiveIndexedFromISR((TaskHandle_t)task, CAPSA_NOTIFY_INDEX, &woken);
    yield_if(woken);
}

__attribute__((noinline)) static void notify_masked(void *task)
{
    const uintptr_t state = CAPSA_HOLD_MASK();
    notify_from_interrupt(task);
    CAPSA_RELEASE_MASK(state);
}

void capsa_shim_wake(const capsa_shim_task *task)
{
    if (kernel_would_unmask()) {
        notify_masked(task->handle);
    } else if (CAPSA_IN_INTERRUPT()) {
        notify_from_interrupt(task->handle);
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

/* ---- Waiting for room, a block, an answer or a drain ---- */

#ifndef CAPSA_WAITERS
#define CAPSA_WAITERS 8
#endif

void *capsa_shim_wait_places(uint32_t *count)
{
    static uintptr_t places[CAPSA_WAITERS][CAPSA_SHIM_PLACE_WORDS];
    *count = CAPSA_WAITERS;
    return places;
}

void *capsa_shim_wait_semaphore(uint32_t index)
{
    static SemaphoreHandle_t semaphores[CAPSA_WAITERS + 1];
    const uintptr_t token = CAPSA_LOCK();
    SemaphoreHandle_t found = semaphores[index];
    CAPSA_UNLOCK(token);
    if (found != NULL) {
        return found;
    }
    /* Another task may be doing the same. */
#if configSUPPORT_STATIC_ALLOCATION == 1
    static StaticSemaphore_t storage[CAPSA_WAITERS + 1];
    const uintptr_t section = capsa_shim_enter_section();
    if (semaphores[index] == NULL) {
        semaphores[index] = xSemaphoreCreateBinaryStatic(&storage[index]);
    }
    found = semaphores[index];
    capsa_shim_leave_section(section);
#else
    const SemaphoreHandle_t made = xSemaphoreCreateBinary();
    const uintptr_t again = CAPSA_LOCK();
    found = semaphores[index] = semaphores[index] != NULL ? semaphores[index] : made;
    CAPSA_UNLOCK(again);
    if (made != NULL && made != found) {
        vSemaphoreDelete(made);
    }
#endif
    return found;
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
