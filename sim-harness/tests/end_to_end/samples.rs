//! Data and helpers for the tests of files and streams.

use proptest::test_runner::{Config, RngSeed};
use rand::{RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sim_harness::channel::{Channel, Probability};
use sim_harness::staircase_core::Code;
use sim_harness::{CodeSpec, file};

/// Every family, with blocks that are no whole number of bytes or hex digits.
pub(crate) const SMALL_CODES: [&str; 4] = [
    "sc:t=2,size=43",
    "ff:t=2,size=41",
    "pff:t=2,size=47",
    "pff:t=2,size=50,span=3",
];

/// What the fixtures hold.
pub(crate) const FIXTURE_DATA: &[u8] = b"Whatever is stored must open in every later release.\n";

pub(crate) fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

pub(crate) fn random_bytes(length: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; length];
    Xoshiro256PlusPlus::seed_from_u64(seed).fill_bytes(&mut bytes);
    bytes
}

pub(crate) fn spec(name: &str) -> CodeSpec {
    name.parse().unwrap()
}

pub(crate) fn code(name: &str) -> Code {
    spec(name).build().unwrap()
}

pub(crate) fn channel(p: f64, seed: u64) -> Channel {
    Channel::new(Probability::new(p).unwrap(), seed)
}

pub(crate) fn coded_file(name: &str, data: &[u8]) -> Vec<u8> {
    let mut coded = Vec::new();
    file::encode(&spec(name), data, &mut coded).unwrap();
    coded
}

pub(crate) fn fixture(name: &str) -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
    std::fs::read(format!("{folder}/{name}")).unwrap()
}
