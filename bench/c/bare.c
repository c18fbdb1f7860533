/* Round trips between two tasks with the kernel alone, and the action that all rows share. */

#include "FreeRTOS.h"
#include "queue.h"
#include "task.h"

#define SLOTS 8
#define STACK_WORDS 256
#define ECHO_PRIORITY 3

volatile uint32_t bench_actions;

__attribute__((noinline)) void bench_action(void)
{
    bench_actions++;
}

static TaskHandle_t caller;
static TaskHandle_t echo;
static QueueHandle_t there;
static QueueHandle_t back;

static void start_echo(TaskFunction_t body)
{
    static StaticTask_t task;
    static StackType_t stack[STACK_WORDS];
    caller = xTaskGetCurrentTaskHandle();
    echo = xTaskCreateStatic(body, "echo", STACK_WORDS, NULL, ECHO_PRIORITY, stack, &task);
}

static void echo_queue(void *unused)
{
    (void)unused;
    for (;;) {
        uint32_t message;
        xQueueReceive(there, &message, portMAX_DELAY);
        bench_action();
        xQueueSend(back, &message, 0);
    }
}

void bench_queue_create(QueueHandle_t handles[2])
{
    static StaticQueue_t queues[2];
    static uint8_t storage[2][SLOTS * sizeof(uint32_t)];
    there = xQueueCreateStatic(SLOTS, sizeof(uint32_t), storage[0], &queues[0]);
    back = xQueueCreateStatic(SLOTS, sizeof(uint32_t), storage[1], &queues[1]);
    handles[0] = there;
    handles[1] = back;
}

void bench_queue_start(void)
{
    start_echo(echo_queue);
}

void bench_queue_trips(uint32_t trips)
{
    while (trips-- > 0) {
        uint32_t message = trips;
        xQueueSend(there, &message, 0);
        xQueueReceive(back, &message, portMAX_DELAY);
        bench_action();
    }
}

static void echo_notification(void *unused)
{
    (void)unused;
    for (;;) {
        ulTaskNotifyTake(pdTRUE, portMAX_DELAY);
        bench_action();
        xTaskNotifyGive(caller);
    }
}

void bench_notification_start(void)
{
    start_echo(echo_notification);
}

void bench_notification_trips(uint32_t trips)
{
    while (trips-- > 0) {
        xTaskNotifyGive(echo);
        ulTaskNotifyTake(pdTRUE, portMAX_DELAY);
        bench_action();
    }
}
