//! Random programs over the whole language, as text.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeSet;

#[derive(Clone, PartialEq)]
enum Type {
    Atom(&'static str),
    Named(usize),
    Empty,
    /// With the text that goes before it, and around each part.
    Product(String, Vec<(Type, [String; 2])>),
    Collection(&'static str, Box<Type>, String),
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Cost,
    Boolean,
    Colour,
    Number,
}

#[derive(Clone)]
struct Variable {
    name: String,
    of: Type,
    /// The positions that lead to it from the arguments; longer than 1 once some part has been removed.
    path: Vec<usize>,
}

pub(crate) struct Generator<'a> {
    rng: &'a mut ChaCha8Rng,
    labelled: bool,
    types: Vec<Vec<Type>>,
    procedures: Vec<(Sort, Vec<usize>)>,
    current: usize,
    variables: usize,
    pub(crate) constructs: BTreeSet<&'static str>,
}

impl<'a> Generator<'a> {
    pub(crate) fn new(rng: &'a mut ChaCha8Rng) -> Self {
        let labelled = rng.random_bool(0.4);
        Self {
            rng,
            labelled,
            types: Vec::new(),
            procedures: Vec::new(),
            current: 0,
            variables: 0,
            constructs: BTreeSet::new(),
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.rng.random_range(0..bound as u32) as usize
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.rng.random_bool(probability)
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        options.choose(self.rng).cloned()
    }

    fn using<T>(&mut self, construct: &'static str, value: T) -> T {
        self.constructs.insert(construct);
        value
    }

    /// A program whose types are `T0`, `T1`, … and whose main procedure is `p0`.
    pub(crate) fn program(&mut self) -> String {
        let count = 1 + self.below(3);
        self.types = vec![Vec::new(); count];
        for index in 0..count {
            let base = if self.chance(0.75) { Some(self.base()) } else { None };
            let others: Vec<Type> = (0..1 + self.below(2)).map(|_| self.alternative()).collect();
            self.types[index] = base.into_iter().chain(others).collect();
        }
        let atom = self
            .using(if self.labelled { "labelled" } else { "unlabelled" }, if self.labelled { "Latom" } else { "atom" });
        let weight = if self.chance(0.5) { self.using("weights", ", weight = 2/3") } else { "" };
        let mut text = format!("type a = {atom}(1); b = {atom}(1{weight}); d = {atom}(2); o = {atom}(0);\n");
        for (index, alternatives) in self.types.clone().iter().enumerate() {
            let mut marked =
                |of: &Type| if self.chance(0.2) { format!("mark[u] ({})", type_text(of)) } else { type_text(of) };
            text += &format!("T{index} = {};\n", alternatives.iter().map(&mut marked).collect::<Vec<_>>().join(" | "));
        }
        text += "enum Colour = red, green, blue;  const K = 2;\nmeasure tick : 1; tock : 5/2; a : 3; p1 : 1/3;\n";
        for index in 0..1 + self.below(4) {
            let sorts = [Sort::Cost, Sort::Cost, Sort::Number, Sort::Boolean, Sort::Boolean, Sort::Colour];
            let sort = self.pick(&sorts[..if index == 0 { 4 } else { 6 }]).unwrap();
            let arity = if self.chance(0.2) { self.using("several arguments", 2) } else { 1 };
            let parameters = (0..arity).map(|_| self.below(count)).collect();
            self.procedures.push((sort, parameters));
        }
        for (index, (sort, parameters)) in self.procedures.clone().into_iter().enumerate() {
            self.current = index;
            let variable =
                |(i, &of): (usize, &usize)| Variable { name: format!("x{i}"), of: Type::Named(of), path: vec![i] };
            let scope: Vec<Variable> = parameters.iter().enumerate().map(variable).collect();
            let heading =
                scope.iter().map(|v| format!("{} : {}", v.name, type_text(&v.of))).collect::<Vec<_>>().join("; ");
            let body = self.case(sort, &scope, 3).unwrap();
            text += &match sort {
                Sort::Cost => format!("procedure p{index}({heading}); {body};\n"),
                Sort::Boolean => format!("function p{index}({heading}) : boolean; {body};\n"),
                Sort::Colour => format!("function p{index}({heading}) : Colour; {body};\n"),
                Sort::Number => format!("function p{index}({heading}) : number; {body};\n"),
            };
        }
        text
    }

    fn atom(&mut self) -> Type {
        Type::Atom(self.pick(&["a", "a", "a", "b", "b", "d"]).unwrap())
    }

    fn base(&mut self) -> Type {
        match self.below(6) {
            0 => self.using("objects of size 0", Type::Empty),
            1 => self.using("objects of size 0", Type::Atom("o")),
            _ => self.atom(),
        }
    }

    fn part(&mut self, depth: usize) -> Type {
        match self.below(10) {
            0..5 => Type::Named(self.below(self.types.len())),
            5..8 if depth > 0 => self.collection(depth - 1),
            _ => self.atom(),
        }
    }

    fn collection(&mut self, depth: usize) -> Type {
        let kind = self.pick(&["sequence", "sequence", "set", "multiset", "cycle", "ucycle"]).unwrap();
        let mut conditions = String::new();
        while self.chance(0.4) {
            conditions += &format!(", card {}", self.bound());
            self.constructs.insert("card conditions");
        }
        let element = self.part(depth);
        self.using(kind, Type::Collection(kind, Box::new(element), conditions))
    }

    fn bound(&mut self) -> String {
        match self.pick(&["<=", "<=", ">=", ">=", "=", "<>", "<", ">", "odd", "even"]).unwrap() {
            parity @ ("odd" | "even") => parity.into(),
            comparison => format!("{comparison} {}", self.pick(&["1", "1", "K", "3", "0", "4"]).unwrap()),
        }
    }

    fn alternative(&mut self) -> Type {
        if self.chance(0.2) {
            return self.collection(1);
        }
        let mut parts: Vec<Type> = (0..1 + self.below(2)).map(|_| self.part(1)).collect();
        let first = if self.chance(0.85) { self.atom() } else { self.part(1) };
        let position = self.below(3).saturating_sub(1);
        parts.insert(position, first);
        let (mut around, mut order) = (vec![<[String; 2]>::default(); parts.len()], String::new());
        match self.below(if self.labelled { 12 } else { 1 }) {
            1..5 => {
                for end in [["min("].as_slice(), &["min("], &["max("], &["min(", "max("]][self.below(4)] {
                    let index = if self.chance(0.6) { position } else { self.below(parts.len()) };
                    around[index] = [format!("{end}{}", around[index][0]), format!("{})", around[index][1])];
                    self.constructs.insert("min and max");
                }
            }
            5 => {
                order = self
                    .pick(&[
                        "[e < g] ",
                        "[e < g, g < f] ",
                        "[f < g] ",
                        "[e < h, g < f] ",
                        "[g < e]{i > k} ",
                        "{j > k} ",
                    ])
                    .unwrap()
                    .into();
                (around[0], around[1]) = (["[ef]".into(), "{ij}".into()], ["[gh]".into(), "{k}".into()]);
                self.constructs.insert("Greene's orders");
            }
            _ => {}
        }
        Type::Product(order, parts.into_iter().zip(around).collect())
    }

    fn fresh(&mut self, of: &Type, parent: &Variable, step: usize) -> Variable {
        self.variables += 1;
        Variable {
            name: format!("v{}", self.variables),
            of: of.clone(),
            path: [parent.path.as_slice(), &[step]].concat(),
        }
    }

    /// A pattern for one alternative of a variable's type, which adds its variables to the scope.
    fn pattern(&mut self, of: &Type, whole: &Variable, scope: &mut Vec<Variable>, depth: usize) -> String {
        let mut inner = |this: &mut Self, of: &Type, step: usize| {
            let part = this.fresh(of, whole, step);
            match of {
                Type::Atom(name) if this.chance(0.6) => name.to_string(),
                Type::Named(index) if depth > 0 && this.chance(0.15) => {
                    let alternative = this.pick(&this.types[*index].clone()).unwrap();
                    this.constructs.insert("nested patterns");
                    this.pattern(&alternative, &part, scope, depth - 1)
                }
                _ => {
                    scope.push(part.clone());
                    part.name
                }
            }
        };
        match of {
            Type::Atom(name) => name.to_string(),
            Type::Product(_, parts) => format!(
                "({})",
                parts.iter().enumerate().map(|(i, (part, _))| inner(self, part, i)).collect::<Vec<_>>().join(", ")
            ),
            Type::Collection("sequence", element, _) if self.chance(0.7) => {
                let text = format!("({}, {})", inner(self, element, 0), inner(self, of, 1));
                self.using("head and tail", text)
            }
            _ => "()".into(),
        }
    }

    fn alternatives(&self, of: &Type) -> Vec<Type> {
        if let Type::Named(index) = of { self.types[*index].clone() } else { vec![of.clone()] }
    }

    fn case(&mut self, sort: Sort, scope: &[Variable], depth: usize) -> Option<String> {
        let subjects = if scope.len() == 2 && self.chance(0.6) {
            scope.to_vec()
        } else {
            vec![self.pick(&scope[scope.len().saturating_sub(2)..])?]
        };
        let mut arms = Vec::new();
        for _ in 0..1 + self.below(3) {
            let (mut inner, mut patterns) = (scope.to_vec(), Vec::new());
            for subject in &subjects {
                let alternatives = self.alternatives(&subject.of);
                let alternative =
                    alternatives[self.below(alternatives.len()).max(self.below(alternatives.len()))].clone();
                patterns.push(self.pattern(&alternative, subject, &mut inner, 1));
            }
            arms.push(format!("{} : {}", patterns.join(", "), self.statement(sort, &inner, depth - 1)));
        }
        if sort != Sort::Cost || self.chance(0.6) {
            arms.push(format!("otherwise : {}", self.statement(sort, scope, depth - 1)));
        }
        Some(format!(
            "case {} of {} end",
            subjects.iter().map(|v| v.name.as_str()).collect::<Vec<_>>().join(", "),
            arms.join("; ")
        ))
    }

    /// A variable that is certainly a collection, and a new one for its elements.
    fn element(&mut self, scope: &[Variable]) -> Option<(String, Variable)> {
        let element = |v: &Variable| {
            if let [Type::Collection(_, element, _)] = self.alternatives(&v.of).as_slice() {
                Some((v.clone(), element.clone()))
            } else {
                None
            }
        };
        let (collection, element) = self.pick(&scope.iter().filter_map(element).collect::<Vec<_>>())?;
        Some((collection.name.clone(), self.fresh(&element, &collection, 9)))
    }

    /// What a loop's body sees: usually the element alone.
    fn loop_scope(&mut self, scope: &[Variable], element: Variable) -> Vec<Variable> {
        let outer = if self.chance(0.15) { self.using("loops that read other parts", scope) } else { &[] };
        outer.iter().cloned().chain([element]).collect()
    }

    fn argument(&mut self, of: &Type, scope: &[Variable], taken: &mut Vec<Variable>, rebuild: bool) -> Option<String> {
        if rebuild && self.chance(0.12) {
            let Some(Type::Product(_, parts)) = self.pick(&self.alternatives(of)) else { return None };
            let parts: Option<Vec<String>> =
                parts.iter().map(|(part, _)| self.argument(part, scope, taken, false)).collect();
            return parts.map(|parts| self.using("rebuilt products", format!("({})", parts.join(", "))));
        }
        let is_free = |v: &&Variable| {
            taken.iter().all(|other| v.path.iter().zip(&other.path).any(|(a, b)| a != b && *a != 9 && *b != 9))
        };
        let fits = |v: &&Variable| v.of == *of || self.alternatives(of).contains(&v.of);
        match (self.pick(&scope.iter().filter(is_free).filter(fits).cloned().collect::<Vec<_>>()), of) {
            (Some(variable), _) => {
                taken.push(variable.clone());
                Some(variable.name)
            }
            (None, Type::Atom(name)) => Some(name.to_string()),
            _ => None,
        }
    }

    fn call(&mut self, sort: Option<Sort>, scope: &[Variable]) -> Option<String> {
        (0..6).find_map(|_| {
            let callee = self.below(self.procedures.len());
            let ((own, parameters), mut taken) = (self.procedures[callee].clone(), Vec::new());
            let arguments: Vec<String> = parameters
                .iter()
                .map(|&of| self.argument(&Type::Named(of), scope, &mut taken, true))
                .collect::<Option<_>>()?;
            let descends = callee > self.current || taken.iter().any(|v| v.path.len() > 1) || self.chance(0.01);
            (descends && sort.is_none_or(|sort| sort == own)).then(|| format!("p{callee}({})", arguments.join(", ")))
        })
    }

    fn statement(&mut self, sort: Sort, scope: &[Variable], depth: usize) -> String {
        let attempt = |this: &mut Self| match (this.below(12), sort) {
            (0, _) if depth > 0 => this.case(sort, scope, depth),
            (1 | 2, _) if depth > 0 => {
                let (test, yes, no) = (
                    this.test(scope, 1),
                    this.statement(sort, scope, depth - 1),
                    this.statement(sort, scope, depth - 1),
                );
                let test = match (this.below(10), sort) {
                    (0, Sort::Cost) => this.using("flip", "flip(1/3)".into()),
                    (1, Sort::Cost) => this.using("flip", format!("not flip(1/4) or ({test})")),
                    (2, _) => format!("({test}) {} ({})", ["and then", "or else"][this.below(2)], this.test(scope, 1)),
                    _ => test,
                };
                Some(format!("if {test} then begin {yes} end else {no}"))
            }
            (3 | 4, _) if depth > 0 => Some(format!(
                "begin {}; {} end",
                this.statement(Sort::Cost, scope, depth - 1),
                this.statement(sort, scope, depth - 1)
            )),
            (5..8, Sort::Cost) => {
                let ((collection, element), word) = (this.element(scope)?, this.pick(&["forall", "forone"])?);
                let (name, inner) = (element.name.clone(), this.loop_scope(scope, element));
                let text = format!("{word} {name} in {collection} do {}", this.statement(sort, &inner, depth.min(1)));
                Some(this.using(word, text))
            }
            (8..10, Sort::Cost) => this.call(None, scope),
            (10, Sort::Cost) if this.chance(0.6) => {
                this.number(scope, 1).map(|amount| this.using("charge", format!("charge {amount}")))
            }
            (10, Sort::Cost) if depth > 0 => {
                Some(format!("to K do {}", this.statement(sort, scope, depth - 1))).map(|text| this.using("to", text))
            }
            (_, Sort::Cost) => this.pick(&["tick", "tock", "nil", "a(tick, tock)"]).map(String::from),
            (_, Sort::Boolean) => Some(this.test(scope, 1)),
            (_, Sort::Colour) => {
                this.call(Some(sort), scope).or_else(|| this.pick(&["red", "green", "blue"]).map(String::from))
            }
            (_, Sort::Number) => this.number(scope, 1),
        };
        std::iter::repeat_with(|| attempt(self)).flatten().next().unwrap()
    }

    fn number(&mut self, scope: &[Variable], depth: usize) -> Option<String> {
        match self.below(8) {
            0..3 if depth > 0 => Some(format!(
                "({} {} {})",
                self.number(scope, 0)?,
                self.pick(&["+", "+", "*", "-"])?,
                self.number(scope, 0)?
            )),
            3 => Some(format!("size({})", self.pick(scope)?.name)),
            4 => Some(format!("card({})", self.element(scope)?.0)),
            5 => self.pick(&["1", "K", "1/2"]).map(String::from),
            _ => self.call(Some(Sort::Number), scope).map(|call| self.using("number functions", call)),
        }
    }

    fn test(&mut self, scope: &[Variable], depth: usize) -> String {
        let attempt = |this: &mut Self| {
            let (x, y) = (this.pick(scope)?, this.pick(scope)?);
            let (construct, text) = match this.below(12) {
                0 if depth > 0 => ("not, and, or", format!("not ({})", this.test(scope, depth - 1))),
                1 if depth > 0 => (
                    "not, and, or",
                    format!("({}) {} ({})", this.test(scope, 0), this.pick(&["and", "or"])?, this.test(scope, 0)),
                ),
                2 => ("size tests", format!("size({}) {}", x.name, this.bound())),
                3 => ("card tests", format!("card({}) {}", this.element(scope)?.0, this.bound())),
                4 | 5 => {
                    let (collection, element) = this.element(scope)?;
                    let (name, inner) = (element.name.clone(), this.loop_scope(scope, element));
                    (
                        "counted elements",
                        format!("card({name} in {collection} : {}) {}", this.test(&inner, 0), this.bound()),
                    )
                }
                6 | 7 if x.name == y.name => return None,
                6 | 7 if this.labelled => {
                    let end = this.pick(&["min", "min", "max"])?;
                    ("label tests", format!("{end}({}) {} {end}({})", x.name, this.pick(&["<", ">", "<="])?, y.name))
                }
                6 | 7 if x.of == y.of => ("equality", format!("{} {} {}", x.name, this.pick(&["=", "<>"])?, y.name)),
                8 => (
                    "enum functions",
                    format!("{} = {}", this.call(Some(Sort::Colour), scope)?, this.pick(&["red", "green"])?),
                ),
                9 if this.chance(0.3) => return this.pick(&["true", "false"]).map(String::from),
                _ => ("boolean functions", this.call(Some(Sort::Boolean), scope)?),
            };
            Some(this.using(construct, text))
        };
        std::iter::repeat_with(|| attempt(self)).flatten().next().unwrap()
    }
}

fn type_text(of: &Type) -> String {
    match of {
        Type::Atom(name) => name.to_string(),
        Type::Named(index) => format!("T{index}"),
        Type::Empty => "epsilon".into(),
        Type::Product(order, parts) => {
            let parts: Vec<String> =
                parts.iter().map(|(part, [before, after])| format!("{before}{}{after}", type_text(part))).collect();
            format!("{order}product({})", parts.join(", "))
        }
        Type::Collection(kind, element, conditions) => format!("{kind}({}{conditions})", type_text(element)),
    }
}
