use std::fmt;
use std::str::FromStr;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use crate::Error;

const VARIABLE: &str = "STAIRCASE_ISA";
const UNSET: u8 = u8::MAX;

/// Holds `UNSET` or the discriminant of a set that the CPU supports.
static ACTIVE: AtomicU8 = AtomicU8::new(UNSET);

/// A family of kernels. Each set includes the CPU features of those before it, and all give
/// identical results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum InstructionSet {
    /// Plain Rust, for any target.
    Portable,
    /// x86-64 with `avx2`, `bmi1`, `bmi2`, `lzcnt`, `popcnt` and `pclmulqdq`.
    Avx2,
    /// All of [`Avx2`](Self::Avx2), with `avx512f`, `avx512bw`, `avx512dq`, `avx512vl`,
    /// `avx512cd`, `avx512vbmi`, `avx512vbmi2`, `avx512vpopcntdq`, `gfni` and `vpclmulqdq`.
    Avx512,
}

impl InstructionSet {
    const ALL: [Self; 3] = [Self::Portable, Self::Avx2, Self::Avx512];

    /// The set in use: the last one [forced](Self::force), or else a valid choice
    /// [from the environment](Self::from_env), or else the best that the CPU has.
    ///
    /// The CPU always supports the result, and unsafe code may rely on that.
    #[inline]
    pub fn active() -> Self {
        match Self::ALL.get(usize::from(ACTIVE.load(Relaxed))) {
            Some(&set) => set,
            None => Self::initialize(),
        }
    }

    #[cold]
    fn initialize() -> Self {
        let set = Self::from_env().ok().flatten().unwrap_or_else(Self::best);
        // A concurrent `force` wins.
        match ACTIVE.compare_exchange(UNSET, set as u8, Relaxed, Relaxed) {
            Ok(_) => set,
            Err(forced) => Self::ALL[usize::from(forced)],
        }
    }

    /// Makes this the active set of the whole process.
    ///
    /// # Errors
    /// [`Error::UnsupportedInstructionSet`] if the CPU lacks it.
    pub fn force(self) -> Result<(), Error> {
        ACTIVE.store(self.checked()? as u8, Relaxed);
        Ok(())
    }

    /// The set that the environment variable `STAIRCASE_ISA` names, unless it is unset or empty.
    ///
    /// # Errors
    /// [`Error::UnknownInstructionSet`] or [`Error::UnsupportedInstructionSet`].
    pub fn from_env() -> Result<Option<Self>, Error> {
        std::env::var_os(VARIABLE)
            .filter(|name| !name.is_empty())
            .map(|name| name.to_string_lossy().parse().and_then(Self::checked))
            .transpose()
    }

    /// Whether the CPU has every feature of this set.
    pub fn is_supported(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        macro_rules! detected {
            ($($feature:tt)*) => { $(std::arch::is_x86_feature_detected!($feature))&&* };
        }
        match self {
            Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => detected!("avx2" "bmi1" "bmi2" "lzcnt" "popcnt" "pclmulqdq"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                Self::Avx2.is_supported()
                    && detected!("avx512f" "avx512bw" "avx512dq" "avx512vl" "avx512cd")
                    && detected!("avx512vbmi" "avx512vbmi2" "avx512vpopcntdq" "gfni" "vpclmulqdq")
            }
            #[cfg(not(target_arch = "x86_64"))]
            _ => false,
        }
    }

    /// The sets that the CPU supports, slowest first.
    pub fn supported() -> Vec<Self> {
        Self::ALL
            .into_iter()
            .filter(|set| set.is_supported())
            .collect()
    }

    fn best() -> Self {
        Self::ALL
            .into_iter()
            .rfind(|set| set.is_supported())
            .unwrap_or(Self::Portable)
    }

    fn checked(self) -> Result<Self, Error> {
        if self.is_supported() {
            return Ok(self);
        }
        Err(Error::UnsupportedInstructionSet {
            requested: self,
            best: Self::best(),
        })
    }

    fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }
}

impl fmt::Display for InstructionSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for InstructionSet {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL
            .into_iter()
            .find(|set| set.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownInstructionSet { name: name.into() })
    }
}
