//! What every saved design is checked against.

use serde::{Deserialize, Serialize};

use crate::{Code, Error};

/// The format, version and [fingerprint](Code::fingerprint) of a saved design.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Seal {
    format: String,
    version: u32,
    /// In hexadecimal, since many JSON readers round 64-bit numbers.
    fingerprint: String,
}

impl Seal {
    /// Seals a design whose code is `code`.
    pub fn new(format: &str, version: u32, code: &Code) -> Self {
        Self {
            format: format.to_owned(),
            version,
            fingerprint: fingerprint(code),
        }
    }

    /// Checks, before a design is rebuilt, that it has this format and a version up to `newest`.
    ///
    /// # Errors
    ///
    /// [`Error::SavedDesign`] if not.
    pub fn check_format(&self, format: &str, newest: u32) -> Result<(), Error> {
        let reason = if self.format != format {
            format!("its format is {:?}, not {format:?}", self.format)
        } else if !(1..=newest).contains(&self.version) {
            format!(
                "it has version {}, and this release reads up to {newest}; upgrade",
                self.version
            )
        } else {
            return Ok(());
        };
        Err(Error::SavedDesign { reason })
    }

    /// Checks that a rebuilt design encodes as the saved one did.
    ///
    /// # Errors
    ///
    /// [`Error::SavedDesign`] if not.
    pub fn check_code(&self, code: &Code) -> Result<(), Error> {
        if self.fingerprint == fingerprint(code) {
            return Ok(());
        }
        let reason = "it does not encode as its fingerprint says; it was edited or damaged, so save it again";
        Err(Error::SavedDesign {
            reason: reason.to_owned(),
        })
    }
}

fn fingerprint(code: &Code) -> String {
    format!("{:016x}", code.fingerprint())
}
