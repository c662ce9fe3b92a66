#pragma once

// For a function of plain loops: it is compiled for AVX2 as well, and the loader picks.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define DFTCODES_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define DFTCODES_WIDE
#endif
