//! The one window decoder.
//!
//! It keeps a syndrome for each word and a map of the bits it has flipped, and never looks at the
//! data. [`Window`] slides over the stream and sweeps the stages. `Rules` run one visit to a stage as
//! separate branch-free passes over a `Batch`: collect the syndromes that changed, locate their
//! errors, look up each flip's links, screen out what is not believed, and apply the rest to the
//! `State`. [`BlockDecoder`] feeds the window with the syndromes of real data; the simulator feeds
//! it with error positions.

mod anchor;
mod batch;
mod blocks;
mod history;
mod links;
mod options;
mod rules;
mod schedule;
mod stall;
mod state;
mod sweep_log;
mod tables;
mod window;

pub use options::{Algorithm, DecoderOptions};

pub(crate) use blocks::{BlockDecoder, DecodedBlock};
pub(crate) use tables::Tables;
pub(crate) use window::Window;
