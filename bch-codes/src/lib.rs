//! Binary BCH and cyclic codes with fast batch decoding from syndromes
