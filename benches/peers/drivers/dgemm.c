/* Prints the best rate, in GFLOP/s, of a large matrix product in the BLAS that it is linked with. */
#include <math.h>
#include <stdio.h>

#include "clock.h"

enum { SIZE = 3000, REPEATS = 3 };

void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *, const double *,
            const int *, const double *, const int *, const double *, double *, const int *);

static double a[SIZE * SIZE], b[SIZE * SIZE], c[SIZE * SIZE];

int main(void) {
    const int size = SIZE;
    const double one = 1;
    for (int index = 0; index < SIZE * SIZE; index++) a[index] = b[index] = c[index] = 1.0 / (1 + index % 97);
    double best = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        double start = seconds();
        dgemm_("N", "N", &size, &size, &size, &one, a, &size, b, &size, &one, c, &size);
        best = fmin(best, seconds() - start);
    }
    printf("%.4g\n", 2e-9 * SIZE * SIZE * SIZE / best);
}
