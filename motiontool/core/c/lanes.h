/* What the kernels with a 16-bit lane for each candidate share. The including file defines `vector` and TARGET. */
#ifndef MT_LANES_H
#define MT_LANES_H

#include "x86.h"

MT_INLINE TARGET vector load(const uint16_t *p) {
    vector v;
    memcpy(&v, p, sizeof v);
    return v;
}

MT_INLINE TARGET void store(uint16_t *p, vector v) { memcpy(p, &v, sizeof v); }

#endif
