/* What driver.c asks of each solver. A driver solves one matrix and exits, so nothing is freed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Compressed rows, counted from zero, columns ascending. A symmetric matrix holds its upper triangle. */
typedef struct {
    int size;
    bool symmetric;
    int *offsets, *columns;
    double *values;
} Matrix;

/* Ordering and symbolic analysis. The matrix outlives the solver. */
void analyse(const Matrix *matrix);
void factorise(void);
void solve(double *rhs, double *solution);

void require(bool condition, const char *message);
void *zeros(size_t count, size_t size);
