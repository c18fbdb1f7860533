/* Allocating and freeing through the C API. */

#include "capsa.h"

#define BLOCKS 16
#define BLOCK_BYTES 32

static capsa_pool_t pool;

void bench_pool_start(void)
{
    static uint32_t memory[BLOCKS * (BLOCK_BYTES + 4) / 4];
    (void)capsa_pool_init(&pool, memory, sizeof memory, BLOCK_BYTES, 4);
}

/* A failure of either call shows in the statistics. */
void bench_pool_cycles(uint32_t cycles)
{
    void *block = NULL;
    while (cycles-- > 0) {
        (void)capsa_pool_alloc(&pool, &block);
        (void)capsa_pool_free(&pool, block);
    }
}

void bench_pool_empty_loop(uint32_t cycles)
{
    while (cycles-- > 0) {
        __asm volatile("");
    }
}

uint32_t bench_pool_is_right(void)
{
    capsa_pool_stats_t stats;
    return capsa_pool_stats(&pool, &stats, 0) == CAPSA_OK && stats.used == 0 &&
           stats.fewest_free == BLOCKS - 1 && stats.refusals == 0;
}
