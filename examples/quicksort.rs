//! Analyses quicksort through the library: `cargo run --release --example quicksort`.

use luo::{Content, Error, Workbench};

const PROGRAM: &str = "
type Perm = epsilon | Perm min(key) Perm;  key = Latom(1);
procedure quicksort(p : Perm);
case p of (l, pivot, r) : begin charge size(l) + size(r); quicksort(l); quicksort(r) end end;";

fn main() -> Result<(), Error> {
    let mut bench = Workbench::default();
    bench.run(PROGRAM)?;
    for answer in bench.run("mean quicksort 1..5\nasympt quicksort")? {
        match answer.content() {
            Content::Values(rows) => {
                for (n, mean) in rows.iter().filter_map(|(n, mean)| Some((n, mean.as_ref()?))) {
                    println!("sorting {n} keys takes {mean} comparisons on average");
                }
            }
            Content::Expansion(expansion) => {
                for class in &expansion.classes {
                    let formula = class.exact.as_ref().unwrap_or(&class.formula);
                    println!("in general, about {formula}\nin LaTeX, {}", formula.latex());
                    println!("for a million keys, about {:.0}", formula.evaluate(&[("n", 1e6)]).unwrap_or(f64::NAN));
                }
            }
            _ => print!("{answer}"),
        }
    }
    Ok(())
}
