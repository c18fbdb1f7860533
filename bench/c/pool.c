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

void bench_pool_cycle(void)
{
    void *block;
    if (capsa_pool_alloc(&pool, &block) == CAPSA_OK) {
        (void)capsa_pool_free(&pool, block);
    }
}

uint32_t bench_pool_is_right(void)
{
    capsa_stats_t stats;
    return capsa_pool_stats(&pool, &stats) == CAPSA_OK && stats.used == 0 &&
           stats.fewest_free == BLOCKS - 1 && stats.refusals == 0;
}
