//! The saved form of a design: what defines it, and a seal to check the rebuilt design against.

use gf2_linalg::Permutation;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use staircase_core::Parameters;
use staircase_core::family::Seal;

use crate::Design;
use crate::layout::Interleaving;

const FORMAT: &str = "ff-staircase design";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Saved {
    seal: Seal,
    parameters: Parameters,
    interleaving: SavedInterleaving,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedInterleaving {
    Sigma(Vec<usize>),
    Permutations([Vec<usize>; 2]),
}

impl Serialize for Design {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let parameters = self.parameters().ok_or_else(|| {
            ser::Error::custom(
                "a design with its own component codes cannot be saved; build it from parameters",
            )
        })?;
        let interleaving = match &*self.interleaving {
            Interleaving::Shifts(sigma) => SavedInterleaving::Sigma(sigma.images().to_vec()),
            Interleaving::General(both) => {
                SavedInterleaving::Permutations(both.each_ref().map(|one| one.images().to_vec()))
            }
        };
        Saved {
            seal: Seal::new(FORMAT, VERSION, &self.code()),
            parameters,
            interleaving,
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

impl Saved {
    fn rebuild(self) -> Result<Design, Box<dyn std::error::Error>> {
        self.seal.check_format(FORMAT, VERSION)?;
        let builder = Design::builder(self.parameters);
        let builder = match self.interleaving {
            SavedInterleaving::Sigma(sigma) => builder.sigma(Permutation::new(sigma)?),
            SavedInterleaving::Permutations([first, second]) => {
                builder.permutations(Permutation::new(first)?, Permutation::new(second)?)
            }
        };
        let design = builder.build()?;
        self.seal.check_code(&design.code())?;
        Ok(design)
    }
}
