//! The coefficients of a series class by class, from the contributions of its dominant points.

use crate::answer::Singularity;
use crate::contribution::{Contribution, Direction, Dominant};
use crate::failure::{Failure, Outcome, give_up};
use crate::form::{Form, Forms};
use crate::scale::{Depth, Essential, Monomial, Series, trend};
use luo_numbers::{Complex, Cost, Real};
use luo_series::{Scaling, Table};
use luo_system::{Id, Node, System};
use malachite::base::num::arithmetic::traits::Lcm;
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

const MAX_PERIOD: usize = 20_000;

/// How many times a class may pass over singularities that do not reach it.
const MAX_PASSES: usize = 8;
const MAX_ENDLESS_PASSES: usize = 3;
/// Adding one term of one singularity to one class.
const TERM_SECONDS: f64 = 2e-6;

/// A pointwise series.
#[derive(Clone)]
pub(crate) struct PointwiseSeries {
    pub(crate) system: Arc<System>,
    pub(crate) root: Id,
    /// If its first singularities were found to add nothing to a class: how many circles of them to leave aside.
    pub(crate) skip: Option<usize>,
}

/// Finds the dominant points; `None` for a polynomial.
pub(crate) type Method<'a> = &'a dyn Fn(&PointwiseSeries, Depth) -> Outcome<Option<Dominant>>;

/// A class of sizes whose expansion is a formula in a saddle point, and no series in n.
pub(crate) struct InR {
    pub(crate) residue: usize,
    pub(crate) modulus: usize,
    pub(crate) subject: PointwiseSeries,
    pub(crate) radius: Option<Real>,
}

#[derive(Default)]
pub(crate) struct Classes {
    /// `None` also for the classes of `in_r`.
    pub(crate) forms: Forms,
    pub(crate) in_r: Vec<InR>,
    pub(crate) report: Option<Singularity>,
}

pub(crate) fn of(system: &Arc<System>, root: Id, method: Method, depth: Depth) -> Outcome<Classes> {
    ClassSearch { method, depth, behind: RefCell::default() }.classes(
        &PointwiseSeries { system: system.clone(), root, skip: None },
        (0, 1),
        MAX_PASSES,
    )
}

pub(crate) fn common_period(periods: impl IntoIterator<Item = usize>) -> Outcome<usize> {
    match periods.into_iter().try_fold(1usize, |lcm, period| Some(lcm.lcm(period)).filter(|&lcm| lcm <= MAX_PERIOD)) {
        Some(period) => Ok(period),
        None => give_up(format!("the period of these terms is more than {MAX_PERIOD}; ask for fewer")),
    }
}

type Found = Outcome<Option<Rc<Dominant>>>;

struct ClassSearch<'a> {
    method: Method<'a>,
    depth: Depth<'a>,
    /// What lies behind so many circles of the subject in hand, which many of its classes may ask for.
    behind: RefCell<Vec<(PointwiseSeries, Found)>>,
}

impl ClassSearch<'_> {
    fn dominant(&self, subject: &PointwiseSeries) -> Found {
        let is_same = |other: &PointwiseSeries| {
            Arc::ptr_eq(&other.system, &subject.system) && (other.root, other.skip) == (subject.root, subject.skip)
        };
        if let Some((_, found)) = self.behind.borrow().iter().find(|(other, _)| is_same(other)) {
            return found.clone();
        }
        let found = (self.method)(subject, self.depth).map(|found| found.map(Rc::new));
        self.behind.borrow_mut().extend(subject.skip.map(|_| (subject.clone(), found.clone())));
        found
    }

    /// Right on the sizes that are `wanted.0` modulo `wanted.1`; the number of forms is a multiple of that.
    fn classes(&self, subject: &PointwiseSeries, wanted: (usize, usize), passes: usize) -> Outcome<Classes> {
        let nothing = Classes { forms: vec![None; wanted.1], ..Classes::default() };
        let dominant = match self.dominant(subject) {
            Err(Failure::SaddleInR { radius }) if passes < MAX_PASSES => {
                let class = InR { residue: wanted.0, modulus: wanted.1, subject: subject.clone(), radius };
                return Ok(Classes { in_r: vec![class], ..nothing });
            }
            other => other?,
        };
        let Some(dominant) = dominant else { return Ok(nothing) };
        let (mut forms, mut in_r) =
            (combined(&dominant.contributions, &dominant.radius, wanted, self.depth)?, Vec::new());
        let period = forms.len();
        let is_unreached = |&residue: &usize| forms[residue].as_ref().is_some_and(|form| form.real_terms().is_empty());
        let unreached: Vec<usize> = (wanted.0..period).step_by(wanted.1).filter(is_unreached).collect();
        let start = 128 + 2 * subject.system.horizon(&[subject.root]);
        let mut table = Table::new(subject.system.clone(), vec![subject.root], Scaling::Plain);
        let support = if unreached.is_empty() {
            Vec::new()
        } else {
            table.support(0, 2 * start + 8 * period, self.depth.budget)?
        };
        for residue in unreached {
            let replacement = match support.iter().any(|n| *n >= start && n % period == residue) {
                false => Classes { forms: vec![None; period], ..Classes::default() },
                true => self.behind(subject, &dominant, (residue, period), passes)?,
            };
            in_r.extend(replacement.in_r);
            let form = |n: usize| {
                let from = if n % period == residue { &replacement.forms } else { &forms };
                from[n % from.len()].clone()
            };
            forms = (0..common_period([forms.len(), replacement.forms.len()])?).map(form).collect();
        }
        Ok(Classes { forms, in_r, report: Some(dominant.report.clone()) })
    }

    /// A class that the dominant points add nothing to, as far as they are known. That is all the way if they are
    /// exact, or if the system can be cut down to a part that does not have them.
    fn behind(
        &self,
        subject: &PointwiseSeries,
        dominant: &Dominant,
        class: (usize, usize),
        passes: usize,
    ) -> Outcome<Classes> {
        // A quotient of exponentials has poles without end, and each pass takes longer than the last.
        let is_rational = subject.system.degrees(&[subject.root])[subject.root.index()].is_some();
        let Some(passes) = passes.checked_sub(1).filter(|_| is_rational || subject.skip < Some(MAX_ENDLESS_PASSES))
        else {
            return Err(Failure::Cancelling { residue: class.0, modulus: class.1 });
        };
        let mut failure = Failure::TooShort;
        let (system, root) = subject.system.restricted(subject.root, class.0, class.1);
        let functions = |system: &System, root: Id| {
            let is_function = |id: &Id| matches!(system[*id], Node::Inverse(_) | Node::Log(_) | Node::Exp(_));
            system.reachable(&[root]).into_iter().filter(is_function).count()
        };
        let is_cut_down = subject.skip.is_none() && functions(&system, root) < functions(&subject.system, subject.root);
        if !is_cut_down && cancels_exactly(&dominant.contributions, class.0, self.depth) {
            // Poles that cancel in every class are no circle of singularities.
            let is_singular = dominant.contributions.iter().any(|part| !part.series.terms().is_empty());
            let skip = Some(subject.skip.unwrap_or(0) + usize::from(is_singular));
            match self.classes(&PointwiseSeries { skip, ..subject.clone() }, class, passes) {
                Err(own) if !own.is_interrupt() && !matches!(own, Failure::Cancelling { .. }) => failure = own,
                other => return other,
            }
        }
        if root == subject.root || subject.skip.is_some() {
            return Err(failure);
        }
        self.classes(&PointwiseSeries { system: Arc::new(system), root, skip: None }, class, passes)
    }
}

/// For contributions whose series have no term in this class: whether they are poles, or come from exact terms whose
/// sum over the class is 0.
fn cancels_exactly(contributions: &[Contribution], residue: usize, depth: Depth) -> bool {
    let mut terms = Vec::new();
    for part in contributions.iter().filter(|part| part.series.order().is_some() || part.exponent.size().is_some()) {
        let (Some((exponent, amplitude)), &Direction::Turn(turn, order)) = (&part.source, &part.direction) else {
            return false;
        };
        let amplitude = amplitude.scaled(&Complex::root_of_unity(turn * residue as u64, order, depth.precision).conj());
        terms.extend((order > 2).then(|| (exponent.conj(), amplitude.conj())));
        terms.push((exponent.clone(), amplitude));
    }
    Essential::from_iter(terms).is_zero()
}

/// Adds up the contributions for each wanted residue. Those whose exponents have the largest real part make the form.
pub(crate) fn combined(
    contributions: &[Contribution],
    radius: &Real,
    wanted: (usize, usize),
    depth: Depth,
) -> Outcome<Forms> {
    let mut levels: Vec<(Series, Vec<&Contribution>)> = Vec::new();
    for part in contributions {
        let [real, _] = part.exponent.parts();
        match levels.iter_mut().find(|(other, _)| other.agrees_with(&real)) {
            Some((_, parts)) => parts.push(part),
            None => levels.push((real, vec![part])),
        }
    }
    levels.retain(|(_, parts)| parts.iter().any(|part| part.series.size().is_some()));
    levels.sort_by(|a, b| trend(&b.0.minus(&a.0)));
    let levels: Vec<Height> =
        levels.into_iter().map(|(exponent, parts)| Height::new(exponent, &parts, depth)).collect();
    let all = || levels.iter().flat_map(|level| &level.parts);
    let period = common_period(all().map(|part| luo_numbers::index(part.turn.1)).chain([wanted.1]))?;
    let terms = all().map(|part| part.series.terms().len()).sum::<usize>() * (period / wanted.1);
    let what = format_args!("adding up the singularities of period {period}");
    depth.budget.afford(Cost::time(terms as f64 * TERM_SECONDS), what, "fewer terms")?;

    let (growth, mut roots) = (radius.recip(), HashMap::new());
    let mut forms = vec![Some(Form::new(growth.clone(), Series::default(), Series::default())); period];
    for residue in (wanted.0..period).step_by(wanted.1) {
        depth.budget.check()?;
        let mut rotation = |(turn, order): (u64, u64)| {
            let root = |&(turn, order): &(u64, u64)| Complex::root_of_unity(turn, order, depth.precision).conj();
            roots.entry((turn * residue as u64 % order, order)).or_insert_with_key(root).clone()
        };
        let mut each = levels.iter().map(|level| level.form(&growth, &mut rotation));
        if let Some(first) = each.next() {
            forms[residue] = Some(Form { minor: each.collect(), ..first });
        }
    }
    Ok(forms)
}

/// The contributions whose exponents have one real part, as far as the depth goes below the largest of them.
struct Height {
    exponent: Series,
    order: Option<Monomial>,
    parts: Vec<TurningPart>,
}

/// It adds the real part of ω^(−n) e^(−iφ) S, where ω is a fraction of a turn.
struct TurningPart {
    turn: (u64, u64),
    phase: Series,
    series: Series,
}

impl Height {
    fn new(exponent: Series, parts: &[&Contribution], depth: Depth) -> Self {
        let all = || parts.iter().map(|part| &part.series);
        let largest = all().filter_map(Series::size).min().filter(|_| parts.len() > 1);
        let floor = largest.map(|largest| largest.modulus().times(&Monomial::whole(depth.order as i64)));
        let is_cut = all().any(|series| series.truncated(floor.clone()).terms().len() < series.terms().len());
        let order = all().filter_map(Series::order).cloned().chain(floor.filter(|_| is_cut)).min();
        let part = |part: &&Contribution| {
            let (turn, angle) = match &part.direction {
                Direction::Turn(turn, order) => ((*turn, *order), Series::default()),
                Direction::Angle(angle) => ((0, 1), Series::term(Monomial::whole(-1), angle.clone().into())),
            };
            let copies = depth.integer(if part.direction.is_real() { 1 } else { 2 });
            TurningPart {
                turn,
                phase: angle.minus(&part.exponent.parts()[1]),
                series: part.series.truncated(order.clone()).scaled(&copies),
            }
        };
        let parts = parts.iter().map(part).filter(|part| !part.series.terms().is_empty()).collect();
        Self { exponent, order, parts }
    }

    fn form(&self, growth: &Real, rotation: &mut impl FnMut((u64, u64)) -> Complex) -> Form {
        let (mut steady, mut waves) = (vec![Series::new([], self.order.clone())], Vec::new());
        for TurningPart { turn, phase, series } in &self.parts {
            let whole = series.scaled(&rotation(*turn));
            let half = || whole.scaled(&Complex::integer(1, 64).div_int(2));
            match trend(phase) {
                std::cmp::Ordering::Equal if turn.1 <= 2 => steady.push(whole),
                std::cmp::Ordering::Equal => steady.extend([half(), half().conj()]),
                std::cmp::Ordering::Greater => waves.push((phase.clone(), half())),
                std::cmp::Ordering::Less => waves.push((phase.negated(), half().conj())),
            }
        }
        let form = Form::new(growth.clone(), self.exponent.clone(), Series::sum(&steady));
        Form { waves: Essential::from_iter(waves).terms, ..form }
    }
}
