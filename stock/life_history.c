#include "stock/life_history.h"

#include <math.h>

bool life_history_has(const LifeHistory *life, LifeCurve curve)
{
    if (curve == CURVE_OF_SELECTIVITY) {
        return life->selectivity.at_age == NULL && life->fleets == NULL;
    }
    return curve == CURVE_OF_GROWTH
               ? life->weight_at_age == NULL
               : life->maturity_at_age == NULL && life->fecundity_at_age == NULL;
}

/* NULL if there is no such table. */
static const double *row_of(const AgeTable *table, Sex sex, When when)
{
    return table != NULL ? age_table_row(table, sex, when) : NULL;
}

double life_history_mortality(const LifeHistory *life, Sex sex, size_t age)
{
    const double *row = row_of(life->mortality_at_age, sex, (When){life->last_year, true});
    return (1 + life->extra_mortality) *
           (row != NULL ? row[age] : series_at(&life->sex[sex].natural_mortality, (double)age));
}

/* Most exponents here are 1, and pow is slow even then. */
static double power(double x, double exponent)
{
    return exponent == 1 ? x : pow(x, exponent);
}

/* Schnute's (1981) form: L^b follows a von Bertalanffy curve through the two given points. */
double life_history_length(const SexTraits *traits, double age)
{
    const double b = traits->growth_shape;
    const double first = power(traits->length_1, b);
    const double progress = expm1(-traits->growth_k * (age - traits->age_1)) /
                            expm1(-traits->growth_k * (traits->age_2 - traits->age_1));
    return power(fmax(first + (power(traits->length_2, b) - first) * progress, 0), 1 / b);
}

static double logistic(double x)
{
    return 1 / (1 + exp(-x));
}

double life_history_weight(const SexTraits *traits, double length)
{
    return traits->weight_a * pow(length, traits->weight_b);
}

static double maturity_at(const LifeHistory *life, size_t age, double length)
{
    const double past_half = life->maturity_age_50 > 0 ? (double)age - life->maturity_age_50
                                                       : length - life->maturity_length_50;
    return age >= life->first_mature_age ? logistic(life->maturity_slope * past_half) : 0;
}

static double selectivity_at(const Selectivity *selectivity, double length)
{
    if (selectivity->at_age != NULL) {
        return 1;
    }
    const double rising =
        logistic(log(19) * (length - selectivity->length_50) / selectivity->width);
    if (selectivity->form == SELECTIVITY_LOGISTIC) {
        return rising;
    }
    return rising *
           logistic(log(19) * (selectivity->descent_50 - length) / selectivity->descent_width);
}

static double litter_at(const LifeHistory *life, double weight)
{
    return life->fecundity * power(weight, life->fecundity_exponent) / life->breeding_cycle;
}

/* Adds the share of an age class that is `january` long on 1 January and `july` at mid-year. */
static void add_length(const LifeHistory *life, Sex sex, size_t age, double january, double july,
                       double share, AgeClass *class)
{
    const SexTraits *traits = &life->sex[sex];
    const double weight = life_history_weight(traits, january);
    const double selectivity = selectivity_at(&life->selectivity, july);
    class->weight += share * weight;
    class->selectivity += share * selectivity;
    class->selected_weight += share * selectivity * traits->weight_a * pow(july, traits->weight_b);
    if (sex == SEX_MALE) {
        return;
    }
    const double litter = litter_at(life, weight);
    class->litter += share * litter;
    const double mature = maturity_at(life, age, january);
    class->maturity += share * mature;
    class->mature_weight += share * mature * weight;
    class->output += share * mature * litter;
}

/* Averages over a normal length distribution by the trapezoid rule, out to 6 SD. */
static AgeClass age_class(const LifeHistory *life, Sex sex, size_t age)
{
    const double step = 0.05;
    const int reach = life->length_cv > 0 ? 120 : 0;
    const double january = life_history_length(&life->sex[sex], (double)age);
    const double july =
        life->caught_in_january ? january : life_history_length(&life->sex[sex], (double)age + 0.5);
    AgeClass class = {.mortality = life_history_mortality(life, sex, age)};
    for (int i = -reach; life->sex[sex].growth_k > 0 && i <= reach; i++) {
        const double z = step * i;
        const double share = reach == 0 ? 1 : step * exp(-z * z / 2) / sqrt(2 * M_PI);
        const double size = fmax(1 + life->length_cv * z, 0);
        add_length(life, sex, age, january * size, july * size, share, &class);
    }
    class.caught = class.selectivity;
    class.catch_weight = class.caught > 0 ? class.selected_weight / class.caught : 0;
    class.landed_weight = class.selected_weight;
    return class;
}

static void move_body(const LifeHistory *life, Sex sex, When when, AgeClass *classes)
{
    const double *mortality = row_of(life->mortality_at_age, sex, when);
    const double *weight = row_of(life->weight_at_age, sex, when);
    for (size_t age = 0; mortality != NULL && age <= life->max_age; age++) {
        classes[age].mortality = (1 + life->extra_mortality) * mortality[age];
    }
    for (size_t age = 0; weight != NULL && age <= life->max_age; age++) {
        classes[age].weight = weight[age];
    }
}

static void move_spawning(const LifeHistory *life, When when, AgeClass *classes)
{
    const double *maturity = row_of(life->maturity_at_age, SEX_FEMALE, when);
    const double *output = row_of(life->fecundity_at_age, SEX_FEMALE, when);
    if (maturity == NULL && output == NULL && life->weight_at_age == NULL) {
        return;
    }
    for (size_t age = 0; age <= life->max_age; age++) {
        AgeClass *class = &classes[age];
        class->maturity = maturity != NULL ? maturity[age] : output != NULL ? NAN : class->maturity;
        class->mature_weight = class->maturity * class->weight;
        class->litter = output != NULL ? NAN : litter_at(life, class->weight);
        class->output = output != NULL ? output[age] : class->maturity * class->litter;
    }
}

static void move_gear(const LifeHistory *life, Sex sex, When when, AgeClass *classes)
{
    const double *caught = row_of(life->selectivity.at_age, sex, when);
    const double *weight = row_of(life->selectivity.catch_weight, sex, when);
    const double *retention = row_of(life->selectivity.retention, sex, when);
    if (caught == NULL && weight == NULL && retention == NULL) {
        return;
    }
    for (size_t age = 0; age <= life->max_age; age++) {
        AgeClass *class = &classes[age];
        const double kept = retention != NULL ? retention[age] : 1;
        class->caught = caught != NULL ? caught[age] : class->caught;
        class->catch_weight = weight != NULL ? weight[age] : class->catch_weight;
        class->selectivity =
            class->caught * (kept + (1 - kept) * life->selectivity.discard_mortality);
        class->selected_weight = class->selectivity * class->catch_weight;
        class->landed_weight = class->caught * kept * class->catch_weight;
    }
}

void life_history_move(const LifeHistory *life, When when, Schedule *schedule)
{
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        move_body(life, sex, when, schedule->at[sex]);
        move_gear(life, sex, when, schedule->at[sex]);
    }
    move_spawning(life, when, schedule->at[SEX_FEMALE]);
}

static void take_gear(const Schedule *fleets, Schedule *schedule)
{
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < schedule->n_ages; age++) {
            schedule->at[sex][age].selectivity = fleets->at[sex][age].selectivity;
            schedule->at[sex][age].selected_weight = fleets->at[sex][age].selected_weight;
            schedule->at[sex][age].landed_weight = fleets->at[sex][age].landed_weight;
        }
    }
}

void life_history_schedule(const LifeHistory *life, Schedule *schedule)
{
    schedule->n_ages = life->max_age + 1;
    schedule->lacks_plus_group = life->lacks_plus_group;
    schedule->uses_pope = life->uses_pope;
    schedule->spawning_time = life->spawning_time;
    schedule->birth_share[SEX_FEMALE] = life->female_fraction;
    schedule->birth_share[SEX_MALE] = 1 - life->female_fraction;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < schedule->n_ages; age++) {
            schedule->at[sex][age] = age_class(life, sex, age);
        }
    }
    life_history_move(life, (When){life->last_year, true}, schedule);
    if (life->fleets != NULL) {
        take_gear(life->fleets, schedule);
    }
}

void schedule_scale_mortality(Schedule *schedule, double scale)
{
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < schedule->n_ages; age++) {
            schedule->at[sex][age].mortality *= scale;
        }
    }
}

/* The trapezoid rule out to 5 SD. Its error on a logistic of slope s per SD is about
 * exp(-2 pi^2 / (s step)), so a step of 5/(3s) keeps that below 1e-4. */
void life_history_females(const LifeHistory *life, Females *females)
{
    enum { MAX_REACH = 100 };
    const SexTraits *traits = &life->sex[SEX_FEMALE];
    const double slope = life->maturity_slope * life->maturity_length_50 * life->length_cv;
    const int reach = life->length_cv > 0 ? (int)fmin(fmax(3 * slope, 8), MAX_REACH) : 0;
    double share[2 * MAX_REACH + 1];
    double size[2 * MAX_REACH + 1];
    double heavier = 0; /* mean weight over the weight at the mean length */
    for (int i = 0; i <= 2 * reach; i++) {
        const double z = reach == 0 ? 0 : 5.0 * (i - reach) / reach;
        share[i] = reach == 0 ? 1 : 5.0 / reach * exp(-z * z / 2) / sqrt(2 * M_PI);
        size[i] = fmax(1 + life->length_cv * z, 0);
        heavier += share[i] * pow(size[i], traits->weight_b);
    }
    for (size_t age = 0; age <= life->max_age; age++) {
        const double length = life_history_length(traits, (double)age);
        females->weight[age] = heavier * life_history_weight(traits, length);
        females->maturity[age] = 0;
        for (int i = 0; i <= 2 * reach; i++) {
            females->maturity[age] += share[i] * maturity_at(life, age, length * size[i]);
        }
    }
}

void life_history_scale(LifeHistory *life, double mortality, double growth, double maturity)
{
    life->extra_mortality = (1 + life->extra_mortality) * mortality - 1;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        life->sex[sex].growth_k *= growth;
    }
    life->maturity_length_50 *= maturity;
}
