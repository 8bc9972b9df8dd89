//! What termination costs: the true rate of short streams, tail included, for several spans.

use pff_staircase::{Design, Error, Parameters};

fn main() -> Result<(), Error> {
    let lengths = [1, 4, 12, 100, 1000];
    println!("blocks  {lengths:6?}");
    for span in [1, 3, 7] {
        let code = Design::builder(Parameters::new(162, 3))
            .span(span)
            .build()?
            .code();
        let rates = lengths
            .map(|blocks| code.information_bits(blocks) as f64 / code.stream_bits(blocks) as f64);
        println!("span {span}  {rates:6.4?}");
    }
    Ok(())
}
