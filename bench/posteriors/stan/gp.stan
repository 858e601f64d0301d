// A Gaussian process under normal noise, which is integrated out, or under
// Poisson counts, where it is not centred.
data {
  int N;
  real x[N];
  int<lower=0, upper=1> counts;
  vector[counts ? 0 : N] y;
  int k[counts ? N : 0];
}
transformed data {
  vector[N] zero = rep_vector(0, N);
}
parameters {
  real<lower=0> rho;
  real<lower=0> alpha;
  real<lower=0> sigma[1 - counts];
  vector[counts ? N : 0] z;
}
model {
  matrix[N, N] C = cov_exp_quad(x, alpha, rho);
  rho ~ gamma(25, 4);
  alpha ~ normal(0, 2);
  if (counts) {
    for (i in 1:N)
      C[i, i] += 1e-10;
    z ~ std_normal();
    k ~ poisson_log(cholesky_decompose(C) * z);
  } else {
    for (i in 1:N)
      C[i, i] += sigma[1];
    sigma ~ std_normal();
    y ~ multi_normal_cholesky(zero, cholesky_decompose(C));
  }
}
generated quantities {
  vector[counts ? N : 0] f;
  if (counts)
    f = cholesky_decompose(add_diag(cov_exp_quad(x, alpha, rho), 1e-10)) * z;
}
