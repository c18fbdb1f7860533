/* A C task and a C interrupt feed a statechart in Rust, which answers on a FreeRTOS queue. */

#include "main.h"

#include "FreeRTOS.h"
#include "queue.h"
#include "task.h"
#include "thermostat.h"

#define SAMPLES 4
#define BLOCKS 3

#define TIM2_CR1 REGISTER(0x40000000)
#define TIM2_DIER REGISTER(0x4000000C)
#define TIM2_SR REGISTER(0x40000010)
#define TIM2_ARR REGISTER(0x4000002C)

static capsa_pool_t pool;
static QueueHandle_t to_thermostat;
static QueueHandle_t replies;

/* TIM2 plays the power button. */
static void press_button_soon(void)
{
    REGISTER(0xE000E400 + 28) = configMAX_SYSCALL_INTERRUPT_PRIORITY;
    REGISTER(0xE000E100) = 1u << 28;
    TIM2_ARR = 1000000;
    TIM2_DIER = 1;
    TIM2_CR1 = 1;
}

void TIM2_IRQHandler(void)
{
    const capsa_message_t message = {.signal = SIGNAL_POWER};
    BaseType_t woken = pdFALSE;
    TIM2_CR1 = 0;
    TIM2_SR = 0;
    xQueueSendFromISR(to_thermostat, &message, &woken);
    portYIELD_FROM_ISR(woken);
}

static void sensor_task(void *unused)
{
    static const double degrees[] = {20.0, 18.5, 19.5, 21.5, 18.0};
    (void)unused;
    for (unsigned round = 0; round < sizeof degrees / sizeof degrees[0]; round++) {
        capsa_message_t message = {.signal = SIGNAL_SAMPLES};
        CHECK(capsa_message_alloc(&message, &pool) == CAPSA_OK);
        for (int sample = 0; sample < SAMPLES; sample++) {
            ((double *)message.block)[sample] = degrees[round] + sample / 8.0;
        }
        xQueueSend(to_thermostat, &message, portMAX_DELAY);
        vTaskDelay(pdMS_TO_TICKS(30));
    }
    /* Long enough for the thermostat to find that the sensor is silent. */
    vTaskDelay(pdMS_TO_TICKS(200));
    press_button_soon();
    vTaskDelete(NULL);
}

static void relay_task(void *unused)
{
    capsa_message_t reply;
    (void)unused;
    while (xQueueReceive(replies, &reply, portMAX_DELAY) == pdTRUE && reply.signal != SIGNAL_OFF) {
        if (reply.block == NULL) {
            print_line("idle, for want of samples", -1);
        } else {
            print_line(reply.signal == SIGNAL_HEATING ? "heating at millidegrees " : "idle at millidegrees ",
                       (int32_t)(*(double *)reply.block * 1000.0));
        }
        CHECK(capsa_message_free(&reply) == CAPSA_OK);
    }
    capsa_pool_stats_t stats;
    CHECK(capsa_pool_stats(&pool, &stats, 0) == CAPSA_OK);
    print_line("off, with blocks in use: ", (int32_t)stats.used);
    finish(stats.used);
}

int main(void)
{
    static double memory[(CAPSA_POOL_BYTES(BLOCKS, SAMPLES * sizeof(double)) + 7) / 8];
    CHECK(capsa_pool_init(&pool, memory, sizeof memory, SAMPLES * sizeof(double), 8) == CAPSA_OK);
    replies = xQueueCreate(4, sizeof(capsa_message_t));
    to_thermostat = thermostat_start(replies);
    CHECK(to_thermostat != NULL);

    xTaskCreate(sensor_task, "sensor", 256, NULL, 2, NULL);
    xTaskCreate(relay_task, "relay", 256, NULL, 1, NULL);
    vTaskStartScheduler();
}
