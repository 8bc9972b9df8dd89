//! Every operation, on every instruction set of this CPU, against its definition bit by bit.

mod algebra;
mod circulant;
mod exchange;
mod projection;
mod refusals;
mod streams;
mod support;
