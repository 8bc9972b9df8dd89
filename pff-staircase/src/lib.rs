//! Partial feed-forward staircase codes: exact termination with the error floor of a staircase code
