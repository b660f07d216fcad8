//! A block that is not linear, whose states start with powers of x.

use super::formal::{Linearised, indicial, jacobian, residuals, right_sides, steps_per_order};
use super::matching::{Witnesses, corrections, level, unmatched};
use crate::failure::{Outcome, give_up};
use crate::linear::{Solution, eliminate};
use crate::local::approach::{FAR, NEAR};
use crate::local::expansions::Expansions;
use crate::model::{Accuracy, Point, StrongComponent};
use crate::scale::{Exponent, Monomial, Series};
use luo_numbers::{Complex, Real};
use num_complex::Complex64;

/// The step of the differences that stand for derivatives. Each iteration then gains about this many bits.
const NUDGE_BITS: i64 = 48;

/// The first term of each state.
struct Ansatz {
    scales: Vec<Exponent>,
    /// Rough coefficients.
    guesses: Vec<Complex>,
    /// The states whose first coefficients follow from the equations. The others are free constants.
    determined: Vec<usize>,
}

impl Ansatz {
    /// From the rough values on the way to ζ. A power keeps x u′/u steady, while for a logarithm it falls.
    fn new(expansions: &mut Expansions, block: &StrongComponent) -> Outcome<Self> {
        let (model, depth) = (expansions.model, expansions.depth);
        let Some(approach) = expansions.approach.clone() else {
            return give_up("it is an entire function with no closed form");
        };
        let cone = model.cone(|_, other| other.states == block.states);
        let slopes = |point: &Point<Complex64>, level: i32| -> Outcome<Vec<Complex64>> {
            let taylor = point.taylor(model, &cone, (-f64::from(level)).exp2(), Accuracy::CONVERGENCE, depth.budget)?;
            Ok(block.states.iter().map(|&state| -taylor.series[state][1] / taylor.series[state][0]).collect())
        };
        let (mut scales, mut guesses) = (Vec::new(), Vec::new());
        for ((far, near), &state) in
            slopes(&approach.far, FAR)?.into_iter().zip(slopes(&approach.near, NEAR)?).zip(&block.states)
        {
            let fraction = |q: i64| {
                let p = (near.re * q as f64).round();
                ((near - p / q as f64).norm() < 0.08 / (q * q) as f64 + 0.002).then(|| Exponent::fraction(p as i64, q))
            };
            let scale = match (1..=24).find_map(fraction) {
                _ if near.norm() < 0.02 || near.norm() < 0.7 * far.norm() => Exponent::ZERO,
                Some(scale) => scale,
                None => {
                    return give_up("its differential equations have a singularity that is not of a rational order");
                }
            };
            let guess = approach.near.values[state] * (f64::from(NEAR) * scale.rough().re).exp2();
            guesses.push(Complex::from_f64(guess, depth.precision));
            scales.push(scale);
        }
        let mut ansatz = Self { scales, guesses, determined: Vec::new() };
        // A state that stays bounded is free unless its own equation pins it, as u′ = (1 + u)/x does.
        let a = ansatz.leading(expansions, block, &ansatz.guesses)?.1;
        let is_determined = |&i: &usize| ansatz.scales[i].rough().re < 0.0 || a[i][i].log2_upper() > -6.0;
        ansatz.determined = (0..block.states.len()).filter(is_determined).collect();
        Ok(ansatz)
    }

    /// Rough values of the constants, as far as they are first coefficients.
    fn constants(&self) -> Vec<Complex> {
        (0..self.scales.len()).filter(|i| !self.determined.contains(i)).map(|i| self.guesses[i].clone()).collect()
    }

    fn states(&self, values: &[Complex], order: usize) -> Vec<Series> {
        let state = |(scale, value): (&Exponent, &Complex)| {
            let term = Monomial::power(scale.clone());
            Series::new([(term.clone(), value.clone())], Some(term.times(&Monomial::whole(order as i64))))
        };
        self.scales.iter().zip(values).map(state).collect()
    }

    /// The residuals and Kovalevskaya's matrix, for these first coefficients.
    fn leading(
        &self,
        expansions: &mut Expansions,
        block: &StrongComponent,
        values: &[Complex],
    ) -> Outcome<(Vec<Series>, Vec<Vec<Complex>>)> {
        let (states, depth) = (self.states(values, 1), expansions.depth);
        let residuals = residuals(&states, &right_sides(expansions, block, &states)?, &self.scales, depth);
        Ok((residuals, indicial(&jacobian(expansions, block)?, &self.scales, depth)?))
    }

    /// Newton's iteration on the first coefficients that are determined.
    fn balance(
        &self,
        expansions: &mut Expansions,
        block: &StrongComponent,
        constants: &[Complex],
    ) -> Outcome<Vec<Complex>> {
        let (depth, determined, mut values) = (expansions.depth, &self.determined, self.guesses.clone());
        let free = (0..values.len()).filter(|i| !determined.contains(i));
        free.zip(constants).for_each(|(i, constant)| values[i] = constant.clone());
        for _ in 0..60 {
            let (residuals, a) = self.leading(expansions, block, &values)?;
            let row = |&i: &usize| {
                determined.iter().map(|&j| a[i][j].clone()).chain([-residuals[i].coefficient(&Monomial::ONE)]).collect()
            };
            let Solution { particular: steps, kernel } = eliminate(determined.iter().map(row).collect(), depth.budget)?;
            if !kernel.is_empty()
                || determined
                    .iter()
                    .any(|&i| !residuals[i].converges() || (values[i].contains_zero() && !self.scales[i].is_zero()))
            {
                break;
            }
            // A residual within its radius has been dropped; the inputs' own errors must still reach the coefficients.
            let inherited = a.iter().flatten().map(Complex::log2_radius).fold(8.0 - depth.precision as f64, f64::max);
            let is_settled = determined
                .iter()
                .zip(&steps)
                .all(|(&i, step)| step.log2_upper() < values[i].log2_upper() + inherited + 2.0);
            for (&i, step) in determined.iter().zip(steps) {
                let error = values[i].abs().shifted(inherited as i64 + 6);
                values[i] = if is_settled {
                    values[i].map(|part| part.widened(&error))
                } else {
                    (&values[i] + step).midpoint()
                };
            }
            if is_settled {
                return Ok(values);
            }
        }
        give_up("no balance of dominant terms fits its differential equations")
    }

    /// The states for these values of the constants, to which any that are missing are added as 0.
    fn solution(
        &self,
        expansions: &mut Expansions,
        block: &StrongComponent,
        constants: &mut Vec<Complex>,
    ) -> Outcome<Vec<Series>> {
        let depth = expansions.depth;
        let values = self.balance(expansions, block, constants)?;
        right_sides(expansions, block, &self.states(&values, 1))?;
        let equation = Linearised::new(&jacobian(expansions, block)?, self.scales.clone(), depth)?;
        let floor = Monomial::whole(depth.order as i64);
        // The resonance s = −1 only moves the singularity, and s = 0 is the constants already placed.
        let (free, placed) = (equation.free_terms(Some(&Monomial::ONE), &floor)?, values.len() - self.determined.len());
        constants.resize(placed + free.len(), depth.integer(0));
        let mut states = self.states(&values, depth.order);
        for (terms, constant) in free.iter().zip(&constants[placed..]) {
            states = states.iter().zip(terms).map(|(state, term)| state.plus(&term.scaled(constant))).collect();
        }
        let steps = steps_per_order(
            states.iter().chain(expansions.model.inputs(block).iter().map(|&input| &expansions.series[input])),
        );
        equation.correct(states, &floor, steps, |states, _| {
            Ok(residuals(states, &right_sides(expansions, block, states)?, &self.scales, depth))
        })
    }
}

type Below<'a, 'b> = &'b dyn Fn(&Complex) -> Outcome<Expansions<'a>>;

/// The unknowns of a match: the constants, and ζ if it is to be found.
struct Match<'a, 'b> {
    block: &'b StrongComponent,
    ansatz: Ansatz,
    expansions: Expansions<'a>,
    zeta: Complex,
    constants: Vec<Complex>,
    /// What lies under the block, at another ζ; `None` if ζ is given.
    below: Option<Below<'a, 'b>>,
}

impl Match<'_, '_> {
    fn states(&mut self) -> Outcome<Vec<Series>> {
        self.ansatz.solution(&mut self.expansions, self.block, &mut self.constants)
    }

    /// The derivatives of the misses in each unknown.
    fn columns(&mut self, witnesses: &Witnesses, misses: &[Vec<Complex>; 2]) -> Outcome<Vec<[Vec<Complex>; 2]>> {
        let nudge = Real::integer(1, self.expansions.depth.precision).shifted(-NUDGE_BITS);
        let column = |moved: [Vec<Complex>; 2], step: &Complex| {
            [0, 1].map(|w| moved[w].iter().zip(&misses[w]).map(|(a, b)| ((a - b) / step).midpoint()).collect())
        };
        let mut columns = Vec::new();
        for index in 0..self.constants.len() {
            let (mut moved, step) = (self.constants.clone(), Complex::from(nudge.clone()));
            moved[index] = &moved[index] + &step;
            let states = self.ansatz.solution(&mut self.expansions, self.block, &mut moved)?;
            columns.push(column(witnesses.misses(&states, &self.zeta), &step));
        }
        if let Some(below) = self.below {
            let step = self.zeta.scaled(&nudge);
            let zeta = &self.zeta + &step;
            let states = self.ansatz.solution(&mut below(&zeta)?, self.block, &mut self.constants)?;
            columns.push(column(witnesses.misses(&states, &zeta), &step));
        }
        Ok(columns)
    }

    /// Newton's iteration, until the steps are within what the two witnesses differ by.
    fn run(&mut self) -> Outcome<()> {
        let mut states = self.states()?;
        let (mut reached, mut columns, mut is_far) = (0, Vec::new(), true);
        for _ in 0..30 {
            let needed = level(&self.expansions, &states);
            if needed > reached + 1 {
                (reached, is_far) = (needed, true);
            }
            let witnesses = Witnesses::new(&self.expansions, self.block, &self.zeta, reached)?;
            let misses = witnesses.misses(&states, &self.zeta);
            if is_far {
                columns = self.columns(&witnesses, &misses)?;
            }
            let steps = corrections(&columns, &misses, &self.expansions)?;
            is_far = misses[0].iter().any(|miss| miss.log2_upper() > -16.0);
            let is_settled =
                steps.iter().all(|(step, doubt)| step.log2_upper() <= doubt.log2_upper() || step.contains_zero());
            let is_real = self.zeta.is_real();
            for (unknown, (step, doubt)) in self.constants.iter_mut().chain([&mut self.zeta]).zip(steps) {
                let moved = &*unknown + &step;
                let within_doubt = moved.map(|part| part.widened(&doubt));
                // A constant that is still 0 as far as can be told spares all the terms that it would bring.
                *unknown = match is_settled {
                    true => within_doubt,
                    false if within_doubt.contains_zero() && unknown.is_exact_zero() => continue,
                    false => moved.midpoint(),
                };
            }
            if is_real {
                self.zeta.im = Real::ZERO;
            }
            if is_settled {
                return if is_far { unmatched() } else { Ok(()) };
            }
            if let Some(below) = self.below {
                self.expansions = below(&self.zeta)?;
            }
            states = self.states()?;
        }
        unmatched()
    }
}

/// Returns whether a state blows up.
pub(super) fn solve(expansions: &mut Expansions, block: &StrongComponent, zeta: &Complex) -> Outcome<bool> {
    let ansatz = Ansatz::new(expansions, block)?;
    let (constants, zeta) = (ansatz.constants(), zeta.clone());
    let mut found = Match { block, ansatz, expansions: expansions.clone(), zeta, constants, below: None };
    found.run()?;
    right_sides(expansions, block, &found.states()?)?;
    Ok(found.ansatz.scales.iter().any(|scale| scale.rough().re < 0.0))
}

pub(super) fn locate<'a>(
    mut expansions: Expansions<'a>,
    block: &StrongComponent,
    zeta: Complex,
    below: impl Fn(&Complex) -> Outcome<Expansions<'a>>,
) -> Outcome<Complex> {
    let ansatz = Ansatz::new(&mut expansions, block)?;
    let mut found = Match { block, constants: ansatz.constants(), ansatz, expansions, zeta, below: Some(&below) };
    found.run()?;
    Ok(found.zeta)
}
