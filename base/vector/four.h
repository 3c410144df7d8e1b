/* Four floats, which every processor holds in one register. */
#ifndef GLAUCA_BASE_VECTOR_FOUR_H
#define GLAUCA_BASE_VECTOR_FOUR_H

typedef float Four __attribute__((vector_size(4 * sizeof(float))));

#endif
