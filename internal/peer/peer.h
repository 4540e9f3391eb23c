// The C side of package peer. Matrices are row-major, and a stage's variables
// are its state followed by its control.

typedef struct {
	int groups;      // stages after partial condensing; 0 condenses fully
	int square_root; // the square-root forms of the Riccati recursion and of condensing
	int absolute;    // HPIPM's SPEED_ABS mode, not SPEED
	int warm_start;  // HPIPM's own option
	double tolerance;
} peer_config;

typedef struct peer_qp peer_qp;

peer_qp *peer_new(int horizon, int *nx, int *nu, int *bounds, peer_config config);
void peer_free(peer_qp *p);
void peer_set_dynamics(peer_qp *p, int k, double *f, int stride, double *offset);
void peer_set_cost(peer_qp *p, int k, double *diagonal, double *gradient);
void peer_set_bounds(peer_qp *p, int k, int *index, double *lower, double *upper);
// peer_solve returns HPIPM's status, 0 for success.
int peer_solve(peer_qp *p, int *iterations);
void peer_get(peer_qp *p, int k, double *primal, double *next_costate, double *multipliers);

// The sizes of the paper's chain. A block's rows are padded to whole vectors.
enum { MASSES = 10, NX = 6 * MASSES - 3, NW = NX + 3, BLOCK_STRIDE = 64 };

// chain_block integrates the chain over one interval from a node, with its Jacobian.
void chain_block(const double *node, double *end, double *block);
