//! Names for the unknowns, and words for what each one counts.

use crate::shape::{Filling, Shape};
use crate::term::{Component, Factor, Goal, LEVEL, is_generic};
use crate::translator::Translator;
use luo_program::{End, ProcedureId, Returns, Type, TypeId};

fn letter(hole: usize) -> String {
    if hole < 26 { char::from(b'a' + hole as u8).to_string() } else { format!("a{hole}") }
}

fn level(threshold: i64) -> String {
    match threshold - LEVEL {
        _ if !is_generic(threshold) => threshold.to_string(),
        0 => "h".into(),
        offset => format!("h {} {}", if offset < 0 { '-' } else { '+' }, offset.abs()),
    }
}

impl Translator<'_> {
    /// The name and meaning of a procedure's series over all its inputs.
    pub(crate) fn name_of_total(&self, procedure: ProcedureId, goals: &[Goal]) -> (String, String) {
        let procedure = &self.program.procedures[procedure];
        let inputs: Vec<String> = procedure.parameters.iter().map(|&of| self.program.types.describe(of)).collect();
        let (name, inputs) = (&procedure.name, inputs.join(" x "));
        let power = if let Goal::Cost(power) = goals[0] { power as usize } else { goals.len() };
        let (digit, raised) =
            if power == 1 { Default::default() } else { (power.to_string(), format!(" to the power {power}")) };
        let is_mark = procedure.counts_mark;
        let word: String =
            name.split(|c: char| !luo_parser::is_name_char(c)).filter(|w| !w.is_empty()).collect::<Vec<_>>().join("_");
        match goals[0] {
            Goal::Cost(_) if is_mark => {
                (format!("{word}{digit}"), format!("the number of {name}{raised}, summed over all objects"))
            }
            Goal::Cost(_) => {
                (format!("tau{digit}_{name}"), format!("the cost of {name}{raised}, summed over {inputs}"))
            }
            Goal::AtMost(threshold) | Goal::Above(threshold) => (
                format!("low_{name}"),
                format!("the objects of {inputs} on which {name} is at most {}", level(threshold)),
            ),
            Goal::CostLaw(_) | Goal::ValueLaw(_) | Goal::TruthLaw(_) => {
                (format!("law_{word}"), format!("q to a multiple of {name}, summed over {inputs}"))
            }
            Goal::Value => (format!("val{digit}_{name}"), format!("the value of {name}{raised}, summed over {inputs}")),
            Goal::Is(value) => {
                let value = self.value_name(&procedure.returns, value);
                (format!("{name}_{value}"), format!("the objects of {inputs} on which {name} is {value}"))
            }
        }
    }

    fn value_name(&self, returns: &Returns, value: usize) -> String {
        if let Returns::OneOf(names) = returns { names[value].clone() } else { value.to_string() }
    }

    /// Only a call on whole, unconstrained arguments earns a name.
    pub(crate) fn describe(&self, component: &Component) -> (Option<String>, String) {
        if let [Factor::Call(goal, procedure, arguments)] = component.factors.as_slice() {
            let parameters = &self.program.procedures[*procedure].parameters;
            let is_plain = component.holes.iter().all(|hole| hole.copies == 1 && hole.variable.is_none());
            if is_plain
                && component.holes.len() == arguments.len()
                && arguments.iter().zip(parameters).all(|(a, &of)| self.is_whole(component, a, of))
            {
                let (name, meaning) = self.name_of_total(*procedure, &[*goal]);
                return (Some(name), meaning);
            }
        }
        let holes = component.holes.iter().enumerate().map(|(id, hole)| {
            let of = match &hole.filling {
                Filling::Object(of) => self.program.types.describe(*of),
                Filling::Labels(_) => "atom".into(),
                Filling::List(list) if list.cards.is_all() => {
                    format!("{}({})", list.kind, self.program.types.describe(list.element))
                }
                Filling::List(list) => {
                    format!("{}({}, card {})", list.kind, self.program.types.describe(list.element), list.cards)
                }
            };
            format!(
                "{} in {of}{}",
                letter(id),
                if hole.copies > 1 { format!(" ({} copies)", hole.copies) } else { String::new() }
            )
        });
        let (mut amounts, mut conditions) = (Vec::new(), Vec::new());
        for factor in &component.factors {
            if factor.is_indicator() { &mut conditions } else { &mut amounts }.push(self.factor_text(factor));
        }
        let mut text = holes.collect::<Vec<_>>().join(", ");
        if !amounts.is_empty() {
            text = format!("{}, summed over {text}", amounts.join(" * "));
        }
        (None, if conditions.is_empty() { text } else { format!("{text} with {}", conditions.join(", ")) })
    }

    fn is_whole(&self, component: &Component, shape: &Shape, of: TypeId) -> bool {
        let types = &self.program.types;
        match (shape, &types[types.stripped(of)]) {
            (Shape::Hole(_), _) => true,
            (Shape::Variant(_, contents), Type::Collection(_, _, all)) => contents[0].as_hole().is_some_and(
                |hole| matches!(&component.holes[hole].filling, Filling::List(list) if list.cards == *all),
            ),
            _ => false,
        }
    }

    fn shape_text(&self, shape: &Shape, place: TypeId) -> String {
        let types = &self.program.types;
        let Shape::Variant(variant, contents) = shape else { return self.list_text(shape, place) };
        match &types[types.variants(place)[*variant].core] {
            Type::Atom { name, .. } => contents[0].as_hole().map_or(name.clone(), letter),
            Type::Product(parts, _) => {
                let parts: Vec<String> =
                    contents.iter().zip(parts).map(|(shape, &part)| self.shape_text(shape, part)).collect();
                format!("({})", parts.join(", "))
            }
            Type::Collection(_, element, _) => self.list_text(&contents[0], *element),
            _ => "()".into(),
        }
    }

    fn list_text(&self, list: &Shape, element: TypeId) -> String {
        match list {
            Shape::Hole(hole) => letter(*hole),
            Shape::Cons(pair) => {
                format!("({}, {})", self.shape_text(&pair[0], element), self.list_text(&pair[1], element))
            }
            _ => "()".into(),
        }
    }

    fn factor_text(&self, factor: &Factor) -> String {
        let names = |shapes: &[Shape]| shapes.iter().flat_map(Shape::holes).map(letter).collect::<Vec<_>>().join(", ");
        let name = |shape: &Shape| names(std::slice::from_ref(shape));
        match factor {
            Factor::Call(goal, procedure, arguments) => {
                let procedure = &self.program.procedures[*procedure];
                let arguments: Vec<String> =
                    arguments.iter().zip(&procedure.parameters).map(|(a, &of)| self.shape_text(a, of)).collect();
                let call = format!("{}({})", procedure.name, arguments.join(", "));
                match goal {
                    Goal::Cost(1) => format!("cost of {call}"),
                    Goal::Cost(power) => format!("(cost of {call})^{power}"),
                    Goal::Value => call,
                    Goal::AtMost(threshold) => format!("{call} <= {}", level(*threshold)),
                    Goal::Above(threshold) => format!("{call} > {}", level(*threshold)),
                    Goal::CostLaw(multiple) | Goal::ValueLaw(multiple) | Goal::TruthLaw(multiple) => {
                        format!("q^({} * {call})", multiple.value())
                    }
                    Goal::Is(value) => format!("{call} = {}", self.value_name(&procedure.returns, *value)),
                }
            }
            Factor::Size(part, 0) => format!("size({})", name(part)),
            Factor::Size(part, less) => format!("(size({}) - {less})", name(part)),
            Factor::SizeIn(parts, set) => format!("size({}) {set}", names(parts)),
            Factor::SizeUpTo(parts, threshold) => format!("size({}) <= {}", names(parts), level(*threshold)),
            Factor::OverSize(parts, more) => format!("1/(size({}) + {more})", names(parts)),
            Factor::CardLaw(list, multiple) => format!("q^({} * card({}))", multiple.value(), name(list)),
            Factor::Card(list) => format!("card({})", name(list)),
            Factor::Share(list, 0) => format!("1/card({})", name(list)),
            Factor::Share(list, more) => format!("1/(card({}) + {more})", name(list)),
            Factor::SizeLaw(part, multiple) => format!("q^({} * size({}))", multiple.value(), name(part)),
            Factor::Each(list, ..) | Factor::All(list, ..) => format!("the loop over {}", name(list)),
            Factor::CountIn(list, _, set) => format!("the elements of {} that pass {set}", name(list)),
            Factor::Before(end, labels) => {
                let (word, sign) = if *end == End::Min { ("min", "<") } else { ("max", ">") };
                let place = |rank: u64| if rank == 0 { String::new() } else { (rank + 1).to_string() };
                labels
                    .each_ref()
                    .map(|label| format!("{word}{}({})", place(label.rank), names(&label.among)))
                    .join(&format!(" {sign} "))
            }
            Factor::Evaluate(..) | Factor::Same(..) | Factor::SameList(..) | Factor::CardIn(..) => {
                unreachable!("these never get stuck")
            }
        }
    }
}
