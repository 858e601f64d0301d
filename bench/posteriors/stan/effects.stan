// Mixed models whose effects are not independent normals: a normal response with correlated intercepts
// and slopes, or a binary one with Student-t intercepts. The effects are not centred.
data {
  int N;
  int J;
  int group[N];
  vector[N] x;
  int<lower=0, upper=1> slopes;
  vector[N] y;
  int k[N];
}
transformed data {
  matrix[N, 1] X = to_matrix(x, N, 1);
}
parameters {
  vector[2] beta;
  vector<lower=0>[1 + slopes] tau;
  real<lower=-1, upper=1> rho[slopes];
  real<lower=0> sigma[slopes];
  vector[J] z[1 + slopes];
}
model {
  vector[J] intercept = beta[1] + tau[1] * z[1];
  beta ~ normal(0, 10);
  tau ~ normal(0, 2);
  sigma ~ normal(0, 2);
  if (slopes) {
    vector[J] slope = beta[2] + tau[2] * (rho[1] * z[1] + sqrt(1 - square(rho[1])) * z[2]);
    z[1] ~ std_normal();
    z[2] ~ std_normal();
    y ~ normal(intercept[group] + slope[group] .* x, sigma[1]);
  } else {
    z[1] ~ student_t(4, 0, 1);
    k ~ bernoulli_logit_glm(X, intercept[group], beta[2:2]);
  }
}
