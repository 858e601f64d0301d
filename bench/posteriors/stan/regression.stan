// Regressions beyond the usual links. The sampler works on the QR basis of the design.
data {
  int N;
  int K;
  matrix[N, K] X;
  // 1 probit, 2 negative binomial, 3 ordered logit, 4 beta, 5 Weibull, 6 tobit
  int family;
  vector[N] y;
  int k[N];
  int exact; // the rows after these are censored
  int cuts;
}
transformed data {
  // The cutpoints take the place of an intercept, so their design is centred.
  row_vector[K] centre = cuts > 0 ? rep_row_vector(1.0 / N, N) * X : rep_row_vector(0, K);
  matrix[N, K] Q = qr_thin_Q(X - rep_matrix(centre, N)) * sqrt(N - 1.0);
  matrix[K, K] to_beta = inverse(qr_thin_R(X - rep_matrix(centre, N))) * sqrt(N - 1.0);
  vector[N] log_y = family == 5 ? log(y) : y;
  matrix[exact, K] Q_exact = Q[1:exact];
  matrix[N - exact, K] Q_censored = Q[(exact + 1):N];
}
parameters {
  vector[K] theta;
  real<lower=0> phi[family != 1 && family != 3];
  ordered[cuts] centred_cut;
}
transformed parameters {
  vector[K] beta = to_beta * theta;
  vector[cuts] cut = centred_cut + centre * beta;
}
model {
  target += normal_lpdf(beta | 0, 10);
  target += normal_lpdf(cut | 0, 10);
  phi ~ normal(0, 10);
  if (family == 1) {
    k ~ bernoulli(Phi(Q * theta));
  } else if (family == 2) {
    k ~ neg_binomial_2_log_glm(Q, 0, theta, phi[1]);
  } else if (family == 3) {
    k ~ ordered_logistic(Q * theta, centred_cut);
  } else if (family == 4) {
    y ~ beta_proportion(inv_logit(Q * theta), phi[1]);
  } else if (family == 5) {
    vector[N] z = phi[1] * (log_y - Q * theta);
    target += exact * log(phi[1]) + sum(z[1:exact]) - sum(exp(z));
  } else {
    y[1:exact] ~ normal_id_glm(Q_exact, 0, theta, phi[1]);
    target += normal_lcdf(0 | Q_censored * theta, phi[1]);
  }
}
