/* Part of capsa_shim.c: the kernel's queues. */

uint32_t capsa_shim_queue_create(capsa_shim_request *request, uint32_t length, uintptr_t item_bytes,
                                 void **queue)
{
    if (length > UINTPTR_MAX / 2 / item_bytes) {
        return CAPSA_SHIM_BAD_STACK_SIZE;
    }
#if configSUPPORT_STATIC_ALLOCATION == 1
    if (request->storage != NULL) {
        StaticQueue_t *const control =
            (StaticQueue_t *)cut(request, sizeof(StaticQueue_t) + length * item_bytes);
        if (control == NULL) {
            return CAPSA_SHIM_BAD_STACK_SIZE;
        }
        *queue = xQueueCreateStatic(length, item_bytes, (uint8_t *)(control + 1), control);
        return CAPSA_SHIM_OK;
    }
#else
    (void)request;
#endif
#if configSUPPORT_DYNAMIC_ALLOCATION == 1
    *queue = xQueueCreate(length, item_bytes);
#endif
    return *queue != NULL ? CAPSA_SHIM_OK : CAPSA_SHIM_OUT_OF_MEMORY;
}

void capsa_shim_queue_delete(void *queue)
{
    vQueueDelete((QueueHandle_t)queue);
}

uintptr_t capsa_shim_queue_item_bytes(void *queue)
{
#if tskKERNEL_VERSION_MAJOR * 100 + tskKERNEL_VERSION_MINOR >= 1006
    return uxQueueGetQueueItemSize((QueueHandle_t)queue);
#else
    (void)queue;
    return UINTPTR_MAX;
#endif
}

/* These two only read a word, so their FromISR form is right in a task too. */
uint32_t capsa_shim_queue_is_empty(void *queue)
{
    return xQueueIsQueueEmptyFromISR((QueueHandle_t)queue) != pdFALSE;
}

uint32_t capsa_shim_queue_is_full(void *queue)
{
    return xQueueIsQueueFullFromISR((QueueHandle_t)queue) != pdFALSE;
}

static BaseType_t send_at_once(QueueHandle_t queue, const void *item, BaseType_t end)
{
    BaseType_t sent;
    if (!CAPSA_IN_INTERRUPT() && !CAPSA_IN_TASK()) {
#ifdef CAPSA_CORTEX_M
        /* The FromISR form would check the priority grouping against a limit that is not yet set. */
        const uintptr_t state = CAPSA_ENTER_KERNEL();
        sent = xQueueGenericSend(queue, item, 0, end);
        CAPSA_LEAVE_KERNEL(state);
#else
        /* Before the scheduler starts, the form for tasks leaves interrupts masked. */
        const uintptr_t token = CAPSA_LOCK();
        sent = xQueueGenericSendFromISR(queue, item, NULL, end);
        CAPSA_UNLOCK(token);
#endif
    } else if (CAPSA_IN_INTERRUPT() || kernel_would_unmask()) {
        BaseType_t woken = pdFALSE;
        const uintptr_t state = CAPSA_HOLD_MASK();
        sent = xQueueGenericSendFromISR(queue, item, &woken, end);
        yield_if(woken);
        CAPSA_RELEASE_MASK(state);
    } else {
        sent = xQueueGenericSend(queue, item, 0, end);
    }
    return sent;
}

uint32_t capsa_shim_queue_send(void *queue, const void *item, uint32_t to_front, uint64_t timeout)
{
    const QueueHandle_t handle = (QueueHandle_t)queue;
    const BaseType_t end = to_front ? queueSEND_TO_FRONT : queueSEND_TO_BACK;
    const BaseType_t sent = send_at_once(handle, item, end);
    if (sent == pdTRUE || timeout == 0) {
        return sent == pdTRUE ? CAPSA_SHIM_OK : CAPSA_SHIM_FULL;
    }
    if (!capsa_shim_can_wait()) {
        return CAPSA_SHIM_CANNOT_WAIT;
    }
    const uint64_t start = capsa_shim_now() + capsa_shim_resolution();
    const uint64_t deadline = timeout < UINT64_MAX - start ? start + timeout : UINT64_MAX;
    for (TickType_t ticks = ticks_until(deadline); ticks != 0; ticks = ticks_until(deadline)) {
        if (xQueueGenericSend(handle, item, ticks, end) == pdTRUE) {
            return CAPSA_SHIM_OK;
        }
    }
    return CAPSA_SHIM_FULL;
}

uint32_t capsa_shim_queue_receive(void *queue, void *item, uint64_t deadline)
{
    /* A poll reads no clock. */
    const TickType_t ticks =
        deadline == UINT64_MAX ? portMAX_DELAY : deadline == 0 ? 0 : ticks_until(deadline);
    return xQueueReceive((QueueHandle_t)queue, item, ticks) == pdTRUE;
}
