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

// `hit` has the lanes in which each net is stuck, and `level` what each lane's net is stuck at.
#define BLOCK(name)                                                                    \
    void name(Word* __restrict net, Word* __restrict next, const Word* __restrict hit, \
              bool* __restrict stale, const Word level)
#define DRIVE(n, value) net[n] = ((value) & ~hit[n]) | (level & hit[n])

typedef BLOCK(Block);
