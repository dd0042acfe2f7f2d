/* Times one solver on a Matrix Market file and prints the best times as JSON. */
#include "driver.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clock.h"

typedef struct {
    int row, column;
    double value;
} Entry;

void require(bool condition, const char *message) {
    if (!condition) {
        fprintf(stderr, "%s\n", message);
        exit(1);
    }
}

void *zeros(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    require(memory, "out of memory");
    return memory;
}

static int by_row_and_column(const void *first, const void *second) {
    const Entry *a = first, *b = second;
    return a->row != b->row ? a->row - b->row : a->column - b->column;
}

static Matrix compress(Entry *entries, size_t count, int size, bool symmetric) {
    qsort(entries, count, sizeof(Entry), by_row_and_column);
    Matrix matrix = {size, symmetric, zeros(size + 1, sizeof(int)), zeros(count, sizeof(int)),
                     zeros(count, sizeof(double))};
    int last = -1;
    for (size_t index = 0; index < count; index++) {
        if (index == 0 || by_row_and_column(&entries[index - 1], &entries[index])) {
            matrix.columns[++last] = entries[index].column;
            matrix.offsets[entries[index].row + 1]++;
        }
        matrix.values[last] += entries[index].value;
    }
    for (int row = 0; row < size; row++) matrix.offsets[row + 1] += matrix.offsets[row];
    return matrix;
}

static Matrix read_matrix(const char *path, bool symmetric) {
    FILE *file = fopen(path, "r");
    require(file, "cannot open the matrix");
    char *line = NULL;
    size_t capacity = 0, stored = 0, count = 0;
    require(getline(&line, &capacity, file) > 0 && strstr(line, "coordinate real"),
            "not a real Matrix Market file in coordinate form");
    bool one_triangle = strstr(line, " symmetric");
    while (getline(&line, &capacity, file) > 0 && line[0] == '%') {}
    int size, width;
    require(sscanf(line, "%d %d %zu", &size, &width, &stored) == 3 && size == width && size > 0,
            "the matrix is not square");
    Entry *entries = zeros(stored, 2 * sizeof(Entry));
    while (stored--) {
        require(getline(&line, &capacity, file) > 0, "the file ends early");
        char *rest;
        int row = strtol(line, &rest, 10) - 1, column = strtol(rest, &rest, 10) - 1;
        double value = strtod(rest, NULL);
        require(row >= 0 && row < size && column >= 0 && column < size, "an index is out of range");
        if (!symmetric || row <= column) entries[count++] = (Entry){row, column, value};
        if (one_triangle && row != column && (!symmetric || column < row))
            entries[count++] = (Entry){column, row, value};
    }
    Matrix matrix = compress(entries, count, size, symmetric);
    free(entries);
    return matrix;
}

static double *multiply(const Matrix *matrix, const double *x) {
    double *y = zeros(matrix->size, sizeof(double));
    for (int row = 0; row < matrix->size; row++) {
        for (int index = matrix->offsets[row]; index < matrix->offsets[row + 1]; index++) {
            int column = matrix->columns[index];
            y[row] += matrix->values[index] * x[column];
            if (matrix->symmetric && column != row) y[column] += matrix->values[index] * x[row];
        }
    }
    return y;
}

int main(int argc, char **argv) {
    require(argc == 4, "usage: DRIVER FILE.mtx symmetric|unsymmetric REPEATS");
    Matrix matrix = read_matrix(argv[1], !strcmp(argv[2], "symmetric"));
    double *x = zeros(matrix.size, sizeof(double));
    for (int row = 0; row < matrix.size; row++) x[row] = sin(row + 1.0);
    double *rhs = multiply(&matrix, x);

    double start = seconds();
    analyse(&matrix);
    double ordering = seconds() - start, factorisation = INFINITY, substitution = INFINITY;
    for (int repeat = 0; repeat == 0 || repeat < atoi(argv[3]); repeat++) {
        start = seconds();
        factorise();
        double factorised = seconds();
        solve(rhs, x);
        substitution = fmin(substitution, seconds() - factorised);
        factorisation = fmin(factorisation, factorised - start);
    }

    double *product = multiply(&matrix, x), left = 0, given = 0;
    for (int row = 0; row < matrix.size; row++) {
        left = hypot(left, product[row] - rhs[row]);
        given = hypot(given, rhs[row]);
    }
    require(isfinite(left / given), "the solution is not finite");
    printf("{\"ordering\": %.6g, \"factorisation\": %.6g, \"solve\": %.6g, \"residual\": %.3g}\n", ordering,
           factorisation, substitution, left / given);
}
