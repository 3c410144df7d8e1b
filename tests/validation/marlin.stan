// Model 0003 of Ducharme-Barth (2025), non-centred as Stan users write it.
data {
  int n_years;
  int n_points;
  int year[n_points];
  vector[n_years] reported;
  vector[n_points] index;
  vector[n_points] se;
}
parameters {
  vector[4] lead;
  real<lower=0> raw_extra;
  real<lower=0> raw_f_sd;
  vector[n_years] z;
  vector<lower=0>[n_years - 1] raw_f;
}
transformed parameters {
  real k = 1049036 * exp(0.4564 * lead[1]);
  real r = 0.5099 * exp(0.4577 * lead[2]);
  real m = 2 * exp(0.1 * lead[3]);
  real process_sd = 0.05334 * exp(0.2661 * lead[4]);
  real peak = m^(-1 / (m - 1));
  vector[n_years - 1] f = 0.04726 * raw_f_sd * raw_f;
  vector[n_years] x = exp(process_sd * z - process_sd^2 / 2);
  for (t in 2:n_years) {
    real b = x[t - 1];
    real rate = b <= peak ? 1 - b / (2 * peak) : m / 2 * (1 - b^(m - 1)) / (m - 1);
    x[t] *= b * (1 + r * rate) * exp(-f[t - 1]);
  }
}
model {
  vector[n_points] s = se / mean(se) * (mean(se) + 0.2 * raw_extra);
  vector[n_points] w = inv_square(s);
  vector[n_points] d = log(index ./ x[year]) + square(s) / 2;
  lead ~ std_normal();
  raw_extra ~ std_normal();
  raw_f_sd ~ std_normal();
  z ~ std_normal();
  raw_f ~ std_normal();
  target += normal_lpdf(d | dot_product(w, d) / sum(w), s);
  target += lognormal_lpdf(head(reported, n_years - 1) | log(k * tail(x, n_years - 1) .* expm1(f)) - 0.02, 0.2);
  target += lognormal_lpdf(x[37] | log(0.6374), 0.1972);
}
generated quantities {
  real msy = r / 2 * peak * k;
  real depletion = x[n_years];
}
