/* Part of capsa_shim.c: what happens on a fault or a panic. */

/* These are as capsa.h declares them, which a build that Cargo leads need not have on its path. */
#ifndef CAPSA_H
typedef struct capsa_failure {
    uint32_t code;
    uint32_t line;
    const char *file;
    size_t file_bytes;
} capsa_failure_t;

extern volatile capsa_failure_t capsa_failure;
void capsa_fault(uint32_t code);
void capsa_panic(const char *file, size_t file_bytes, uint32_t line);
#endif

/* A weak definition here would keep the linker from looking for the user's in a static library. So
 * the defaults come last: from CMake's linker script, or from the archive of `dist`. */
#if defined(CAPSA_HOOKS_IN_SCRIPT)
/* Under CMake's old policy CMP0099, a library's link options may not reach the program. */
#pragma weak capsa_fault
#pragma weak capsa_panic
#define CAPSA_HOOK(name) (capsa_##name != NULL ? capsa_##name : capsa_shim_default_##name)
#else
#define CAPSA_HOOK(name) capsa_##name
#endif

volatile capsa_failure_t capsa_failure;

void capsa_shim_fault(uint32_t code)
{
    capsa_failure.code = code;
    CAPSA_HOOK(fault)(code);
}

void capsa_shim_panic(const char *file, size_t file_bytes, uint32_t line)
{
    capsa_failure.file = file;
    capsa_failure.file_bytes = file_bytes;
    capsa_failure.line = line;
    CAPSA_HOOK(panic)(file, file_bytes, line);
}

#if defined(__unix__) || defined(__APPLE__)
#include <unistd.h>
#define CAPSA_REPORT(text, bytes) (void)!write(STDERR_FILENO, text, bytes)
#elif defined(ESP_PLATFORM)
#include "esp_system.h"
#define CAPSA_REPORT(text, bytes) esp_system_abort(text)
#endif

/* Where the system has a console, this says "Capsa: WHAT FILE:NUMBER" on it. */
static void halt(const char *what, const char *file, size_t file_bytes, uint32_t number)
{
#ifdef CAPSA_REPORT
    /* Written from the end, which is the part of a long path that tells the most. */
    char text[128];
    char *first = &text[sizeof text - 2];
    first[0] = '\n';
    first[1] = '\0';
    do {
        *--first = (char)('0' + number % 10);
        number /= 10;
    } while (number != 0);
    if (file_bytes != 0) {
        *--first = ':';
    }
    const size_t what_bytes = __builtin_strlen(what);
    while (file_bytes != 0 && first > &text[what_bytes]) {
        *--first = file[--file_bytes];
    }
    first -= what_bytes;
    __builtin_memcpy(first, what, what_bytes);
    CAPSA_REPORT(first, (size_t)(&text[sizeof text - 1] - first));
#else
    (void)what;
    (void)file;
    (void)file_bytes;
    (void)number;
#endif
    configASSERT(0);
    (void)CAPSA_LOCK_IN_TASK();
    for (;;) {
    }
}

/* A linker script may be all that names these two. */
__attribute__((used)) void capsa_shim_default_fault(uint32_t code)
{
    halt("Capsa: fault ", NULL, 0, code);
}

__attribute__((used)) void capsa_shim_default_panic(const char *file, size_t file_bytes, uint32_t line)
{
    halt("Capsa: panic at ", file, file_bytes, line);
}

#if !defined(CAPSA_HOOKS_IN_SCRIPT) && !defined(CAPSA_HOOKS_IN_ARCHIVE)
__attribute__((weak)) void capsa_fault(uint32_t code)
{
    capsa_shim_default_fault(code);
}

__attribute__((weak)) void capsa_panic(const char *file, size_t file_bytes, uint32_t line)
{
    capsa_shim_default_panic(file, file_bytes, line);
}
#endif
