//! Packed bit matrices over GF(2), with AVX2 and AVX-512/GFNI kernels chosen at run time
