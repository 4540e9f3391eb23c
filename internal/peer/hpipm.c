//go:build peer

#include <stdlib.h>
#include <string.h>

#include <blasfeo.h>
#include <hpipm_d_cond.h>
#include <hpipm_d_dense_qp_ipm.h>
#include <hpipm_d_ocp_qp_ipm.h>
#include <hpipm_d_part_cond.h>

#include "peer.h"

struct peer_qp {
	peer_config config;
	int horizon;
	struct d_ocp_qp_dim dim, part_dim;
	struct d_ocp_qp qp, part_qp;
	struct d_ocp_qp_sol sol, part_sol;
	struct d_ocp_qp_ipm_arg arg;
	struct d_ocp_qp_ipm_ws ws;
	struct d_part_cond_qp_arg part_arg;
	struct d_part_cond_qp_ws part_ws;

	struct d_dense_qp_dim dense_dim;
	struct d_dense_qp dense_qp;
	struct d_dense_qp_sol dense_sol;
	struct d_dense_qp_ipm_arg dense_arg;
	struct d_dense_qp_ipm_ws dense_ws;
	struct d_cond_qp_arg full_arg;
	struct d_cond_qp_ws full_ws;

	void *owned[16];
	int count;
};

static void *take(peer_qp *p, size_t size) { return p->owned[p->count++] = calloc(size + 64, 1); }

// The sparse and the dense solver have the same options under different types.
#define CONFIGURE(arg, c)                                                           \
	do {                                                                            \
		(arg).iter_max = (arg).stat_max = 100;                                      \
		(arg).res_m_max = (c).tolerance;                                            \
		if (!(c).absolute) (arg).res_g_max = (arg).res_b_max = (arg).res_d_max = (c).tolerance; \
		(arg).update_fact_exit = 0;                                                 \
	} while (0)

static void new_sparse_solver(peer_qp *p, struct d_ocp_qp_dim *dim) {
	d_ocp_qp_ipm_arg_create(dim, &p->arg, take(p, d_ocp_qp_ipm_arg_memsize(dim)));
	d_ocp_qp_ipm_arg_set_default(p->config.absolute ? SPEED_ABS : SPEED, &p->arg);
	CONFIGURE(p->arg, p->config);
	p->arg.square_root_alg = p->config.square_root;
	p->arg.comp_dual_sol_eq = 1;
	d_ocp_qp_ipm_ws_create(dim, &p->arg, &p->ws, take(p, d_ocp_qp_ipm_ws_memsize(dim, &p->arg)));
}

static void new_partial(peer_qp *p) {
	int groups = p->config.groups, *sizes = take(p, (p->horizon + 1) * sizeof(int));
	struct d_ocp_qp_dim *dim = &p->part_dim;
	d_part_cond_qp_compute_block_size(p->horizon, groups, sizes);
	d_ocp_qp_dim_create(groups, dim, take(p, d_ocp_qp_dim_memsize(groups)));
	d_part_cond_qp_compute_dim(&p->dim, sizes, dim);
	d_ocp_qp_create(dim, &p->part_qp, take(p, d_ocp_qp_memsize(dim)));
	d_ocp_qp_sol_create(dim, &p->part_sol, take(p, d_ocp_qp_sol_memsize(dim)));
	d_part_cond_qp_arg_create(groups, &p->part_arg, take(p, d_part_cond_qp_arg_memsize(groups)));
	d_part_cond_qp_arg_set_default(&p->part_arg);
	d_part_cond_qp_arg_set_ric_alg(p->config.square_root, &p->part_arg);
	d_part_cond_qp_ws_create(&p->dim, sizes, dim, &p->part_arg, &p->part_ws,
		take(p, d_part_cond_qp_ws_memsize(&p->dim, sizes, dim, &p->part_arg)));
	new_sparse_solver(p, dim);
}

static void new_full(peer_qp *p) {
	struct d_dense_qp_dim *dim = &p->dense_dim;
	d_dense_qp_dim_create(dim, take(p, d_dense_qp_dim_memsize()));
	d_cond_qp_compute_dim(&p->dim, dim);
	d_dense_qp_create(dim, &p->dense_qp, take(p, d_dense_qp_memsize(dim)));
	d_dense_qp_sol_create(dim, &p->dense_sol, take(p, d_dense_qp_sol_memsize(dim)));
	d_cond_qp_arg_create(&p->full_arg, take(p, d_cond_qp_arg_memsize()));
	d_cond_qp_arg_set_default(&p->full_arg);
	// Full condensing has two algorithms; the switch picks the one that is quadratic in the states.
	d_cond_qp_arg_set_cond_alg(!p->config.square_root, &p->full_arg);
	d_cond_qp_ws_create(&p->dim, &p->full_arg, &p->full_ws, take(p, d_cond_qp_ws_memsize(&p->dim, &p->full_arg)));
	d_dense_qp_ipm_arg_create(dim, &p->dense_arg, take(p, d_dense_qp_ipm_arg_memsize(dim)));
	d_dense_qp_ipm_arg_set_default(p->config.absolute ? SPEED_ABS : SPEED, &p->dense_arg);
	CONFIGURE(p->dense_arg, p->config);
	d_dense_qp_ipm_ws_create(dim, &p->dense_arg, &p->dense_ws, take(p, d_dense_qp_ipm_ws_memsize(dim, &p->dense_arg)));
}

peer_qp *peer_new(int horizon, int *nx, int *nu, int *bounds, peer_config config) {
	peer_qp *p = calloc(1, sizeof *p);
	p->config = config, p->horizon = horizon;
	d_ocp_qp_dim_create(horizon, &p->dim, take(p, d_ocp_qp_dim_memsize(horizon)));
	for (int k = 0; k <= horizon; k++) {
		d_ocp_qp_dim_set_nx(k, nx[k], &p->dim);
		d_ocp_qp_dim_set_nu(k, nu[k], &p->dim);
		d_ocp_qp_dim_set_nbu(k, bounds[2 * k], &p->dim);
		d_ocp_qp_dim_set_nbx(k, bounds[2 * k + 1], &p->dim);
	}
	d_ocp_qp_create(&p->dim, &p->qp, take(p, d_ocp_qp_memsize(&p->dim)));
	d_ocp_qp_sol_create(&p->dim, &p->sol, take(p, d_ocp_qp_sol_memsize(&p->dim)));
	if (config.groups == 0) new_full(p);
	else if (config.groups < horizon) new_partial(p);
	else new_sparse_solver(p, &p->dim);
	return p;
}

void peer_free(peer_qp *p) {
	while (p->count) free(p->owned[--p->count]);
	free(p);
}

// HPIPM puts the control first.
static int place(peer_qp *p, int k, int j) { return j < p->dim.nx[k] ? p->dim.nu[k] + j : j - p->dim.nx[k]; }

void peer_set_dynamics(peer_qp *p, int k, double *f, int stride, double *offset) {
	int nx = p->dim.nx[k], nu = p->dim.nu[k], next = p->dim.nx[k + 1];
	blasfeo_pack_dmat(nu, next, f + nx, stride, p->qp.BAbt + k, 0, 0);
	blasfeo_pack_dmat(nx, next, f, stride, p->qp.BAbt + k, nu, 0);
	d_ocp_qp_set_b(k, offset, &p->qp);
}

void peer_set_cost(peer_qp *p, int k, double *diagonal, double *gradient) {
	for (int j = 0; j < p->dim.nx[k] + p->dim.nu[k]; j++)
		BLASFEO_DMATEL(p->qp.RSQrq + k, place(p, k, j), place(p, k, j)) = diagonal[j];
	d_ocp_qp_set_q(k, gradient, &p->qp);
	d_ocp_qp_set_r(k, gradient + p->dim.nx[k], &p->qp);
}

void peer_set_bounds(peer_qp *p, int k, int *index, double *lower, double *upper) {
	for (int i = 0; i < p->dim.nb[k]; i++) p->qp.idxb[k][i] = place(p, k, index[i]);
	d_ocp_qp_set_lb(k, lower, &p->qp);
	d_ocp_qp_set_ub(k, upper, &p->qp);
}

static int solve(peer_qp *p, int *iterations) {
	if (p->config.groups == 0) {
		d_cond_qp_cond(&p->qp, &p->dense_qp, &p->full_arg, &p->full_ws);
		d_dense_qp_ipm_solve(&p->dense_qp, &p->dense_sol, &p->dense_arg, &p->dense_ws);
		d_cond_qp_expand_sol(&p->qp, &p->dense_sol, &p->sol, &p->full_arg, &p->full_ws);
		*iterations = p->dense_ws.iter;
		return p->dense_ws.status;
	}
	if (p->config.groups < p->horizon) {
		d_part_cond_qp_cond(&p->qp, &p->part_qp, &p->part_arg, &p->part_ws);
		d_ocp_qp_ipm_solve(&p->part_qp, &p->part_sol, &p->arg, &p->ws);
		d_part_cond_qp_expand_sol(&p->qp, &p->part_sol, &p->sol, &p->part_arg, &p->part_ws);
	} else {
		d_ocp_qp_ipm_solve(&p->qp, &p->sol, &p->arg, &p->ws);
	}
	*iterations = p->ws.iter;
	return p->ws.status;
}

// A warm start needs a solution to start from: without one, HPIPM may never return.
int peer_solve(peer_qp *p, int *iterations) {
	int status = solve(p, iterations);
	p->arg.warm_start = p->dense_arg.warm_start = status == 0 ? p->config.warm_start : 0;
	return status;
}

void peer_get(peer_qp *p, int k, double *primal, double *next_costate, double *multipliers) {
	int bounds = p->dim.nb[k];
	d_ocp_qp_sol_get_x(k, &p->sol, primal);
	d_ocp_qp_sol_get_u(k, &p->sol, primal + p->dim.nx[k]);
	if (k < p->horizon) d_ocp_qp_sol_get_pi(k, &p->sol, next_costate);
	for (int i = 0; i < bounds; i++)
		multipliers[i] = BLASFEO_DVECEL(p->sol.lam + k, bounds + i) - BLASFEO_DVECEL(p->sol.lam + k, i);
}
