//! The parameters that all BCH-based families share.

use bch_codes::BchCode;

use crate::Error;

const FIELD_DEGREES: std::ops::RangeInclusive<u32> = 3..=16;

/// The block size and the BCH component code of a staircase code.
///
/// ```
/// use staircase_core::{Parameters, conventional};
///
/// let parameters = Parameters::new(128, 2).with_extended(true);
/// assert_eq!(conventional::code(parameters)?.rate(), 111.0 / 128.0);
/// # Ok::<(), staircase_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub struct Parameters {
    size: usize,
    radius: usize,
    field_degree: Option<u32>,
    primitive_polynomial: Option<u32>,
    extended: bool,
}

impl Parameters {
    /// The largest block size.
    pub const MAX_SIZE: usize = 4096;
    /// The largest decoding radius.
    pub const MAX_RADIUS: usize = 12;

    /// Blocks of `size` rows (the paper's M), whose words each correct `radius` errors (t).
    #[must_use]
    pub const fn new(size: usize, radius: usize) -> Self {
        Self {
            size,
            radius,
            field_degree: None,
            primitive_polynomial: None,
            extended: false,
        }
    }

    /// Sets the degree m of the field. The default is the degree of the primitive polynomial, if
    /// one is set, or else the smallest that fits.
    #[must_use]
    pub const fn with_field_degree(mut self, field_degree: u32) -> Self {
        self.field_degree = Some(field_degree);
        self
    }

    /// Sets the field's primitive polynomial; bit i is the coefficient of xⁱ.
    #[must_use]
    pub const fn with_primitive_polynomial(mut self, polynomial: u32) -> Self {
        self.primitive_polynomial = Some(polynomial);
        self
    }

    /// Ends each word with an overall parity bit.
    #[must_use]
    pub const fn with_extended(mut self, extended: bool) -> Self {
        self.extended = extended;
        self
    }

    /// The rows of a block, M.
    pub const fn size(&self) -> usize {
        self.size
    }

    /// The errors that one word corrects, t.
    pub const fn radius(&self) -> usize {
        self.radius
    }

    /// The field degree m, if it was set.
    pub const fn field_degree(&self) -> Option<u32> {
        self.field_degree
    }

    /// The primitive polynomial, if it was set.
    pub const fn primitive_polynomial(&self) -> Option<u32> {
        self.primitive_polynomial
    }

    /// Whether words end with an overall parity bit.
    pub const fn is_extended(&self) -> bool {
        self.extended
    }

    /// The BCH code for a family whose longest words have `length(size, r)` bits and whose blocks need
    /// at least `min_size(r)` rows, r being the parity bits of a word.
    ///
    /// # Errors
    ///
    /// If the size or the radius is past its limit, the words do not fit the field, the parity
    /// does not fit the block, or the polynomial is not primitive.
    pub fn component(
        &self,
        length: impl Fn(usize, usize) -> usize,
        min_size: impl Fn(usize) -> usize,
    ) -> Result<BchCode, Error> {
        Error::check_range("size", self.size, 1..=Self::MAX_SIZE)?;
        Error::check_range("t", self.radius, 1..=Self::MAX_RADIUS)?;
        let max_length = |degree: u32| (1 << degree) - usize::from(!self.extended);
        let degree_for = |size| {
            let smallest = || {
                FIELD_DEGREES
                    .into_iter()
                    .find(|&m| length(size, self.redundancy(m)) <= max_length(m))
            };
            let of_polynomial = self
                .primitive_polynomial
                .map(|polynomial| polynomial.max(1).ilog2());
            self.field_degree
                .or(of_polynomial)
                .or_else(smallest)
                .unwrap_or(*FIELD_DEGREES.end())
        };
        let field_degree = degree_for(self.size);
        let degrees = *FIELD_DEGREES.start() as usize..=*FIELD_DEGREES.end() as usize;
        Error::check_range(
            "m (the degree of the primitive polynomial)",
            field_degree as usize,
            degrees,
        )?;

        let (size, redundancy) = (self.size, self.redundancy(field_degree));
        if size < min_size(redundancy) {
            // A larger size may need a larger field, and so more parity.
            let fits = |&size: &usize| size >= min_size(self.redundancy(degree_for(size)));
            let min_size = (size..Self::MAX_SIZE).find(fits).unwrap_or(Self::MAX_SIZE);
            return Err(Error::SizeTooSmall {
                size,
                redundancy,
                min_size,
            });
        }
        let (length, max_length) = (length(size, redundancy), max_length(field_degree));
        if length > max_length {
            return Err(Error::FieldTooSmall {
                size,
                length,
                field_degree,
                max_length,
            });
        }
        let mut builder = BchCode::builder(field_degree, self.radius).extended(self.extended);
        if let Some(polynomial) = self.primitive_polynomial {
            builder = builder.primitive_polynomial(polynomial);
        }
        Ok(builder.length(length).build()?)
    }

    /// The BCH code for a family with self-protection, whose longest words span two blocks and 2r
    /// bits of redundancy.
    ///
    /// # Errors
    ///
    /// As [`component`](Self::component): words have 2M + 2r bits, and M must exceed 2r.
    pub fn self_protected_component(&self) -> Result<BchCode, Error> {
        self.component(
            |size, redundancy| 2 * (size + redundancy),
            |redundancy| 2 * redundancy + 1,
        )
    }

    /// These parameters with the field of `component` spelled out, so that they name the same code
    /// whatever the defaults.
    #[must_use]
    pub fn resolved_by(self, component: &BchCode) -> Self {
        self.with_field_degree(component.field_degree())
            .with_primitive_polynomial(component.primitive_polynomial())
    }

    /// The number of conjugates of α¹…α²ᵗ, plus the extension bit.
    fn redundancy(&self, field_degree: u32) -> usize {
        let order = (1usize << field_degree) - 1;
        let conjugates = (1..=2 * self.radius)
            .flat_map(|root| (0..field_degree).map(move |doubling| (root << doubling) % order));
        conjugates.collect::<std::collections::BTreeSet<_>>().len() + usize::from(self.extended)
    }
}
