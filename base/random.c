#include "base/random.h"

#include <Random123/philox.h>
#include <string.h>

/* The third counter word keeps the blocks that name streams apart from those drawn from them. */
typedef enum { USE_DRAW, USE_NAME } BlockUse;

static philox4x32_ctr_t philox_block(StreamKey name, uint64_t counter, BlockUse use)
{
    const philox4x32_key_t key = {{(uint32_t)name.key, (uint32_t)(name.key >> 32)}};
    const philox4x32_ctr_t input = {{(uint32_t)counter, (uint32_t)(counter >> 32), use, 0}};
    return philox4x32(input, key);
}

static StreamKey mix(StreamKey parent, uint64_t word)
{
    const philox4x32_ctr_t block = philox_block(parent, word, USE_NAME);
    return (StreamKey){(uint64_t)block.v[1] << 32 | block.v[0]};
}

StreamKey stream_key(uint64_t seed)
{
    return (StreamKey){seed};
}

StreamKey stream_with_text(StreamKey parent, const char *text)
{
    for (; *text != '\0'; text++) {
        parent = mix(parent, (unsigned char)*text);
    }
    return mix(parent, 0);
}

StreamKey stream_with_number(StreamKey parent, double number)
{
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return mix(parent, bits);
}

StreamKey stream_with_numbers(StreamKey parent, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        parent = stream_with_number(parent, numbers[i]);
    }
    return parent;
}

static unsigned long next_word(void *state)
{
    Random *random = state;
    if (random->unused == 0) {
        const philox4x32_ctr_t block = philox_block(random->name, random->counter++, USE_DRAW);
        memcpy(random->block, block.v, sizeof random->block);
        random->unused = 4;
    }
    return random->block[4 - random->unused--];
}

static double next_uniform(void *state)
{
    return ((double)next_word(state) + 0.5) * 0x1p-32;
}

static void reseed(void *state, unsigned long seed)
{
    (void)random_init(state, stream_key(seed));
}

const gsl_rng *random_init(Random *random, StreamKey name)
{
    static const gsl_rng_type philox = {"philox4x32", UINT32_MAX, 0,           sizeof(Random),
                                        reseed,       next_word,  next_uniform};
    *random = (Random){.rng = {&philox, random}, .name = name};
    return &random->rng;
}
