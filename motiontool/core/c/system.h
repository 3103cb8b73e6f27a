/* What the threads, the clock and the allocator need of the platform. */
#ifndef MT_SYSTEM_H
#define MT_SYSTEM_H

#include <stdlib.h>

#ifdef _WIN32
#include <windows.h>
static inline int mt_add(int *counter, int amount) { return InterlockedExchangeAdd((LONG *)counter, amount); }
static inline int mt_read(int *counter) { return mt_add(counter, 0); }
static inline void mt_publish(int *counter, int value) { InterlockedExchange((LONG *)counter, value); }
static inline void mt_give_way(int patience) { Sleep(patience > 100); }

static inline double mt_seconds(void) {
    LARGE_INTEGER ticks, per_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&per_second);
    return (double)ticks.QuadPart / per_second.QuadPart;
}
#else
#include <sched.h>
#include <time.h>
static inline int mt_add(int *counter, int amount) { return __atomic_fetch_add(counter, amount, __ATOMIC_RELAXED); }
static inline int mt_read(int *counter) { return __atomic_load_n(counter, __ATOMIC_ACQUIRE); }
static inline void mt_publish(int *counter, int value) { __atomic_store_n(counter, value, __ATOMIC_RELEASE); }

/* `patience` counts the calls of one wait. A long one sleeps, since the awaited thread may need this core. */
static inline void mt_give_way(int patience) {
    struct timespec pause = {0, 50000};
    if (patience > 100)
        nanosleep(&pause, NULL);
    else
        sched_yield();
}

static inline double mt_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}
#endif

#ifdef __GLIBC__
#include <malloc.h>
#endif

/* glibc hands each freed frame back to the system, and the page faults of the next one cost more than most searches. */
static inline void mt_keep_freed_memory(void) {
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 1 << 30);
    mallopt(M_ARENA_MAX, 1);
#endif
}

#endif
