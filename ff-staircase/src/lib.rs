//! Feed-forward staircase codes: no parity propagation, exact termination
