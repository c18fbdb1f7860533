/* All that Capsa's Rust code knows of FreeRTOS. It is no part of the API.
 *
 * Only fixed-width integers and opaque pointers cross here, and no enum, so nothing in
 * FreeRTOSConfig.h or in the compiler's flags can make the two sides disagree. */

#ifndef CAPSA_SHIM_H
#define CAPSA_SHIM_H

#include <stdint.h>

/* Results of the calls that can fail. */
#define CAPSA_SHIM_OK 0u
#define CAPSA_SHIM_NO_SUCH_PRIORITY 1u
#define CAPSA_SHIM_BAD_STACK_SIZE 2u
#define CAPSA_SHIM_OUT_OF_MEMORY 3u
#define CAPSA_SHIM_PRIORITY_FIXED 4u

/* The kernel's handles for one task. They start as null, and are never freed. */
typedef struct capsa_shim_task {
    void *handle;
    void *woken;
    void *finished;
    /* The one that it was created with. */
    uint32_t priority;
} capsa_shim_task;

typedef struct capsa_shim_request {
    void (*body)(void *argument);
    void *argument;
    /* Not terminated. */
    const uint8_t *name;
    uintptr_t name_bytes;
    /* Aligned to 16 bytes. */
    void *storage;
    uintptr_t storage_bytes;
    uint32_t priority;
} capsa_shim_request;

/* On a Cortex-M with BASEPRI: the value that locks, or zero if capsa_shim_lock must be called. */
extern const uint32_t capsa_shim_ceiling;

/* From any context, also before the scheduler starts. Locks nest. */
uintptr_t capsa_shim_lock(void);
void capsa_shim_unlock(uintptr_t token);

/* From any context. Each gives 1 or 0. */
uint32_t capsa_shim_in_interrupt(void);
uint32_t capsa_shim_can_wait(void);
uint32_t capsa_shim_clock_is_sure(void);

/* In nanoseconds. Only a task may ask. */
uint64_t capsa_shim_now(void);
uint32_t capsa_shim_resolution(void);

/* Creates the task or, if it exists, sets its priority. Not from an interrupt. */
uint32_t capsa_shim_prepare(capsa_shim_task *task, const capsa_shim_request *request);

/* From the task itself. */
void capsa_shim_sleep(const capsa_shim_task *task);
void capsa_shim_sleep_until(const capsa_shim_task *task, uint64_t deadline);

/* From any context, once the task exists. */
void capsa_shim_wake(const capsa_shim_task *task);

/* From a task, once `task` exists. */
void capsa_shim_signal_finish(const capsa_shim_task *task);
void capsa_shim_await_finish(const capsa_shim_task *task);

/* From any context. If the first gives 1, no other task of this core runs until the second. */
uint32_t capsa_shim_suspend_tasks(void);
void capsa_shim_resume_tasks(void);

/* Calls `body` with a new semaphore, unless the caller cannot wait or the heap is full. */
void capsa_shim_with_semaphore(void (*body)(void *argument, void *semaphore), void *argument);
/* From a task. Gives 0 once the deadline has come. UINT64_MAX never does. */
uint32_t capsa_shim_take(void *semaphore, uint64_t deadline);
/* From any context. */
void capsa_shim_give(void *semaphore);

/* From a task, once `task` exists. In bytes, or UINTPTR_MAX if the kernel does not tell. */
uintptr_t capsa_shim_stack_headroom(const capsa_shim_task *task);

/* Reports a broken invariant, and must not return. A program can replace the shim's weak one. */
void capsa_fault(uint32_t code);

#endif
