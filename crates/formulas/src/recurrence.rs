//! A recurrence as a reader would write it.

use luo_notation::Formula;
use luo_polynomials::factored_in;
use luo_series::Recurrence;

/// The term in `name(n)`, and the sum of the earlier ones that it equals.
pub fn sides(recurrence: &Recurrence, name: &str) -> (Formula, Formula) {
    let leading = recurrence.polynomials[0].iter().rfind(|c| **c != 0);
    let sign = if leading.is_some_and(|c| *c < 0) { -1 } else { 1 };
    let term = |k: usize| {
        let (content, factors) = factored_in(&recurrence.polynomials[k], "n");
        let index = Formula::sum([Formula::symbol("n"), Formula::exact(-(k as i64))]);
        let sign = Formula::exact(if k == 0 { sign } else { -sign });
        Formula::product([sign, Formula::exact(content), factors, Formula::Call(name.into(), vec![index])])
    };
    let earlier = (1..=recurrence.order()).filter(|&k| recurrence.polynomials[k].iter().any(|c| *c != 0));
    (term(0), Formula::sum(earlier.map(term)))
}
