// The model of scenarios/fits/age-structured.ini, as a plain template for TMB. Classes are the
// ages of females and then of males. The deviations and each log q are integrated out.
#include <TMB.hpp>

template <class Type> struct Biology {
    vector<Type> mortality, selectivity, caught, output, mature;
    int n_ages;

    vector<Type> steady(Type f) const
    {
        vector<Type> survival = exp(-(mortality + f * selectivity));
        vector<Type> numbers(2 * n_ages);
        for (int c = 0; c < 2 * n_ages; c++) {
            numbers(c) = c % n_ages == 0 ? Type(0.5) : numbers(c - 1) * survival(c - 1);
            if (c % n_ages == n_ages - 1) {
                numbers(c) /= 1 - survival(c);
            }
        }
        return numbers;
    }

    Type exploitable(const vector<Type> &numbers, Type f) const
    {
        vector<Type> z = mortality + f * selectivity;
        return (numbers * caught * (Type(1) - exp(-z)) / z).sum();
    }

    Type yield(Type f, Type h, Type unfished) const
    {
        vector<Type> numbers = steady(f);
        Type spr = (numbers * output).sum() / unfished;
        return f * exploitable(numbers, f) * (4 * h * spr - 1 + h) / (spr * (5 * h - 1));
    }
};

// The log density of a logit whose variable is uniform.
template <class Type> Type flat(Type logit)
{
    return log(invlogit(logit)) + log(invlogit(-logit));
}

template <class Type> Type objective_function<Type>::operator()()
{
    DATA_VECTOR(mortality);
    DATA_VECTOR(selectivity);
    DATA_VECTOR(caught);
    DATA_VECTOR(output);
    DATA_VECTOR(mature);
    DATA_VECTOR(catches); // over the largest
    DATA_IVECTOR(index);  // these three have a value for each point, index after index
    DATA_IVECTOR(year);
    DATA_VECTOR(log_value);
    PARAMETER(log_msy);
    PARAMETER(logit_h);
    PARAMETER(log_scale);
    PARAMETER(log_sd);
    PARAMETER(logit_rho);
    PARAMETER_VECTOR(log_extra);
    PARAMETER_VECTOR(log_q);
    PARAMETER_VECTOR(scores);

    Type h = 0.45 + 0.45 * invlogit(logit_h);
    Type sd = exp(log_sd);
    Type rho = 0.8 * invlogit(logit_rho);
    Type density = dnorm(log_msy, Type(log(0.6)), Type(0.6), true) + flat(logit_h) +
                   dnorm(log_scale, Type(0), Type(0.2), true) +
                   dnorm(log_sd, Type(log(0.3)), Type(0.5), true) + flat(logit_rho) +
                   dnorm(log_extra, Type(log(0.2)), Type(0.7), true).sum() +
                   dnorm(scores, Type(0), Type(1), true).sum();

    int n_ages = mortality.size() / 2;
    Biology<Type> stock = {mortality * exp(log_scale), selectivity, caught, output, mature, n_ages};
    vector<Type> numbers = stock.steady(0);
    Type unfished = (numbers * output).sum();
    Type unfished_mature = (numbers * mature).sum();
    Type f_msy = 0.03;
    for (int i = 0; i < 7; i++) {
        Type below = stock.yield(0.99 * f_msy, h, unfished);
        Type above = stock.yield(1.01 * f_msy, h, unfished);
        Type bend = above + below - 2 * stock.yield(f_msy, h, unfished);
        f_msy -= 0.005 * f_msy * (above - below) / bend;
    }
    Type size = exp(log_msy) / stock.yield(f_msy, h, unfished);

    vector<Type> log_biomass(catches.size());
    Type log_depletion = 0;
    for (int t = 0; t < catches.size(); t++) {
        Type x = (numbers * output).sum() / unfished;
        numbers(0) = numbers(n_ages) =
            2 * h * x / (1 - h + x * (5 * h - 1)) * exp(sd * (scores(t) - sd / 2));
        Type f = 0;
        for (int i = 0; i < 5; i++) {
            f = catches(t) / size / stock.exploitable(numbers, f);
        }
        log_biomass(t) = log(catches(t) / size / f);
        log_depletion = log((numbers * mature).sum() / unfished_mature);
        vector<Type> left = numbers * exp(-(stock.mortality + f * selectivity));
        for (int c = 1; c < 2 * n_ages; c++) {
            numbers(c) = left(c - 1) + (c % n_ages == n_ages - 1 ? left(c) : Type(0));
        }
    }

    Type last = 0;
    for (int i = 0; i < index.size(); i++) {
        Type error = log_value(i) - log_q(index(i)) - log_biomass(year(i));
        bool follows = i > 0 && index(i) == index(i - 1);
        Type kept = follows ? pow(rho, Type(year(i) - year(i - 1))) : Type(0);
        density += dnorm(error, kept * last, exp(log_extra(index(i))) * sqrt(1 - kept * kept), true);
        last = error;
    }
    ADREPORT(log_depletion);
    REPORT(log_depletion);
    return -density;
}
