/* A harvest control rule on an assessment: TAC = ramp(status) x Fmsy x B, for the year after the
 * data. The defaults are the 40-10 rule. */
#ifndef GLAUCA_MP_RAMP_H
#define GLAUCA_MP_RAMP_H

typedef struct {
    double limit, trigger; /* of the status */
    double low, high;      /* F/Fmsy up to the limit, and from the trigger on */
} Ramp;

double ramp_at(const Ramp *ramp, double status);

#endif
