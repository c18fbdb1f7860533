/* Objects, controllers, timers and topics. */

#include <string.h>

#include "test.h"

static void posts_keep_their_priority_and_end(void)
{
    const capsa_message_t first = note('1'), second = block('2');
    OK(post(&recorder.address, note('3')));
    OK(capsa_post_with(&recorder.address, &second, CAPSA_PRIORITY_DEFAULT, CAPSA_FRONT, 0));
    OK(capsa_post_with(&recorder.address, &first, CAPSA_PRIORITY_HIGH, 0, 0));
    GIVES(CAPSA_E_ARGUMENT, capsa_post_with(&recorder.address, &first, 9, 0, 0));
    start();
    expect("123");
}

static void a_refused_block_stays_with_its_sender(void)
{
    const capsa_message_t kept = block('4');
    for (char letter = '1'; letter <= '3'; letter++) {
        OK(post(&recorder.address, note(letter)));
    }
    GIVES(CAPSA_E_FULL, capsa_post(&recorder.address, &kept));
    GIVES(CAPSA_E_FULL, capsa_post_with(&recorder.address, &kept, 0, 0, CAPSA_MS(10)));
    start();
    OK(capsa_post_with(&recorder.address, &kept, 0, 0, CAPSA_FOREVER));
    expect("1234");

    const capsa_message_t late = block('x');
    OK(capsa_object_stop(&recorder));
    GIVES(CAPSA_E_STOPPED, capsa_post(&recorder.address, &late));
    GIVES(CAPSA_E_STOPPED, capsa_timer_after(&recorder, 0, 0, &late));
    OK(capsa_message_free(&late));
    capsa_object_stats_t stats;
    OK(capsa_object_stats(&recorder, &stats, 0));
    CHECK(stats.capacity == 3 && stats.fewest_free == 0 && stats.refusals == 3);
}

static void zeroed_and_wrong_objects_are_named(void)
{
    static capsa_object_t object;
    static capsa_controller_t no_controller;
    static capsa_topic_t no_topic;
    static capsa_word_t slots[CAPSA_OBJECT_STORAGE(2, 0, 1)];
    const capsa_message_t message = note('x');
    GIVES(CAPSA_E_UNINITIALISED, capsa_post(&object.address, &message));
    GIVES(CAPSA_E_UNINITIALISED, capsa_post((capsa_address_t *)&topic, &message));
    GIVES(CAPSA_E_UNINITIALISED, capsa_object_stop(&object));
    GIVES(CAPSA_E_UNINITIALISED, capsa_timer_cancel(&object, 0));
    GIVES(CAPSA_E_UNINITIALISED, capsa_subscribe(&topic, &object.address));
    GIVES(CAPSA_E_UNINITIALISED, capsa_controller_spawn(&no_controller, &controller_task));
    GIVES(CAPSA_E_UNKNOWN_TOPIC, capsa_publish(&no_topic, &message, NULL));
    GIVES(CAPSA_E_UNKNOWN_TOPIC, capsa_subscribe(&no_topic, &recorder.address));
    GIVES(CAPSA_E_UNKNOWN_SIGNAL, post(&recorder.address, (capsa_message_t){.signal = CAPSA_ANY_SIGNAL}));
    GIVES(CAPSA_E_NULL, capsa_post(NULL, &message));
    GIVES(CAPSA_E_NULL, capsa_object_init(&object, NULL));
    GIVES(CAPSA_E_NULL, capsa_object_start(&recorder, &controller, &(capsa_behaviour_t){0}));
    GIVES(CAPSA_E_NULL, capsa_defer(NULL, &message));
    GIVES(CAPSA_E_ARGUMENT, capsa_timer_cancel(&recorder, 2));
    GIVES(CAPSA_E_SIZE, capsa_topic_init(&no_topic, 2, slots, 3 * CAPSA_SUBSCRIBER_WORDS * sizeof slots[0] - 1));

    capsa_object_config_t config = {2, 0, 1, slots, sizeof slots - 1};
    GIVES(CAPSA_E_SIZE, capsa_object_init(&object, &config));
    config = (capsa_object_config_t){0, 0, 1, slots, sizeof slots};
    GIVES(CAPSA_E_SIZE, capsa_object_init(&object, &config));
    config.queued = 2;
    GIVES(CAPSA_E_INITIALISED, capsa_object_init(&recorder, &config));
    GIVES(CAPSA_E_INITIALISED, capsa_controller_init(&controller));
    OK(capsa_object_init(&object, &config));
}

static capsa_message_t retained;

static void on_start(void *self, capsa_context_t *context)
{
    (void)context;
    log_letter(*(char *)self);
}

static void on_stop(void *self, capsa_context_t *context)
{
    (void)self;
    GIVES(CAPSA_E_NOT_FOUND, capsa_purge(context, CAPSA_ANY_SIGNAL));
    log_letter('.');
}

static void retain(void *self, const capsa_message_t *message, capsa_context_t *context)
{
    (void)self;
    retained = *message;
    OK(capsa_message_retain(message));
    OK(capsa_unhandled(context, message));
    log_letter('r');
}

static void an_object_starts_stops_and_starts_again(void)
{
    static char name = 'S';
    const capsa_behaviour_t behaviour = {retain, on_start, on_stop, &name, CAPSA_PRIORITY_LOW};
    OK(capsa_object_start(&recorder, &controller, &behaviour));
    GIVES(CAPSA_E_RUNNING, capsa_object_start(&recorder, &controller, &behaviour));
    OK(post(&recorder.address, block('k')));
    OK(capsa_controller_spawn(&controller, &controller_task));
    GIVES(CAPSA_E_RUNNING, capsa_controller_spawn(&controller, &controller_task));
    expect("Sr");
    capsa_stop_all();
    OK(capsa_controller_join(&controller));
    expect(".");
    GIVES(CAPSA_E_STOPPED, capsa_object_start(&recorder, &controller, &behaviour));

    OK(capsa_controller_spawn(&controller, &controller_task));
    place();
    OK(capsa_post(&recorder.address, &retained));
    expect("k");
}

static void a_task_that_cannot_be_made_is_named(void)
{
    capsa_task_config_t task = controller_task;
    task.priority = configMAX_PRIORITIES;
    GIVES(CAPSA_E_ARGUMENT, capsa_controller_spawn(&controller, &task));
    task = controller_task;
    task.core = CAPSA_CORE(BOARD_CORES);
    GIVES(CAPSA_E_ARGUMENT, capsa_controller_spawn(&controller, &task));
    task = controller_task;
    task.stack_bytes = 8;
    GIVES(CAPSA_E_SIZE, capsa_controller_spawn(&controller, &task));
    task = (capsa_task_config_t){NULL, 2, NULL, 2560, CAPSA_CORE(0)};
    GIVES(configSUPPORT_DYNAMIC_ALLOCATION ? CAPSA_OK : CAPSA_E_NO_MEMORY,
          capsa_controller_spawn(&controller, &task));
}

static void check_own_name(capsa_context_t *context)
{
    (void)context;
    const char *name = pcTaskGetName(NULL);
    CHECK(strlen(name) == configMAX_TASK_NAME_LEN - 1);
    CHECK(strncmp(name, controller_task.name, configMAX_TASK_NAME_LEN - 1) == 0);
    log_letter('n');
}

static void a_long_task_name_is_cut_to_fit(void)
{
    controller_task.name = "a name that is too long for the kernel";
    start();
    step(check_own_name);
    expect("n");
}

static void defer_and_recall(capsa_context_t *context)
{
    capsa_message_t messages[] = {block('1'), block('2'), block('x')};
    messages[1].signal = 7;
    OK(capsa_defer(context, &messages[0]));
    OK(capsa_defer(context, &messages[1]));
    GIVES(CAPSA_E_FULL, capsa_defer(context, &messages[2]));
    for (int index = 0; index < 3; index++) {
        OK(capsa_message_free(&messages[index]));
    }
    CHECK(blocks_used() == 2);
    OK(post(&recorder.address, note('q')));
    GIVES(CAPSA_E_NOT_FOUND, capsa_recall(context, 8, 0));
    OK(capsa_recall(context, 7, CAPSA_FRONT));
    OK(capsa_recall(context, CAPSA_ANY_SIGNAL, CAPSA_ALL));
}

static void defer_and_purge(capsa_context_t *context)
{
    const capsa_message_t message = block('x');
    OK(capsa_defer(context, &message));
    OK(capsa_message_free(&message));
    OK(capsa_purge(context, 0));
    log_letter((char)('0' + blocks_used()));
}

static void a_handler_defers_recalls_and_purges(void)
{
    start();
    step(defer_and_recall);
    expect("2q1");
    step(defer_and_purge);
    expect("0");
}

static void timers_carry_blocks_and_can_be_cancelled(void)
{
    const capsa_message_t never = block('x'), first = block('1'), second = note('2');
    uint64_t now;
    GIVES(CAPSA_E_CONTEXT, capsa_controller_now(&controller, &now));
    start();
    const TickType_t before = xTaskGetTickCount();
    OK(capsa_timer_after(&recorder, 0, CAPSA_FOREVER, &never));
    OK(capsa_timer_cancel(&recorder, 0));
    GIVES(CAPSA_E_NOT_FOUND, capsa_timer_cancel(&recorder, 0));
    OK(capsa_timer_after(&recorder, 0, CAPSA_MS(60), &first));
    expect("1");
    CHECK(xTaskGetTickCount() - before >= pdMS_TO_TICKS(60));
    GIVES(INCLUDE_xTaskGetSchedulerState ? CAPSA_OK : CAPSA_E_CONTEXT,
          capsa_controller_now(&controller, &now));
#if INCLUDE_xTaskGetSchedulerState
    const uint64_t due = now + CAPSA_MS(60);
    OK(capsa_timer_at(&recorder, 1, due, &second));
    expect("2");
    OK(capsa_controller_now(&controller, &now));
    CHECK(now >= due);
#else
    (void)second;
#endif
}

static void count_periods(void *self, const capsa_message_t *message, capsa_context_t *context)
{
    static uintptr_t periods;
    (void)self;
    (void)context;
    if (message->signal != 5) {
        log_letter('m');
    } else if (periods == 0) {
        log_letter('t');
    }
    periods += message->signal == 5 ? message->value : 0;
    if (periods >= 3 && capsa_timer_cancel(&recorder, 1) == CAPSA_OK) {
        log_letter('p');
    }
}

static void a_periodic_timer_has_its_own_priority(void)
{
    OK(capsa_object_start(&recorder, &controller, &(capsa_behaviour_t){.handle = count_periods}));
    GIVES(CAPSA_E_ARGUMENT, capsa_timer_every(&recorder, 1, 0, 0, 5));
    OK(post(&recorder.address, note('m')));
    OK(capsa_timer_set_priority(&recorder, 1, CAPSA_PRIORITY_HIGH));
    OK(capsa_timer_every(&recorder, 1, 0, CAPSA_MS(200), 5));
    OK(capsa_controller_spawn(&controller, &controller_task));
    expect("tmp");
}

static void a_topic_shares_its_block(void)
{
    capsa_published_t published;
    capsa_message_t message = block('x');
    OK(capsa_publish(&topic, &message, &published));
    CHECK(published.delivered == 0 && blocks_used() == 0);
    OK(capsa_subscribe(&topic, &recorder.address));
    OK(capsa_subscribe(&topic, &recorder.address));
    for (uint32_t index = 0; index < 4; index++) {
        message = block('e');
        OK(capsa_publish(&topic, &message, &published));
        CHECK(published.delivered == (index < 3) && published.full == (index == 3));
    }
    start();
    expect("eee");
    OK(capsa_unsubscribe(&topic, &recorder.address));
    GIVES(CAPSA_E_NOT_FOUND, capsa_unsubscribe(&topic, &recorder.address));
    OK(capsa_subscribe(&topic, &recorder.address));
    OK(capsa_unsubscribe_all(&recorder.address));
    message = note('x');
    OK(capsa_publish(&topic, &message, NULL));
}

static void interrupt(void)
{
    const capsa_message_t published = block('2'), timed = block('3');
    OK(post(&recorder.address, block('1')));
    OK(capsa_publish(&topic, &published, NULL));
    OK(capsa_timer_after(&recorder, 0, CAPSA_MS(1), &timed));
    GIVES(CAPSA_E_CONTEXT, capsa_controller_join(&controller));
}

static void an_interrupt_posts_publishes_and_starts_a_timer(void)
{
    start();
    OK(capsa_subscribe(&topic, &recorder.address));
    board_alarm(30000, interrupt);
    expect("123");
}

static void statistics_are_cleared_or_say_that_they_cannot_be(void)
{
    capsa_object_stats_t object;
    capsa_controller_stats_t whole;
    start();
    OK(post(&recorder.address, note('m')));
    expect("m");
    OK(capsa_controller_stats(&controller, &whole, 0));
    CHECK((whole.stack_headroom < 2560) == INCLUDE_uxTaskGetStackHighWaterMark);
    const capsa_status_t cleared = capsa_object_stats(&recorder, &object, CAPSA_CLEAR);
#ifdef CARGO_FEATURE_STATS
    CHECK(cleared == CAPSA_OK && object.posts == 1 && object.dispatches == 1);
    CHECK(whole.dispatches == 1);
    OK(capsa_object_stats(&recorder, &object, 0));
    CHECK(object.dispatches == 0 && object.fewest_free == 3);
#else
    GIVES(CAPSA_E_UNSUPPORTED, cleared);
#endif
}

static void before_the_scheduler(void)
{
    const capsa_message_t published = block('2'), timed = note('3');
    start();
    OK(post(&recorder.address, block('1')));
    OK(capsa_subscribe(&topic, &recorder.address));
    OK(capsa_publish(&topic, &published, NULL));
    OK(capsa_timer_after(&recorder, 0, CAPSA_MS(5), &timed));
}

static void after_the_scheduler(void)
{
    expect("123");
}

const test_t object_tests[] = {
    TEST(posts_keep_their_priority_and_end),
    TEST(a_refused_block_stays_with_its_sender),
    TEST(zeroed_and_wrong_objects_are_named),
    TEST(an_object_starts_stops_and_starts_again),
    TEST(a_task_that_cannot_be_made_is_named),
    TEST(a_long_task_name_is_cut_to_fit),
    TEST(a_handler_defers_recalls_and_purges),
    TEST(timers_carry_blocks_and_can_be_cancelled),
    TEST(a_periodic_timer_has_its_own_priority),
    TEST(a_topic_shares_its_block),
    TEST(an_interrupt_posts_publishes_and_starts_a_timer),
    TEST(statistics_are_cleared_or_say_that_they_cannot_be),
    {"everything_works_before_the_scheduler", after_the_scheduler, before_the_scheduler},
    END,
};
