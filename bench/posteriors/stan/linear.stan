// Any linear regression. The sampler works on the QR basis of the design,
// about the least-squares fit and in units of its residuals, so that collinear
// and unscaled predictors cost it nothing. A linear map needs no Jacobian.
data {
  int N;
  int K;
  matrix[N, K] X;
  vector[N] y;
  int normals; // the last coefficients have normal priors
  vector[normals] prior_mean;
  vector[normals] prior_sd;
  int students; // 1: the first coefficient has a t prior
  vector[3] student[students]; // df, location, scale
  int sigma_law; // 0 flat, 1 half normal, 2 half t
  real sigma_df;
  real sigma_scale;
}
transformed data {
  matrix[N, K] basis = qr_thin_Q(X);
  real unit = sd(y - basis * (basis' * y));
  matrix[N, K] Q = basis * (unit * sqrt(N - 1.0));
  matrix[K, K] to_beta = inverse(qr_thin_R(X)) * (unit * sqrt(N - 1.0));
  vector[K] origin = basis' * y / (unit * sqrt(N - 1.0));
}
parameters {
  vector[K] z;
  real<lower=0> spread;
}
model {
  vector[K] theta = origin + z;
  real s = unit * spread;
  if (normals + students > 0) {
    vector[K] b = to_beta * theta;
    target += normal_lpdf(tail(b, normals) | prior_mean, prior_sd);
    if (students == 1)
      target += student_t_lpdf(b[1] | student[1, 1], student[1, 2], student[1, 3]);
  }
  if (sigma_law == 1)
    target += normal_lpdf(s | 0, sigma_scale);
  if (sigma_law == 2)
    target += student_t_lpdf(s | sigma_df, 0, sigma_scale);
  y ~ normal_id_glm(Q, 0, theta, s);
}
generated quantities {
  vector[K] beta = to_beta * (origin + z);
  real sigma = unit * spread;
}
