/* Prints the seconds for each pixel difference in a bare loop of one AVX2 instruction, on registers alone. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#define TIMES_8(text) text text text text text text text text

int main(int argc, char **argv) {
    int is_multiple = argc > 1 && !strcmp(argv[1], "vmpsadbw"), rounds = 4000000;
    clock_t started = clock();
    if (is_multiple)
        for (int i = 0; i < rounds; i++) __asm__ volatile(TIMES_8("vmpsadbw $0, %%ymm0, %%ymm1, %%ymm2;") ::: "xmm2");
    else
        for (int i = 0; i < rounds; i++) __asm__ volatile(TIMES_8("vpsadbw %%ymm0, %%ymm1, %%ymm2;") ::: "xmm2");
    printf("%g\n", (double)(clock() - started) / CLOCKS_PER_SEC / rounds / 8 / (is_multiple ? 64 : 32));
    return 0;
}
