// A normal, logistic or Poisson regression, with an effect for each of J groups
// if J > 0. The sampler works on the QR basis of the design.
data {
  int N;
  int K;
  matrix[N, K] X;
  int family; // 1 normal, 2 logistic, 3 Poisson
  vector[family == 1 ? N : 0] y;
  int k[family == 1 ? 0 : N];
  int J;
  int group[J > 0 ? N : 0];
  int<lower=0, upper=1> centred;
}
transformed data {
  matrix[N, K] Q = qr_thin_Q(X) * sqrt(N - 1.0);
  matrix[K, K] to_beta = inverse(qr_thin_R(X)) * sqrt(N - 1.0);
}
parameters {
  vector[K] theta;
  vector[J] z;
  real<lower=0> tau[J > 0];
  real<lower=0> sigma[family == 1];
}
transformed parameters {
  vector[K] beta = to_beta * theta;
  vector[J] u = z;
  if (J > 0 && !centred)
    u = tau[1] * z;
}
model {
  target += normal_lpdf(beta | 0, 10);
  tau ~ normal(0, 2);
  sigma ~ normal(0, 2);
  if (J > 0 && centred)
    z ~ normal(0, tau[1]);
  else
    z ~ std_normal();
  if (family == 1)
    y ~ normal_id_glm(Q, u[group], theta, sigma[1]);
  else if (family == 2 && J == 0)
    k ~ bernoulli_logit_glm(Q, 0, theta);
  else if (family == 2)
    k ~ bernoulli_logit_glm(Q, u[group], theta);
  else
    k ~ poisson_log(Q * theta + u[group]); // chains do not mix under poisson_log_glm in rstan 2.21
}
