// What the generated blocks of a netlist are written in. `Word` has a bit for each lane.

typedef uint64_t Word __attribute__((vector_size(WORD_BITS / 8)));

#if defined(__AVX512VL__)
#include <immintrin.h>
#endif

#if defined(__AVX512VL__) && WORD_BITS == 512
inline bool any(Word word) { return _mm512_test_epi64_mask((__m512i)word, (__m512i)word); }
#elif defined(__AVX512VL__) && WORD_BITS == 256
inline bool any(Word word) { return _mm256_test_epi64_mask((__m256i)word, (__m256i)word); }
#else
inline bool any(Word word) {
    uint64_t bits = 0;
    for (unsigned n = 0; n < sizeof(Word) / 8; ++n) bits |= word[n];
    return bits != 0;
}
#endif

constexpr int LANES = 8 * sizeof(Word);

inline Word lane_bit(int64_t lane) {
    Word word = {};
    word[lane / 64] = uint64_t{1} << lane % 64;
    return word;
}

template <typename Visit>
void for_lanes(Word word, Visit visit) {
    for (int n = 0; n < LANES / 64; ++n) {
        for (uint64_t bits = word[n]; bits; bits &= bits - 1) visit(64 * n + __builtin_ctzll(bits));
    }
}

// A stuck net has 0 in that lane of `sound`, and its level in that lane of `stuck`.
#define BLOCK(name)                                                                      \
    void name(Word* __restrict net, Word* __restrict next, const Word* __restrict sound, \
              const Word* __restrict stuck, bool* __restrict stale)
#define DRIVE(n, value) net[n] = ((value) & sound[n]) | stuck[n]

typedef BLOCK(Block);

// Any function of three words. Bit n of the table is its value for a + 2 b + 4 c = n.
template <int TABLE>
__attribute__((always_inline)) inline Word lut(Word a, Word b, Word c) {
#if defined(__AVX512VL__) && WORD_BITS == 512
    return (Word)_mm512_ternarylogic_epi64((__m512i)c, (__m512i)b, (__m512i)a, TABLE);
#elif defined(__AVX512VL__) && WORD_BITS == 256
    return (Word)_mm256_ternarylogic_epi64((__m256i)c, (__m256i)b, (__m256i)a, TABLE);
#else
    const Word of_a[] = {Word{}, ~a, a, ~Word{}};
    const Word low = (of_a[TABLE & 3] & ~b) | (of_a[TABLE >> 2 & 3] & b);
    const Word high = (of_a[TABLE >> 4 & 3] & ~b) | (of_a[TABLE >> 6] & b);
    return (low & ~c) | (high & c);
#endif
}

#define PART(name) \
    void name(const Word* __restrict now, Word* __restrict next, Word* __restrict gates)

typedef PART(Part);
