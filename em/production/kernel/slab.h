/* Part of body.h: integrals along a bundle of lines, whole and up to a threshold. */
#include "em/production/kernel/lobatto.h"

#define EACH_KNOT(k, count) _Pragma("GCC unroll 8") for (size_t k = 0; (k) < (count); (k)++)

typedef float Knots[KNOTS][BUNDLE];

static inline Real real_asinh(Real x)
{
    return real_copysign(LN2 * real_log2(real_abs(x) + real_sqrt(x * x + 1)), x);
}

static inline float clamp(float x, float lo, float hi)
{
    x = x > lo ? x : lo;
    return x < hi ? x : hi;
}

/* Fills the lanes, knot after knot, and `stretch` with d(log K)/dv. */
static inline void place_knots(const Surface *surface, const Bundle *bundle, Real v_lo, Real v_hi,
                               Lanes *lanes, Real *stretch, Slab *slab)
{
    _Alignas(64) Real from[BUNDLE];
    _Alignas(64) Real span[BUNDLE];
    const double *width = bundle->width[v_hi > 0];
    EACH_LANE (BUNDLE) {
        const Real per_width = 1 / (Real)width[i];
        const Real least = real_asinh((Real)(surface->log_k_lo - bundle->centre[i]) * per_width);
        const Real most = real_asinh((Real)(surface->log_k_hi - bundle->centre[i]) * per_width);
        from[i] = real_min(real_max(v_lo, least), most);
        span[i] = real_min(real_max(v_hi, least), most) - from[i];
        slab->span[i] = (float)span[i];
    }
    EACH_KNOT (k, KNOTS) {
        EACH_LANE (BUNDLE) {
            const size_t lane = k * BUNDLE + i;
            const Real grown = real_exp(from[i] + span[i] * LOBATTO_NODES[k]);
            const Real half_width = (Real)width[i] / 2;
            lanes->at[AXIS_R][lane] = (Real)bundle->at[AXIS_R][i];
            lanes->at[AXIS_SHAPE][lane] = (Real)bundle->at[AXIS_SHAPE][i];
            lanes->at[AXIS_START][lane] = (Real)bundle->at[AXIS_START][i];
            lanes->log_k[lane] = (Real)bundle->centre[i] + half_width * (grown - 1 / grown);
            stretch[lane] = half_width * (grown + 1 / grown);
        }
    }
}

/* Within a segment, the mass follows the quintic that matches the density and its slope at both
 * knots. */
static inline void integrate_density(Knots density, Slab *slab)
{
    EACH_LANE (BUNDLE) {
        float mass = 0;
        float sixth = 0;
        float seventh = 0;
        EACH_KNOT (k, KNOTS) {
            mass = madd(LOBATTO_WEIGHTS[k], density[k][i], mass);
            sixth = madd(LOBATTO_HIGHEST[0][k], density[k][i], sixth);
            seventh = madd(LOBATTO_HIGHEST[1][k], density[k][i], seventh);
        }
        slab->mass[i] = mass;
        slab->roughness[i] = fabsf(sixth) + fabsf(seventh);
    }
    _Alignas(64) Knots slope;
    EACH_KNOT (n, KNOTS) {
        EACH_LANE (BUNDLE) {
            float sum = 0;
            EACH_KNOT (k, KNOTS) {
                sum = madd(LOBATTO_SLOPES[n][k], density[k][i], sum);
            }
            slope[n][i] = sum;
        }
    }
    EACH_KNOT (s, SEGMENTS) {
        const float length = LOBATTO_NODES[s + 1] - LOBATTO_NODES[s];
        EACH_LANE (BUNDLE) {
            float mass = 0;
            EACH_KNOT (k, KNOTS) {
                mass = madd(LOBATTO_SEGMENTS[s][k], density[k][i], mass);
            }
            const float linear = length * density[s][i];
            const float square = length * length / 2 * slope[s][i];
            const float rest = mass - linear - square;
            const float rest_rise = length * density[s + 1][i] - linear - 2 * square;
            const float rest_bend = length * length / 2 * slope[s + 1][i] - square;
            slab->segment_mass[s][i] = mass;
            slab->quintic[s][0][i] = linear;
            slab->quintic[s][1][i] = square;
            slab->quintic[s][2][i] = 10 * rest - 4 * rest_rise + rest_bend;
            slab->quintic[s][3][i] = 7 * rest_rise - 15 * rest - 2 * rest_bend;
            slab->quintic[s][4][i] = 6 * rest - 3 * rest_rise + rest_bend;
        }
    }
}

static inline void find_moments(Knots density, Knots values, const float *mass, Profile *profile)
{
    EACH_LANE (BUNDLE) {
        float sum = 0;
        float squares = 0;
        EACH_KNOT (k, KNOTS) {
            sum += LOBATTO_WEIGHTS[k] * density[k][i] * values[k][i];
        }
        const float mean = sum / (mass[i] + 1e-30F);
        EACH_KNOT (k, KNOTS) {
            squares +=
                LOBATTO_WEIGHTS[k] * density[k][i] * (values[k][i] - mean) * (values[k][i] - mean);
        }
        profile->mean[i] = mean;
        profile->squares[i] = squares;
    }
}

/* Each segment is inverted as a hyperbola, which is how depletion falls toward a collapse. The
 * knots on either side give two values for its bow: their geometric mean is used, and their
 * disagreement measures its error. */
static inline void invert_profile(const Slab *slab, Profile *profile)
{
    const float *node = LOBATTO_NODES;
    _Alignas(64) Knots secant;
    _Alignas(64) Knots by_previous;
    _Alignas(64) Knots by_next;
    EACH_KNOT (s, SEGMENTS) {
        EACH_LANE (BUNDLE) {
            const float change = profile->knot[s + 1][i] - profile->knot[s][i];
            const float nonzero = change == 0 ? 1e-15F : change;
            profile->per_change[s][i] = 1 / nonzero;
            secant[s][i] = nonzero * (1 / (node[s + 1] - node[s]));
        }
    }
    EACH_KNOT (s, SEGMENTS - 1) {
        const float first = node[s + 1] - node[s];
        const float share = first / (node[s + 2] - node[s]);
        EACH_LANE (BUNDLE) {
            const float ratio =
                clamp(secant[s + 1][i] * profile->per_change[s][i] * first, 0.05F, 20);
            const float both =
                share + (1 - share) * ratio; /* the secant over two, per the first's */
            const float per_product = 1 / (ratio * both);
            by_next[s][i] = both * both * per_product;
            by_previous[s + 1][i] = ratio * per_product;
        }
    }
    EACH_LANE (BUNDLE) {
        float warp = 0;
        profile->bow[0][i] = by_next[0][i];
        profile->bow[SEGMENTS - 1][i] = by_previous[SEGMENTS - 1][i];
        EACH_KNOT (n, SEGMENTS - 2) {
            const float previous = by_previous[n + 1][i];
            const float next = by_next[n + 1][i];
            const float apart = fabsf(previous - next);
            const float misplaced = clamp(apart * (0.1F + 0.5F * apart), 0, 0.4F);
            const float gap = misplaced * slab->segment_mass[n + 1][i];
            profile->bow[n + 1][i] = sqrtf(previous * next);
            warp = gap > warp ? gap : warp;
        }
        profile->warp[i] = warp;
    }
    EACH_LANE (BUNDLE) {
        float least = profile->knot[0][i];
        float most = least;
        EACH_KNOT (k, KNOTS) {
            least = profile->knot[k][i] < least ? profile->knot[k][i] : least;
            most = profile->knot[k][i] > most ? profile->knot[k][i] : most;
        }
        profile->least[i] = least;
        profile->most[i] = most;
    }
}

static void weigh_slab(const Surface *surface, const Bundle *bundle, double v_lo, double v_hi,
                       Slab *slab)
{
    Lanes lanes;
    _Alignas(64) Real stretch[LANES];
    _Alignas(64) Knots density; /* per unit of the slab's own coordinate, from 0 to 1 */
    _Alignas(64) Knots f_ratio;
    place_knots(surface, bundle, (Real)v_lo, (Real)v_hi, &lanes, stretch, slab);
    evaluate_lanes(surface, &lanes, LANES);
    EACH_KNOT (k, KNOTS) {
        EACH_LANE (BUNDLE) {
            const size_t lane = k * BUNDLE + i;
            const Real log_density = lanes.log_density[lane] - (Real)bundle->log_scale[i];
            const float in_v =
                (float)(stretch[lane] * real_exp(real_min(real_max(log_density, -30), 50)));
            const float capacity = (float)real_exp(lanes.log_k[lane]);
            const float biomass = capacity * (float)lanes.fished_depletion[lane];
            if (k == 0 || k == SEGMENTS) {
                slab->edge[k / SEGMENTS][i] = in_v;
            }
            density[k][i] = in_v * slab->span[i];
            slab->profile[BASE_K].knot[k][i] = capacity;
            slab->profile[BASE_DEPLETION].knot[k][i] = (float)lanes.depletion[lane];
            slab->profile[BASE_BIOMASS].knot[k][i] = biomass;
            f_ratio[k][i] = clamp((float)bundle->f_scale[i] / biomass, 0, (float)F_FMSY_CAP);
        }
    }
    integrate_density(density, slab);
    for (Base base = 0; base < BASE_COUNT; base++) {
        Profile *profile = &slab->profile[base];
        find_moments(density, base == BASE_BIOMASS ? f_ratio : profile->knot, slab->mass, profile);
        invert_profile(slab, profile);
    }
}

/* Every segment is cut on its own, so the base need not rise steadily along the line. */
static void cut_slabs(const Cut *cut, float (*below)[BUNDLE])
{
    _Alignas(64) float mass[BUNDLE] = {0};
    const float x = cut->x;
    const float *per_factor = cut->per_factor;
    for (size_t n = 0; n < cut->n_slabs; n++) {
        const Slab *slab = cut->slabs[n];
        const Profile *profile = &slab->profile[cut->base];
        EACH_LANE (BUNDLE) {
            float total = mass[i];
            EACH_KNOT (s, SEGMENTS) {
                const float per_change = profile->per_change[s][i];
                const float t = clamp((x * per_factor[i] - profile->knot[s][i]) * per_change, 0, 1);
                const float a = t / madd(profile->bow[s][i], 1 - t, t);
                const float(*c)[BUNDLE] = slab->quintic[s];
                const float before =
                    a *
                    madd(a, madd(a, madd(a, madd(a, c[4][i], c[3][i]), c[2][i]), c[1][i]), c[0][i]);
                const float after = slab->segment_mass[s][i] - before;
                total += per_change > 0 ? before : after;
            }
            mass[i] = total;
        }
    }
    for (size_t j = 0; j < SHARED_PRIORS; j++) {
        const float *weight = cut->weight[j];
        EACH_LANE (BUNDLE) {
            below[j][i] += weight[i] * mass[i];
        }
    }
}
