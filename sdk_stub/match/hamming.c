#include "match/hamming.h"

#include <string.h>

static uint64_t word_at(const uint8_t *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

static uint32_t ones(uint64_t word) {
    word -= word >> 1 & 0x5555555555555555u;
    word = (word & 0x3333333333333333u) + (word >> 2 & 0x3333333333333333u);
    word = (word + (word >> 4)) & 0x0F0F0F0F0F0F0F0Fu;
    return (uint32_t)(word * 0x0101010101010101u >> 56);
}

static Tally count_portable(Run a, Run b, size_t bytes) {
    Tally tally = {0, 0};
    for (size_t i = 0; i < bytes; i += sizeof(uint64_t)) {
        uint64_t both = word_at(a.mask + i) & word_at(b.mask + i);
        tally.differing += ones((word_at(a.bits + i) ^ word_at(b.bits + i)) & both);
        tally.compared += ones(both);
    }
    return tally;
}

#if defined(__x86_64__) && !defined(IREX_PORTABLE)
#define X86_PATHS
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))

AVX2 static __m256i load_256(const uint8_t *bytes) {
    return _mm256_loadu_si256((const void *)bytes);
}

/* AVX2 has no popcount: each nibble is looked up in a register. */
AVX2 static __m256i ones_by_byte(__m256i v) {
    const __m256i table =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m256i low = _mm256_set1_epi8(0x0F);
    return _mm256_add_epi8(_mm256_shuffle_epi8(table, v & low),
                           _mm256_shuffle_epi8(table, _mm256_srli_epi16(v, 4) & low));
}

AVX2 static Tally count_avx2(Run a, Run b, size_t bytes) {
    const __m256i zero = _mm256_setzero_si256();
    __m256i differing = zero, compared = zero;
    for (size_t i = 0; i < bytes; i += 32) {
        __m256i both = load_256(a.mask + i) & load_256(b.mask + i);
        __m256i unlike = (load_256(a.bits + i) ^ load_256(b.bits + i)) & both;
        differing += _mm256_sad_epu8(ones_by_byte(unlike), zero);
        compared += _mm256_sad_epu8(ones_by_byte(both), zero);
    }
    return (Tally){(uint32_t)(differing[0] + differing[1] + differing[2] + differing[3]),
                   (uint32_t)(compared[0] + compared[1] + compared[2] + compared[3])};
}

__attribute__((target("avx512f,avx512vpopcntdq"))) static Tally count_avx512(Run a, Run b,
                                                                             size_t bytes) {
    __m512i differing = _mm512_setzero_si512(), compared = differing;
    for (size_t i = 0; i < bytes; i += 64) {
        __m512i both = _mm512_loadu_si512(a.mask + i) & _mm512_loadu_si512(b.mask + i);
        __m512i unlike = (_mm512_loadu_si512(a.bits + i) ^ _mm512_loadu_si512(b.bits + i)) & both;
        differing += _mm512_popcnt_epi64(unlike);
        compared += _mm512_popcnt_epi64(both);
    }
    /* Both totals fit in 32 bits, so one reduction serves. */
    uint64_t totals =
        (uint64_t)_mm512_reduce_add_epi64(differing + _mm512_slli_epi64(compared, 32));
    return (Tally){(uint32_t)totals, (uint32_t)(totals >> 32)};
}

#elif defined(__aarch64__) && !defined(IREX_PORTABLE)
#define NEON_PATH
#include <arm_neon.h>

/* A 16-bit lane gains at most 16 a step, which MAX_RUN_BYTES keeps far from overflow. */
static Tally count_neon(Run a, Run b, size_t bytes) {
    uint16x8_t differing = vdupq_n_u16(0), compared = differing;
    for (size_t i = 0; i < bytes; i += 16) {
        uint8x16_t both = vandq_u8(vld1q_u8(a.mask + i), vld1q_u8(b.mask + i));
        uint8x16_t unlike = vandq_u8(veorq_u8(vld1q_u8(a.bits + i), vld1q_u8(b.bits + i)), both);
        differing = vpadalq_u8(differing, vcntq_u8(unlike));
        compared = vpadalq_u8(compared, vcntq_u8(both));
    }
    return (Tally){vaddlvq_u16(differing), vaddlvq_u16(compared)};
}
#endif

int hamming_paths(Counter *paths[MAX_PATHS]) {
    int count = 0;
    paths[count++] = count_portable;
#if defined(X86_PATHS)
    if (__builtin_cpu_supports("avx2")) paths[count++] = count_avx2;
    if (__builtin_cpu_supports("avx512vpopcntdq")) paths[count++] = count_avx512;
#elif defined(NEON_PATH)
    paths[count++] = count_neon; /* every AArch64 processor has NEON */
#endif
    return count;
}
