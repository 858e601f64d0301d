// The field sums to zero exactly: it is the image of N - 1 free values under
// the Helmert basis, which is orthonormal and takes one pass to apply.
functions {
  vector sum_to_zero(vector z, vector weight) {
    int n = rows(z);
    vector[n + 1] f;
    real above = 0;
    for (r in 1:n) {
      int i = n + 1 - r;
      real w = z[i] * weight[i];
      f[i + 1] = above - i * w;
      above += w;
    }
    f[1] = above;
    return f;
  }
}
data {
  int N;
  int M;
  int from[M];
  int to[M];
  int y[N];
  vector[N] E;
  vector[N] x;
}
transformed data {
  vector[N] log_E = log(E);
  real centre = mean(x);
  vector[N] centred = x - centre;
  vector[N - 1] weight;
  for (i in 1:(N - 1))
    weight[i] = inv_sqrt(i * (i + 1.0));
}
parameters {
  real level;
  real b1;
  real<lower=0> sigma_phi;
  real<lower=0> sigma_theta;
  vector[N - 1] z;
  vector[N] h;
}
transformed parameters {
  real b0 = level - b1 * centre;
  vector[N] f = sum_to_zero(z, weight);
  vector[N] log_rr = level + b1 * centred + sigma_phi * f + sigma_theta * h;
}
model {
  target += normal_lpdf(b0 | 0, 5) - 0.5 * dot_self(f[from] - f[to]);
  b1 ~ normal(0, 5);
  sigma_phi ~ std_normal();
  sigma_theta ~ std_normal();
  h ~ std_normal();
  y ~ poisson_log(log_E + log_rr);
}
