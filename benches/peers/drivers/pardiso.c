/* MKL PARDISO with its own nested dissection: Cholesky, or LU on the symmetric pattern. */
#include <mkl.h>

#include "driver.h"

enum { ANALYSE = 11, FACTORISE = 22, SOLVE = 33, STRUCTURALLY_SYMMETRIC = 1, POSITIVE_DEFINITE = 2 };

static const Matrix *matrix;
static void *handle[64];
static MKL_INT type, options[64];

static void run(MKL_INT phase, double *rhs, double *solution) {
    MKL_INT one = 1, quiet = 0, error = 0;
    pardiso(handle, &one, &one, &type, &phase, &matrix->size, matrix->values, matrix->offsets, matrix->columns,
            NULL, &one, options, &quiet, rhs, solution, &error);
    require(error == 0, "PARDISO failed");
}

void analyse(const Matrix *given) {
    matrix = given;
    type = matrix->symmetric ? POSITIVE_DEFINITE : STRUCTURALLY_SYMMETRIC;
    pardisoinit(handle, &type, options);
    options[7] = 0;  /* No refinement unless a pivot was perturbed, so a solve is two sweeps. */
    options[34] = 1; /* Indices count from zero. */
    run(ANALYSE, NULL, NULL);
}

void factorise(void) { run(FACTORISE, NULL, NULL); }

void solve(double *rhs, double *solution) { run(SOLVE, rhs, solution); }
