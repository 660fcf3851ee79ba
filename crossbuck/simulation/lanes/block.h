// What the generated blocks of a netlist are written in. `Word` has a bit for each lane.

#if defined(__AVX512F__)
#include <immintrin.h>
inline bool any(Word word) { return _mm512_test_epi64_mask((__m512i)word, (__m512i)word); }
#else
inline bool any(Word word) {
    uint64_t bits = 0;
    for (unsigned n = 0; n < sizeof(Word) / 8; ++n) bits |= word[n];
    return bits != 0;
}
#endif

// A stuck net has 0 in that lane of `sound`, and its level in that lane of `stuck`.
#define BLOCK(name)                                                                      \
    void name(Word* __restrict net, Word* __restrict next, const Word* __restrict sound, \
              const Word* __restrict stuck, bool* __restrict stale)
#define DRIVE(n, value) net[n] = ((value) & sound[n]) | stuck[n]

typedef BLOCK(Block);
