/* CHOLMOD's supernodal Cholesky factorisation, ordered by METIS. */
#include <cholmod.h>
#include <string.h>

#include "driver.h"

static cholmod_common common;
static cholmod_sparse sparse;
static cholmod_factor *factor;

void analyse(const Matrix *matrix) {
    require(matrix->symmetric, "CHOLMOD has no unsymmetric factorisation");
    cholmod_start(&common);
    common.supernodal = CHOLMOD_SUPERNODAL;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_METIS;
    /* The rows of the upper triangle are the columns of the lower one. */
    sparse = (cholmod_sparse){.nrow = matrix->size, .ncol = matrix->size, .nzmax = matrix->offsets[matrix->size],
                              .p = matrix->offsets, .i = matrix->columns, .x = matrix->values, .stype = -1,
                              .itype = CHOLMOD_INT, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE,
                              .sorted = true, .packed = true};
    factor = cholmod_analyze(&sparse, &common);
    require(factor, "CHOLMOD's analysis failed");
}

void factorise(void) {
    cholmod_factorize(&sparse, factor, &common);
    require(common.status == CHOLMOD_OK, "CHOLMOD's factorisation failed");
}

void solve(double *rhs, double *solution) {
    cholmod_dense given = {.nrow = sparse.nrow, .ncol = 1, .nzmax = sparse.nrow, .d = sparse.nrow, .x = rhs,
                           .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE};
    cholmod_dense *found = cholmod_solve(CHOLMOD_A, factor, &given, &common);
    require(found, "CHOLMOD's solve failed");
    memcpy(solution, found->x, sparse.nrow * sizeof(double));
    cholmod_free_dense(&found, &common);
}
