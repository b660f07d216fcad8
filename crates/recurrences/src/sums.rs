//! Sums whose terms factor: into running sums, which cost one step for each n, and into convolutions.

use crate::book::{Book, Entry, Origin, Rule};
use crate::term::{Form, Function, Index, N, SequenceId, Term};

const MAX_PRODUCTS: usize = 200;
const MAX_POWER: i64 = 12;
/// So many terms may be taken from one end of a sum, or written out.
const MAX_PEELED: i64 = 8;

/// A product of a factor without the index k, one in k alone, and one in j = n − k alone.
pub(crate) type Factors = [Term; 3];

struct Separation {
    index: Index,
    /// The index that stands for n − k, if a factor may be in that.
    reflected: Option<Index>,
}

fn products(a: &[Factors], b: &[Factors]) -> Option<Vec<Factors>> {
    let pairs = a.iter().flat_map(|a| b.iter().map(move |b| [0, 1, 2].map(|i| a[i].times(&b[i]))));
    (a.len() * b.len() <= MAX_PRODUCTS).then(|| pairs.collect())
}

impl Separation {
    fn split(&self, term: &Term) -> Option<Vec<Factors>> {
        let at = |position: usize, factor: Term| {
            Some(vec![[0, 1, 2].map(|own| if own == position { factor.clone() } else { term.number(1) })])
        };
        let is_only_in = |term: &Term, index: Index| !term.has_index(&|own| own != index);
        if !term.uses(self.index) || is_only_in(term, self.index) {
            return at(term.uses(self.index).into(), term.clone());
        }
        if let Some(j) = self.reflected {
            let reflected = term.substituted(self.index, &term.with(Form::Index(N)).minus(&term.with(Form::Index(j))));
            if is_only_in(&reflected, j) {
                return at(2, reflected);
            }
        }
        let all = |factors: &[Term]| {
            factors.iter().try_fold(at(0, term.number(1))?, |product, factor| products(&product, &self.split(factor)?))
        };
        let small = |term: &Term| {
            term.line(N).filter(|(slope, _)| *slope == 0).map(|line| line.1).filter(|value| value.abs() <= MAX_POWER)
        };
        match &*term.form {
            Form::Sum(terms) => Some(terms.iter().map(|term| self.split(term)).collect::<Option<Vec<_>>>()?.concat()),
            Form::Product(factors) => all(factors),
            Form::Reciprocal(of) => match &self.split(of)?[..] {
                [only] => Some(vec![only.each_ref().map(Term::recip)]),
                _ => None,
            },
            Form::Power([base, exponent]) if base.is_constant() => {
                let power = |[a, b, c]: &Factors| term.with(Form::Power([base.clone(), a.times(b).times(c)]));
                let unreflected = Self { reflected: None, ..*self }.split(exponent)?;
                let powers: Vec<Term> = unreflected.iter().map(power).collect();
                if powers.len() > 1 { all(&powers) } else { None }
            }
            Form::Power([base, exponent]) => match small(exponent)? {
                power @ 0.. => all(&vec![base.clone(); power as usize]),
                power => all(&vec![base.recip(); -power as usize]),
            },
            Form::Apply(Function::Binomial, sides) => match (small(&sides[1]), self.reflected) {
                (Some(count @ 0..), _) => {
                    all(&Vec::from_iter((0..count).map(|i| sides[0].shifted(-i).times(&term.number(i + 1).recip()))))
                }
                (_, None) => None,
                _ => {
                    let below = [sides[1].clone(), sides[0].minus(&sides[1]).shifted(0)]
                        .map(|side| side.apply(Function::InverseFactorial));
                    all(&[[sides[0].apply(Function::Factorial)].as_slice(), &below].concat())
                }
            },
            _ => None,
        }
    }
}

/// A sum over k from a constant to n less a constant, as a sum of products of a factor in n and a convolution.
pub(crate) struct Convolutions {
    /// Each is in `N`.
    pub(crate) products: Vec<Factors>,
    /// The least k, and the least n − k.
    pub(crate) least: [i64; 2],
}

impl Convolutions {
    pub(crate) fn of(term: &Term) -> Option<Self> {
        let Form::Over { is_product: false, index, parts: [body, first, last] } = &*term.form else { return None };
        let ((0, first), (1, last)) = (first.line(N)?, last.line(N)?) else { return None };
        let j = Index::MAX - index;
        let products = Separation { index: *index, reflected: Some(j) }.split(body)?;
        let renamed = |[outer, left, right]: Factors| [outer, left.renamed(*index), right.renamed(j)];
        Some(Self { products: products.into_iter().map(renamed).collect(), least: [first, -last] })
    }
}

impl Book {
    /// A term as a sum of products of a coefficient and at most one value or sum that is not known outright.
    pub(crate) fn summands(&self, term: &Term) -> Option<Vec<(Term, Option<Term>)>> {
        self.summands_with(term, &|_| false)
    }

    /// The same, where the values that pass a test count as not known.
    pub(crate) fn summands_with(&self, term: &Term, test: &dyn Fn(&Term) -> bool) -> Option<Vec<(Term, Option<Term>)>> {
        let is_unknown = |term: &Term| self.has_unknown(term) || term.parts().into_iter().any(test);
        match &*term.form {
            _ if !is_unknown(term) => Some(vec![(term.clone(), None)]),
            Form::Value(..) | Form::Over { is_product: false, .. } => Some(vec![(term.number(1), Some(term.clone()))]),
            Form::Sum(terms) => {
                Some(terms.iter().map(|term| self.summands_with(term, test)).collect::<Option<Vec<_>>>()?.concat())
            }
            Form::Product(factors) => {
                let (unknown, known): (Vec<_>, Vec<_>) = factors.iter().partition(|factor| is_unknown(factor));
                let [unknown] = unknown[..] else { return None };
                let scaled = |(c, core): (Term, _)| (known.iter().fold(c, |c, factor| c.times(factor)), core);
                Some(self.summands_with(unknown, test)?.into_iter().map(scaled).collect())
            }
            _ => None,
        }
    }

    /// The sum or the product of a term in `N`, from a first index up to another.
    fn running(&mut self, term: &Term, is_product: bool, first: i64, last: &Term) -> Term {
        let id = self.entries.len();
        let before = term.with(Form::Value(id, term.with(Form::Index(N)).shifted(-1)));
        let rules = vec![Rule::plain(id, if is_product { before.times(term) } else { before.plus(term) })];
        self.entries.push(Entry {
            start: first,
            is_recursive: true,
            rules,
            ..Entry::new("sum", term.span, Origin::Running(is_product.into()))
        });
        let last = if last
            .affine()
            .is_some_and(|last| last.slopes.values().chain([&last.constant]).all(|c| *c.denominator_ref() == 1))
        {
            last.clone()
        } else {
            last.apply(Function::Floor)
        };
        term.with(Form::Value(id, last))
    }

    fn with_running_sums(&mut self, term: &Term) -> Term {
        let term = term.map(|part| self.with_running_sums(part));
        let Form::Over { is_product, index, parts: [body, first, last] } = &*term.form else { return term };
        let join = |parts| term.with(if *is_product { Form::Product(parts) } else { Form::Sum(parts) });
        let is_whole = |end: &Term| end.line(N).is_some();
        if let Some((0, length @ ..MAX_PEELED)) = last.minus(first).line(N).filter(|_| is_whole(first)) {
            return join((0..=length).map(|k| body.substituted(*index, &first.shifted(k))).collect());
        }
        let Some((0, start)) = first.line(N).filter(|_| !last.is_constant()) else { return term };
        // Counted from its other end, the term may factor where it did not.
        let separation = Separation { index: *index, reflected: None };
        let backwards = last.affine().map(|_| first.plus(last).minus(&term.with(Form::Index(*index))));
        let separated = |body: &Term| {
            separation
                .split(body)
                .or_else(|| separation.split(&body.substituted(*index, backwards.as_ref().filter(|_| is_whole(last))?)))
        };
        let summands = self.summands(body).filter(|_| !is_product).map_or(vec![body.clone()], |summands| {
            summands.into_iter().map(|(c, core)| core.map_or(c.clone(), |core| c.times(&core))).collect()
        });
        let Some(products) = summands.iter().map(separated).collect::<Option<Vec<_>>>().map(|all| all.concat()) else {
            return term;
        };
        match (is_product, &products[..]) {
            (true, [[outer, inner, _]]) if outer.is_constant() => {
                self.running(&outer.times(&inner.renamed(*index)), true, start, last)
            }
            (true, _) => term,
            (false, _) => {
                let sum = |[outer, inner, _]: &Factors| {
                    outer.times(&self.running(&inner.renamed(*index), false, start, last))
                };
                join(products.iter().map(sum).collect())
            }
        }
    }

    /// Prepares the rules of a sequence that was just read.
    pub(crate) fn reduce(&mut self, id: SequenceId) {
        for position in 0..self[id].rules.len() {
            let mut rule = self[id].rules[position].clone();
            rule.peeled = peeled(&rule.peeled, id, (rule.step, rule.offset), &mut rule.from);
            rule.reduced = self.with_running_sums(&rule.peeled);
            self.entries[id].rules[position] = rule;
        }
    }
}

/// Takes out of each sum the end terms that have the value which the rule gives. `from` rises to where they exist.
fn peeled(term: &Term, id: SequenceId, own: (i64, i64), from: &mut i64) -> Term {
    let Form::Over { is_product: false, index, parts: [body, first, last] } = &*term.form else {
        return term.map(|part| peeled(part, id, own, from));
    };
    let Some((slope @ 1.., length)) = last.minus(first).line(N).filter(|_| first.line(N).is_some()) else {
        return term.clone();
    };
    let (mut ends, mut terms) = ([first.clone(), last.clone()], Vec::new());
    for (end, step) in ends.iter_mut().zip([1, -1]) {
        while terms.len() < MAX_PEELED as usize {
            let taken = body.substituted(*index, end);
            let reaches = |at: &Term| at.line(N).is_some_and(|(step, offset)| step == own.0 && offset >= own.1);
            if !taken
                .values()
                .zip(body.values())
                .any(|((other, at), (_, inner))| other == id && reaches(at) && inner.uses(*index))
            {
                break;
            }
            terms.push(taken);
            *end = end.shifted(step);
        }
    }
    if terms.is_empty() {
        return term.clone();
    }
    *from = (*from).max((terms.len() as i64 - 1 - length + slope - 1).div_euclid(slope));
    let [first, last] = ends;
    terms.push(term.with(Form::Over { is_product: false, index: *index, parts: [body.clone(), first, last] }));
    term.with(Form::Sum(terms))
}
