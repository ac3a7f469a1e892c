#ifndef IREX_VECTOR_H
#define IREX_VECTOR_H

#include <limits.h> /* Defines __GLIBC__, whose loader can choose between clones. */

/* Compile a loop for wider vectors too, and choose when the library loads. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VECTORISED
#endif

#endif
