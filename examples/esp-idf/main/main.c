/* C presses a button, a statechart in Rust rings for each press, and an object in C prints that. */

#include <stdio.h>
#include <stdlib.h>

#include "capsa.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

#define PRESSES 3

/* From rust/src/lib.rs. */
extern capsa_address_t bell;
int bell_start(void);

capsa_controller_t controller;
capsa_object_t speaker;

static void check(capsa_status_t status)
{
    if (status != CAPSA_OK) {
        printf("%s\n", capsa_status_name(status));
        abort();
    }
}

static void speak(void *self, const capsa_message_t *message, capsa_context_t *context)
{
    (void)self;
    (void)context;
    printf("%s %u\n", message->signal == 0 ? "ding" : "dong", (unsigned)message->value);
    if (message->signal == 1 && message->value == PRESSES) {
        capsa_stop_all();
    }
}

void app_main(void)
{
    static capsa_word_t slots[CAPSA_OBJECT_STORAGE(4, 0, 0)];
    const capsa_task_config_t task = {
        .name = "capsa",
        .priority = 5,
        .stack_bytes = configMINIMAL_STACK_SIZE * sizeof(StackType_t) + 4096,
        .core = CAPSA_CORE(configNUMBER_OF_CORES - 1),
    };
    check(capsa_controller_init(&controller));
    check(capsa_object_init(&speaker, &(capsa_object_config_t){4, 0, 0, slots, sizeof slots}));
    check(capsa_object_start(&speaker, &controller, &(capsa_behaviour_t){.handle = speak}));
    check(bell_start() ? CAPSA_OK : CAPSA_E_UNINITIALISED);
    check(capsa_controller_spawn(&controller, &task));

    for (int press = 0; press < PRESSES; press++) {
        check(capsa_post_with(&bell, &(capsa_message_t){0}, 0, 0, CAPSA_FOREVER));
    }
    check(capsa_controller_join(&controller));
    printf("done\n");
#ifdef CONFIG_IDF_TARGET_LINUX
    exit(0);
#endif
}
