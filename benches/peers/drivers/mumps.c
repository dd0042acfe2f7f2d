/* MUMPS on one process with threaded BLAS. Debian builds it without METIS, so it is handed METIS's order. */
#include <dmumps_c.h>
#include <metis.h>
#include <stdlib.h>
#include <string.h>

#include "driver.h"

#define ICNTL(number) icntl[(number) - 1]
enum { START = -1, ANALYSE = 1, FACTORISE = 2, SOLVE = 3, COMM_WORLD = -987654 };

static DMUMPS_STRUC_C mumps;

static void run(int job) {
    mumps.job = job;
    dmumps_c(&mumps);
    require(mumps.infog[0] >= 0, "MUMPS failed");
}

/* Each unknown's place in the order, counted from one. The pattern is taken to be symmetric. */
static int *nested_dissection(const Matrix *matrix) {
    idx_t size = matrix->size, *offsets = zeros(size + 2, sizeof(idx_t));
    idx_t *neighbours = zeros(matrix->offsets[size], 2 * sizeof(idx_t));
    /* The first pass counts two places ahead, so that the second leaves the offsets behind as it fills. */
    for (int pass = 0; pass < 2; pass++) {
        for (int row = 0; row < size; row++) {
            for (int index = matrix->offsets[row]; index < matrix->offsets[row + 1]; index++) {
                int column = matrix->columns[index];
                if (column <= row) continue;
                if (pass == 0) {
                    offsets[row + 2]++;
                    offsets[column + 2]++;
                } else {
                    neighbours[offsets[row + 1]++] = column;
                    neighbours[offsets[column + 1]++] = row;
                }
            }
        }
        for (int row = 0; pass == 0 && row < size; row++) offsets[row + 2] += offsets[row + 1];
    }
    idx_t *order = zeros(size, sizeof(idx_t)), *places = zeros(size, sizeof(idx_t));
    require(METIS_NodeND(&size, offsets, neighbours, NULL, NULL, order, places) == METIS_OK, "METIS failed");
    for (int row = 0; row < size; row++) places[row]++;
    free(neighbours);
    return places;
}

void analyse(const Matrix *matrix) {
    mumps.par = 1;
    mumps.sym = matrix->symmetric; /* 1 is positive definite, its fastest kind. */
    mumps.comm_fortran = COMM_WORLD;
    run(START);
    mumps.ICNTL(1) = mumps.ICNTL(2) = mumps.ICNTL(3) = mumps.ICNTL(4) = 0; /* Silence. */
    mumps.ICNTL(7) = 1;                                                    /* The order is given. */
    mumps.perm_in = nested_dissection(matrix);
    mumps.n = matrix->size;
    mumps.nnz = matrix->offsets[matrix->size];
    mumps.a = matrix->values;
    mumps.irn = zeros(mumps.nnz, sizeof(int));
    mumps.jcn = zeros(mumps.nnz, sizeof(int));
    for (int row = 0; row < matrix->size; row++) {
        for (int index = matrix->offsets[row]; index < matrix->offsets[row + 1]; index++) {
            mumps.irn[index] = row + 1;
            mumps.jcn[index] = matrix->columns[index] + 1;
        }
    }
    run(ANALYSE);
}

void factorise(void) { run(FACTORISE); }

void solve(double *rhs, double *solution) {
    mumps.rhs = memcpy(solution, rhs, mumps.n * sizeof(double));
    run(SOLVE);
}
