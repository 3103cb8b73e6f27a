/* Prints the seconds for each pixel difference in a bare loop of the named instruction, on registers alone. */
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { ROUNDS = 4000000 };

#define TIME(text, differences)                                                                                \
    do {                                                                                                       \
        clock_t started = clock();                                                                             \
        for (int i = 0; i < ROUNDS; i++) __asm__ volatile(text text text text text text text text ::: "xmm2"); \
        printf("%g\n", (double)(clock() - started) / CLOCKS_PER_SEC / ROUNDS / 8 / differences);               \
    } while (0)

int main(int argc, char **argv) {
    if (argc < 2) return 1;
    if (!strcmp(argv[1], "vpsadbw")) TIME("vpsadbw %%ymm0, %%ymm1, %%ymm2;", 32);
    if (!strcmp(argv[1], "vmpsadbw")) TIME("vmpsadbw $0, %%ymm0, %%ymm1, %%ymm2;", 64);
    if (!strcmp(argv[1], "vdbpsadbw")) TIME("vdbpsadbw $0, %%zmm0, %%zmm1, %%zmm2;", 128);
    return 0;
}
