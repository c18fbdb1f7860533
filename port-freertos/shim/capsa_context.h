/* Part of capsa_shim.c: the lock, critical sections, and what the caller's context allows. */

__attribute__((used)) uintptr_t capsa_shim_lock(void)
{
    return CAPSA_LOCK();
}

void capsa_shim_unlock(uintptr_t token)
{
    CAPSA_UNLOCK(token);
}

uint32_t capsa_shim_in_interrupt(void)
{
    return CAPSA_IN_INTERRUPT() ? 1 : 0;
}

uint32_t capsa_shim_in_task(void)
{
    return CAPSA_IN_TASK() ? 1 : 0;
}

uint32_t capsa_shim_is_above_ceiling(void)
{
    return CAPSA_IS_ABOVE_CEILING() ? 1 : 0;
}

/* With interrupts masked, nothing could end a wait. */
uint32_t capsa_shim_can_wait(void)
{
    return !CAPSA_IN_INTERRUPT() && !CAPSA_CANNOT_SWITCH() &&
           CAPSA_SCHEDULER_STATE() == taskSCHEDULER_RUNNING;
}

/* Where this holds, a task uses the kernel's FromISR calls too. They neither unmask nor switch tasks. */
static inline int kernel_would_unmask(void)
{
    return !CAPSA_KERNEL_KEEPS_MASK && CAPSA_IS_MASKED();
}

/* Follows a FromISR call. Where a task cannot leave a yield pending, the kernel has noted it, and
 * makes it when the scheduler resumes, at the next tick or, with several cores, when its critical
 * section ends. */
__attribute__((always_inline)) static inline void yield_if(BaseType_t woken)
{
    /* Without preemption, the kernel must not switch tasks behind the running one's back. */
    if (configUSE_PREEMPTION && (CAPSA_YIELD_IS_PENDED || CAPSA_IN_INTERRUPT())) {
        CAPSA_YIELD_FROM_INTERRUPT(woken);
    }
}

uintptr_t capsa_shim_enter_kernel(void)
{
    return CAPSA_ENTER_KERNEL();
}

void capsa_shim_leave_kernel(uintptr_t state)
{
    CAPSA_LEAVE_KERNEL(state);
}

uint32_t capsa_shim_suspend_tasks(void)
{
    /* Resuming would undo a caller's mask, under which no other task runs anyway. Before the scheduler
     * starts, it would leave interrupts masked. */
    if (CAPSA_IS_MASKED() || !CAPSA_IN_TASK()) {
        return 0;
    }
    vTaskSuspendAll();
    return 1;
}

void capsa_shim_resume_tasks(void)
{
    (void)xTaskResumeAll();
}

/* The user's code runs in a section, and may call the kernel. That would unmask or switch tasks
 * unless the kernel knows of the section too. ESP-IDF counts Capsa's lock as one of its own.
 *
 * A token has its kind in its low bits. */
#define CAPSA_SECTION_LOCKED 0u    /* and the lock's token, from bit 1 on */
#define CAPSA_SECTION_CRITICAL 1u  /* the kernel's critical section, in a task that had no mask */
#define CAPSA_SECTION_IN_KERNEL 3u /* and the state of CAPSA_ENTER_KERNEL, from bit 2 on */

uintptr_t capsa_shim_enter_section(void)
{
#ifndef ESP_PLATFORM
    if (!CAPSA_IS_MASKED() && CAPSA_IN_TASK()) {
        /* Some ports for one core yield at once, even in a critical section. */
        if (CAPSA_CORES == 1) {
            vTaskSuspendAll();
        }
        taskENTER_CRITICAL();
        return CAPSA_SECTION_CRITICAL;
    }
#endif
#if defined(CAPSA_CORTEX_M) && CAPSA_CORES == 1
    if (CAPSA_IN_TASK()) {
        return CAPSA_ENTER_KERNEL() << 2 | CAPSA_SECTION_IN_KERNEL;
    }
#endif
    return (uintptr_t)CAPSA_LOCK() << 1;
}

void capsa_shim_leave_section(uintptr_t token)
{
    if ((token & 1) == CAPSA_SECTION_LOCKED) {
        CAPSA_UNLOCK(token >> 1);
    } else if (token != CAPSA_SECTION_CRITICAL) {
        CAPSA_LEAVE_KERNEL(token >> 2);
    } else {
#ifndef ESP_PLATFORM
        taskEXIT_CRITICAL();
        if (CAPSA_CORES == 1) {
            (void)xTaskResumeAll();
        }
#endif
    }
}
