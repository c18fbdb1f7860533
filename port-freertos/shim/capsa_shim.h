/* All that Capsa's Rust code knows of FreeRTOS. It is no part of the API.
 *
 * Only fixed-width integers and opaque pointers cross here, and no enum, so nothing in
 * FreeRTOSConfig.h or in the compiler's flags can make the two sides disagree. */

#ifndef CAPSA_SHIM_H
#define CAPSA_SHIM_H

#include <stddef.h>
#include <stdint.h>

/* Results of the calls that can fail. */
#define CAPSA_SHIM_OK 0u
#define CAPSA_SHIM_NO_SUCH_PRIORITY 1u
#define CAPSA_SHIM_BAD_STACK_SIZE 2u
#define CAPSA_SHIM_OUT_OF_MEMORY 3u
#define CAPSA_SHIM_PRIORITY_FIXED 4u
#define CAPSA_SHIM_NO_SUCH_CORE 5u
#define CAPSA_SHIM_CORE_FIXED 6u
#define CAPSA_SHIM_FULL 7u
#define CAPSA_SHIM_CANNOT_WAIT 8u

#define CAPSA_SHIM_ANY_CORE 0xFFFFFFFFu

/* The kernel's handles for one task. They start as null, and are never freed. */
typedef struct capsa_shim_task {
    void *handle;
    void *woken;
    void *finished;
    /* What it was created with. */
    uint32_t priority;
    uint32_t core;
} capsa_shim_task;

typedef struct capsa_shim_request {
    void (*body)(void *argument);
    void *argument;
    /* It ends after so many bytes, or at a zero. */
    const uint8_t *name;
    uintptr_t name_bytes;
    /* Null asks for the heap. */
    void *storage;
    uintptr_t storage_bytes;
    uint32_t priority;
    uint32_t core;
} capsa_shim_request;

/* capsa_shim_lock where the token is BASEPRI. Only assembly can call it: it gives the token in r3,
 * and keeps r0 to r2. */
void capsa_shim_raise_basepri(void);

/* From any context, also before the scheduler starts. Locks nest. */
uintptr_t capsa_shim_lock(void);
void capsa_shim_unlock(uintptr_t token);
/* The same around code that may wake tasks. */
uintptr_t capsa_shim_enter_section(void);
void capsa_shim_leave_section(uintptr_t token);
/* Around the calls that create or delete something, to leave the mask as it was. Not from an
 * interrupt. */
uintptr_t capsa_shim_enter_kernel(void);
void capsa_shim_leave_kernel(uintptr_t state);

/* From any context. Each gives 1 or 0. */
uint32_t capsa_shim_in_interrupt(void);
uint32_t capsa_shim_in_task(void);
uint32_t capsa_shim_is_above_ceiling(void);
uint32_t capsa_shim_can_wait(void);

/* In nanoseconds. Only a task may ask. */
uint64_t capsa_shim_now(void);
/* The same from any context, or UINT64_MAX where it may lag by more than a tick. */
uint64_t capsa_shim_sure_now(void);
/* For a trace: the same from any context, however stale; and the calling task, or all ones in an
 * interrupt. */
uint64_t capsa_shim_rough_now(void);
void *capsa_shim_current_task(void);
uint32_t capsa_shim_resolution(void);

/* Creates the task or, if it exists, sets its priority. Not from an interrupt. */
uint32_t capsa_shim_prepare(capsa_shim_task *task, const capsa_shim_request *request);

/* How many bytes of a task's aligned storage are not its stack. */
uintptr_t capsa_shim_task_overhead(void);

/* From the task itself. */
void capsa_shim_sleep(const capsa_shim_task *task);
void capsa_shim_sleep_until(const capsa_shim_task *task, uint64_t deadline);

/* From any context, once the task exists and the scheduler has started. */
void capsa_shim_wake(const capsa_shim_task *task);

/* From a task, once `task` exists. The first gives 0 if the kernel does not tell. */
uint32_t capsa_shim_is_current(const capsa_shim_task *task);
void capsa_shim_signal_finish(const capsa_shim_task *task);
void capsa_shim_await_finish(const capsa_shim_task *task);

/* From any context. If the first gives 1, no other task of this core runs until the second. */
uint32_t capsa_shim_suspend_tasks(void);
void capsa_shim_resume_tasks(void);

/* Zeroed room for `*count` tasks to wait, each with so many words. */
#define CAPSA_SHIM_PLACE_WORDS 9u
void *capsa_shim_wait_places(uint32_t *count);
/* From a task that can wait. The semaphore of a place, or of none if `index` is their count. It is
 * never deleted. Null if the heap is full. */
void *capsa_shim_wait_semaphore(uint32_t index);
/* From a task. Returns 0 once the deadline has come. UINT64_MAX never does. */
uint32_t capsa_shim_take(void *semaphore, uint64_t deadline);
/* From any context. */
void capsa_shim_give(void *semaphore);

/* From a task, once `task` exists. In bytes, or UINTPTR_MAX if the kernel does not tell. */
uintptr_t capsa_shim_stack_headroom(const capsa_shim_task *task);

/* Cuts a queue off the end of the request's storage, or takes it from the heap. Not from an
 * interrupt. */
uint32_t capsa_shim_queue_create(capsa_shim_request *request, uint32_t length, uintptr_t item_bytes,
                                 void **queue);
void capsa_shim_queue_delete(void *queue);
/* From any context. The item's size is UINTPTR_MAX if the kernel does not tell. */
uintptr_t capsa_shim_queue_item_bytes(void *queue);
uint32_t capsa_shim_queue_is_empty(void *queue);
uint32_t capsa_shim_queue_is_full(void *queue);
uint32_t capsa_shim_queue_send(void *queue, const void *item, uint32_t to_front, uint64_t timeout);
/* From a task. Returns 0 if no item comes, which can be before the deadline. */
uint32_t capsa_shim_queue_receive(void *queue, void *item, uint64_t deadline);

/* As __aeabi_memclr and __aeabi_memset, which not every C library has. */
void capsa_shim_memclr(void *start, size_t bytes);
void capsa_shim_memset(void *start, size_t bytes, int value);

/* From any context. Each records its arguments and calls its hook of capsa.h. */
void capsa_shim_fault(uint32_t code);
void capsa_shim_panic(const char *file, size_t file_bytes, uint32_t line);
/* What those hooks are where the program has none of its own. */
void capsa_shim_default_fault(uint32_t code);
void capsa_shim_default_panic(const char *file, size_t file_bytes, uint32_t line);

#endif
