//! Raw streams: from bytes to blocks and back.

mod bits;
mod both_ends;
mod decode;
mod encode;
mod framing;
mod io;

pub use decode::{DecodeReport, StreamDecoder};
pub use encode::StreamEncoder;
pub use io::{DecodingReader, EncodingWriter};

pub(crate) use both_ends::decode_from_both_ends;
pub(crate) use encode::{CloneEncoder, PeriodEncoder};
pub(crate) use framing::Framing;
