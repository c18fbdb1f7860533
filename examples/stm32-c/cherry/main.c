/* A producer and a slower consumer, all in C, as they would be written for CherryBP. */

#include "main.h"

#include "FreeRTOS.h"
#include "chry_blockpool.h"
#include "queue.h"
#include "task.h"

#define BLOCK_SIZE 128
#define BLOCK_COUNT 16
#define LINES 100

static chry_blockpool_t pool;
static uint8_t memory[BLOCK_COUNT * (BLOCK_SIZE + sizeof(void *))] __attribute__((aligned(8)));
static QueueHandle_t queue;
static int32_t dry_spells;

static void producer(void *unused)
{
    (void)unused;
    for (int line = 1; line <= LINES; vTaskDelay(2)) {
        void *block;
        if (chry_blockpool_alloc(&pool, &block) != 0) {
            dry_spells++;
            continue;
        }
        memset(block, line++, BLOCK_SIZE);
        xQueueSend(queue, &block, portMAX_DELAY);
    }
    vTaskDelete(NULL);
}

static void consumer(void *unused)
{
    int32_t consumed = 0;
    uint8_t *block;
    (void)unused;
    while (xQueueReceive(queue, &block, pdMS_TO_TICKS(100)) == pdTRUE) {
        consumed++;
        CHECK(block[0] == consumed && block[BLOCK_SIZE - 1] == consumed);
        CHECK(chry_blockpool_free(&pool, block) == 0);
        vTaskDelay(5);
    }
    print_line(dry_spells > 0 ? "the pool ran dry at times" : "the pool never ran dry", -1);
    print_line("consumed ", consumed);
    print_line("free ", (int32_t)chry_blockpool_get_free(&pool));
    finish(0);
}

int main(void)
{
    CHECK(chry_blockpool_init(&pool, CHRY_BLOCKPOOL_ALIGN_8, BLOCK_SIZE, memory, sizeof memory) == 0);
    queue = xQueueCreate(BLOCK_COUNT, sizeof(void *));
    xTaskCreate(producer, "producer", 256, NULL, 2, NULL);
    xTaskCreate(consumer, "consumer", 256, NULL, 1, NULL);
    vTaskStartScheduler();
}
