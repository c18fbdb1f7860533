/* Part of capsa_shim.c: the clock, from ticks to nanoseconds and back. */

#define CAPSA_SECOND 1000000000u
#define CAPSA_HZ ((uint32_t)(configTICK_RATE_HZ))
#define CAPSA_TICK (CAPSA_SECOND / CAPSA_HZ)
/* What a second has beyond its whole ticks, as at 1024 Hz. */
#define CAPSA_TICK_REST (CAPSA_SECOND % CAPSA_HZ)

static inline uint64_t ticks_of(TimeOut_t state)
{
    /* A 64-bit counter never wraps, and its turn of 2^64 is zero here. */
    const uint64_t turn = (uint64_t)(TickType_t)-1 + 1;
    return (UBaseType_t)state.xOverflowCount * turn + state.xTimeOnEntering;
}

static inline uint64_t ticks_now(void)
{
    TimeOut_t state;
    if (CAPSA_LOCK_STOPS_TICK || kernel_would_unmask()) {
        /* The kernel's own critical section is slower, and would end by unmasking. */
        const uintptr_t token = CAPSA_LOCK_IN_TASK();
        vTaskInternalSetTimeOutState(&state);
        CAPSA_UNLOCK(token);
    } else {
        vTaskSetTimeOutState(&state);
    }
    return ticks_of(state);
}

static inline uint64_t time_of(uint64_t ticks)
{
    /* Hidden from GCC, which would make sixteen shifts and sums of two multiplications. */
    uint32_t tick = CAPSA_TICK;
    __asm("" : "+r"(tick));
    return ticks * tick + ticks * CAPSA_TICK_REST / CAPSA_HZ;
}

static inline uint64_t time_now(void)
{
    return time_of(ticks_now());
}

uint64_t capsa_shim_now(void)
{
    return time_now();
}

/* The count of ticks stands still under tickless idle, and while the scheduler is suspended. */
uint64_t capsa_shim_sure_now(void)
{
    const int is_sure = CAPSA_KNOWS_SCHEDULER_STATE && !CAPSA_IN_INTERRUPT() &&
                        CAPSA_CAN_ASK_SCHEDULER() && CAPSA_SCHEDULER_STATE() == taskSCHEDULER_RUNNING;
    return is_sure ? time_now() : UINT64_MAX;
}

uint64_t capsa_shim_rough_now(void)
{
    TimeOut_t state;
    const uintptr_t token = CAPSA_LOCK();
    vTaskInternalSetTimeOutState(&state);
    CAPSA_UNLOCK(token);
    return time_of(ticks_of(state));
}

/* Long division by bytes, since the compiler's routine for 64 bits takes 700 bytes of flash. A tick
 * that divides a second is a power of two times a power of five, and that is below 2^21. */
static uint64_t whole_ticks(uint64_t time)
{
    const uint32_t twos = CAPSA_TICK & (0 - CAPSA_TICK);
    const uint32_t fives = CAPSA_TICK / twos;
    uint32_t rest = 0;
    time /= twos;
    if (time == (uint32_t)time) {
        return (uint32_t)time / fives;
    }
    for (int byte = 0; byte < 8; byte++) {
        rest = rest << 8 | (uint32_t)(time >> 56);
        time = time << 8 | rest / fives;
        rest %= fives;
    }
    return time;
}

uint32_t capsa_shim_resolution(void)
{
    /* Both the tick's length and the time are rounded down. */
    return CAPSA_TICK + (CAPSA_TICK_REST == 0 ? 0 : 2);
}

/* In how many ticks capsa_shim_now first gives `deadline` or more, or else as long as one wait can last. */
static TickType_t ticks_until(uint64_t deadline)
{
    /* One more would mean "for ever". */
    const TickType_t longest = portMAX_DELAY - 1;
    /* The ticks that come before the one in which it is due. */
    uint64_t ticks;
    if (CAPSA_TICK_REST == 0) {
        const uint64_t time = time_now();
        if (deadline <= time) {
            return 0;
        }
        ticks = whole_ticks(deadline - time - 1);
    } else {
        const uint64_t rest = deadline % CAPSA_SECOND * CAPSA_HZ;
        const uint64_t due =
            deadline / CAPSA_SECOND * CAPSA_HZ + (rest + CAPSA_SECOND - 1) / CAPSA_SECOND;
        const uint64_t now = ticks_now();
        if (due <= now) {
            return 0;
        }
        ticks = due - now - 1;
    }
    return ticks < longest ? (TickType_t)(ticks + 1) : longest;
}
