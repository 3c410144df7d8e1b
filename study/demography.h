/* The rates behind the demographic priors of Geng et al. (2020), for any stock. */
#ifndef GLAUCA_STUDY_DEMOGRAPHY_H
#define GLAUCA_STUDY_DEMOGRAPHY_H

#include "em/priors/leslie.h"

/* The steepness whose Leslie r stands in for one that is infinite, or beyond any prior. */
#define STAND_IN_STEEPNESS 0.9

typedef struct {
    double r;
    bool is_stand_in;
    bool has_young; /* fecundity counts young, and all of them surviving gives a usable r */
    double high_r;  /* that one, or else up to twice r */
} Demography;

Demography demography_of(const Stock *stock, LeslieAges ages);

#endif
