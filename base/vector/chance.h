/* Random numbers in every lane at once. Each lane runs xoshiro128++ (Blackman and Vigna 2021), from
 * a seed that a named stream gave it, so its numbers do not depend on the width of a vector. */
#ifndef GLAUCA_BASE_VECTOR_CHANCE_H
#define GLAUCA_BASE_VECTOR_CHANCE_H

#include "base/vector/elementary.h"
#include "base/vector/lanes.h"

#include <string.h>

/* The generators of one vector of lanes, while they are in registers. */
typedef struct {
    Bits s[4];
} Chance;

INLINE Chance chance_load(const LaneSeeds *seeds, size_t first)
{
    Chance chance;
    for (size_t word = 0; word < 4; word++) {
        memcpy(&chance.s[word], &seeds->words[word][first], sizeof(Bits));
    }
    return chance;
}

INLINE void chance_store(const Chance *chance, size_t first, LaneSeeds *seeds)
{
    for (size_t word = 0; word < 4; word++) {
        memcpy(&seeds->words[word][first], &chance->s[word], sizeof(Bits));
    }
}

INLINE Bits rotated(Bits x, unsigned by)
{
    return x << by | x >> (32 - by);
}

/* Strictly between 0 and 1, in steps of 2^-23. */
INLINE Vector chance_uniform(Chance *chance)
{
    Bits *s = chance->s;
    const Bits bits = rotated(s[0] + s[3], 7) + s[0];
    const Bits shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotated(s[3], 11);
    return (Vector)(bits >> 9 | (Bits)splat(1)) - (1 - 0x1p-24F);
}

/* Two standard normals, by Box and Muller's method. The sine and cosine are Taylor's series for
 * half of the angle, and are good to 1e-7. */
INLINE void chance_normals(Chance *chance, Vector normals[2])
{
    static const Real sines[] = {
        1, -1.0F / 6, 1.0F / 120, -1.0F / 5040, 1.0F / 362880, -1.0F / 39916800.0F};
    static const Real cosines[] = {
        1, -1.0F / 2, 1.0F / 24, -1.0F / 720, 1.0F / 40320, -1.0F / 3628800, 1.0F / 479001600.0F};
    const Vector radius = vector_sqrt(-2 * LN2 * vector_log2(chance_uniform(chance)));
    const Vector half = (chance_uniform(chance) - 0.5F) * (float)M_PI;
    const Vector sine = half * polynomial(sines, COUNT_OF(sines), half * half);
    const Vector cosine = polynomial(cosines, COUNT_OF(cosines), half * half);
    normals[0] = radius * (cosine - sine) * (cosine + sine);
    normals[1] = radius * 2 * sine * cosine;
}

#endif
