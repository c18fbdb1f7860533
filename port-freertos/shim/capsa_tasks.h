/* Part of capsa_shim.c: creating tasks. */

#if INCLUDE_xTaskGetCurrentTaskHandle == 1
void *capsa_shim_current_task(void)
{
    return CAPSA_IN_INTERRUPT() ? (void *)UINTPTR_MAX : (void *)xTaskGetCurrentTaskHandle();
}
#endif

uint32_t capsa_shim_is_current(const capsa_shim_task *task)
{
#if INCLUDE_xTaskGetCurrentTaskHandle == 1 || (tskKERNEL_VERSION_MAJOR == 10 && configUSE_MUTEXES == 1)
    return xTaskGetCurrentTaskHandle() == (TaskHandle_t)task->handle;
#else
    (void)task;
    return 0;
#endif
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

uintptr_t capsa_shim_task_overhead(void)
{
    return (sizeof(control_block) + 15) / 16 * 16;
}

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

#else

uintptr_t capsa_shim_task_overhead(void)
{
    return 0;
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
    char *end = name;
    for (uintptr_t at = 0; at < request->name_bytes && end < name + sizeof name - 1; at++) {
        if (request->name[at] == '\0') {
            break;
        }
        *end++ = (char)request->name[at];
    }
    *end = '\0';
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
