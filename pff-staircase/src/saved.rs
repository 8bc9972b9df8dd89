//! The saved form of a design: what defines it, and a seal to check the rebuilt design against.

use gf2_linalg::Permutation;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use staircase_core::Parameters;
use staircase_core::family::Seal;

use crate::Design;

const FORMAT: &str = "pff-staircase design";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Saved {
    seal: Seal,
    parameters: Parameters,
    span: usize,
    sigma: Vec<usize>,
}

impl Saved {
    fn rebuild(self) -> Result<Design, Box<dyn std::error::Error>> {
        self.seal.check_format(FORMAT, VERSION)?;
        let design = Design::builder(self.parameters)
            .span(self.span)
            .sigma(Permutation::new(self.sigma)?)
            .build()?;
        self.seal.check_code(&design.code())?;
        Ok(design)
    }
}

impl Serialize for Design {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let seal = Seal::new(FORMAT, VERSION, &self.code());
        Saved {
            seal,
            parameters: self.parameters(),
            span: self.span(),
            sigma: self.sigma().images().to_vec(),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Design {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Saved::deserialize(deserializer)?
            .rebuild()
            .map_err(de::Error::custom)
    }
}
