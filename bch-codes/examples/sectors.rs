//! Protects 512-byte flash sectors against four bit errors each, and repairs a damaged copy.

use bch_codes::{BchCode, Error};

const SECTOR_BYTES: usize = 512;
const SECTORS: usize = 8;

fn main() -> Result<(), Error> {
    let full = BchCode::builder(13, 4).extended(true);
    let redundancy = full.clone().build()?.redundancy();
    let code = full.length(8 * SECTOR_BYTES + redundancy).build()?;
    println!("{code:?}");

    let data: Vec<u8> = (0..=255).cycle().take(SECTORS * SECTOR_BYTES).collect();
    let mut parities = vec![0; SECTORS * code.parity_bytes()];
    code.encode_batch(&data, &mut parities)?;

    // Four errors in sector 1, and one too many in sector 6.
    let mut read = data.clone();
    read[SECTOR_BYTES + 100] ^= 0b0000_1111;
    read[6 * SECTOR_BYTES + 7] ^= 0b0001_1111;

    let report = code.decode_batch(&mut read, &mut parities)?;
    println!("corrected {} bits", report.corrected_bits());
    println!("lost sectors {:?}", report.failed());
    assert_eq!(read[..6 * SECTOR_BYTES], data[..6 * SECTOR_BYTES]);
    Ok(())
}
