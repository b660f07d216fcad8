//! What can be told of a checked program by looking at it.

use crate::{
    Collection, Expr, ExprId, Function, General, Op, Price, Procedure, ProcedureId, Program, Returns, Slot, Sort, Type,
    TypeId,
};

impl Program {
    /// An expression and all those inside it.
    pub fn parts(&self, expr: ExprId) -> Vec<ExprId> {
        let (mut parts, mut done) = (vec![expr], 0);
        while let Some(&next) = parts.get(done) {
            parts.extend(self.code[next].op.children());
            done += 1;
        }
        parts
    }

    pub fn callees(&self, expr: ExprId) -> Vec<ProcedureId> {
        let callee = |part: ExprId| if let Op::Call(callee, _) = self.code[part].op { Some(callee) } else { None };
        self.parts(expr).into_iter().filter_map(callee).collect()
    }

    /// For each procedure, whether it has or calls an operation that passes a test.
    pub fn procedures_that(&self, test: impl Fn(&Op) -> bool) -> Vec<bool> {
        let callees = Vec::from_iter(self.procedures.iter().map(|procedure| self.callees(procedure.body)));
        let mut found = vec![false; callees.len()];
        for group in luo_system::components(callees.len(), |id| callees[id].clone()) {
            let has = |&id: &ProcedureId| {
                callees[id].iter().any(|&callee| found[callee])
                    || self.parts(self.procedures[id].body).into_iter().any(|part| test(&self.code[part].op))
            };
            let has = group.iter().any(has);
            group.into_iter().for_each(|id| found[id] = has);
        }
        found
    }

    /// For each procedure, whether it can come to call itself.
    pub fn recursive(&self) -> Vec<bool> {
        let callees = Vec::from_iter(self.procedures.iter().map(|procedure| self.callees(procedure.body)));
        let mut found = vec![false; callees.len()];
        for group in luo_system::components(callees.len(), |id| callees[id].clone()) {
            group.iter().for_each(|&id| found[id] = group.len() > 1 || callees[id].contains(&id));
        }
        found
    }

    /// The variable that an expression is, or is an element of, with the indices of that element.
    pub fn place(&self, expr: ExprId) -> Option<(Slot, Vec<ExprId>)> {
        match self.code[expr].op {
            Op::Variable(slot) => Some((slot, Vec::new())),
            Op::General(General::Index(list, index)) => {
                self.place(list).map(|(slot, indices)| (slot, [indices, vec![index]].concat()))
            }
            _ => None,
        }
    }

    /// The variables that running an expression may change.
    pub fn assigned(&self, expr: ExprId) -> Vec<Slot> {
        let own = |part: ExprId| match &self.code[part].op {
            Op::General(General::Assign(slot, ..) | General::Counted { counter: slot, .. }) => vec![*slot],
            Op::Call(callee, arguments) => {
                self.procedures[*callee].shared.iter().filter_map(|&at| Some(self.place(arguments[at])?.0)).collect()
            }
            _ => Vec::new(),
        };
        self.parts(expr).into_iter().flat_map(own).collect()
    }

    /// Whether questions about a procedure are about its value, and not its cost.
    pub fn is_value(&self, procedure: ProcedureId) -> bool {
        self.procedures[procedure].returns == Returns::Number
    }

    /// Whether it takes a maximum or a minimum, or compares two numbers. Its equations then depend on the size.
    pub fn has_extremes(&self) -> bool {
        use Function::{Max, Min};
        self.code.iter().any(|expr| {
            matches!(
                expr.op,
                Op::General(
                    General::Arithmetic(Max | Min, _)
                        | General::Fold { function: Max | Min, .. }
                        | General::Compare(..)
                )
            )
        })
    }

    pub fn takes_a_size(&self, procedure: ProcedureId) -> bool {
        self.procedures[procedure].sorts == [Sort::Integer]
    }

    /// Whether it plainly has inputs of every large size: it takes an integer, or any sequence of something of size 1.
    pub fn has_every_size(&self, procedure: ProcedureId) -> bool {
        let has = |of: TypeId, test: &dyn Fn(&Type) -> bool| {
            self.types.variants(of).iter().any(|own| test(&self.types[own.core]))
        };
        let is_free = |core: &Type| matches!(core, Type::Collection(Collection::Sequence, element, cards) if cards.eventually() == [true; 2] && has(*element, &|own| matches!(own, Type::Atom { size: 1, .. })));
        self.takes_a_size(procedure) || self.procedures[procedure].parameters.iter().any(|&of| has(of, &is_free))
    }

    /// A program whose one procedure takes the same inputs and does nothing, and in which every object weighs 1.
    pub fn inputs_of(&self, procedure: ProcedureId) -> Self {
        let (own, mut types) = (&self.procedures[procedure], self.types.clone());
        for (definition, _) in &mut types.all {
            if let Type::Atom { weight, .. } = definition {
                *weight = 1.into();
            }
        }
        let idle = Procedure { returns: Returns::Nothing, price: Price::default(), body: 0, ..own.clone() };
        let code = vec![Expr { op: Op::Block(Vec::new()), price: Price::default(), free: Vec::new(), span: own.span }];
        Self { types, procedures: vec![idle], code, ..Self::default() }
    }

    /// The program whose cost is the part of that of this one which holds no symbol.
    pub fn without_symbols(mut self) -> Self {
        let prices = self.procedures.iter_mut().map(|procedure| &mut procedure.price);
        prices.chain(self.code.iter_mut().map(|expr| &mut expr.price)).for_each(|price| price.symbols.clear());
        self
    }

    /// The program whose cost is the coefficient of one symbol in that of this one.
    pub fn priced_by(&self, symbol: &str) -> Self {
        let mut program = self.clone();
        let own = |price: &Price| Price {
            constant: price.symbols.get(symbol).cloned().unwrap_or_default(),
            ..Price::default()
        };
        program.procedures.iter_mut().for_each(|procedure| procedure.price = own(&procedure.price));
        for expr in &mut program.code {
            expr.price = own(&expr.price);
            if let Op::Charge(amount) = expr.op {
                expr.op = Op::Block(vec![amount]);
            }
        }
        program
    }
}
