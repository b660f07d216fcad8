//! `u in T` as the cost of procedures that walk an object and pay 1 for each part marked `u`.

use super::{Checked, Checker};
use crate::{Arm, Op, Pattern, Price, Procedure, ProcedureId, Returns, Type, TypeId};
use luo_parser::syntax::Name;
use luo_parser::{Diagnostic, Kind};
use std::collections::HashMap;

struct MarkWalk<'a> {
    mark: &'a Name,
    has_mark: Vec<bool>,
    counters: HashMap<TypeId, ProcedureId>,
}

impl Checker<'_> {
    pub(super) fn mark_counter(&mut self, mark: &Name, of: TypeId) -> Checked<ProcedureId> {
        let types = &self.program.types;
        let mark_of = |id: TypeId| if let Type::Marked(mark, _) = &types[id] { Some(mark.as_str()) } else { None };
        let has_mark = super::founded::fixed_point(types, false, |id, known| {
            mark_of(id) == Some(&mark.value) || types.children(id).iter().any(|&child| known[child])
        });
        if !has_mark[of] {
            let message = format!("nothing in `{}` has the mark `{}`", types.describe(of), mark.value);
            let missing = Diagnostic::new(Kind::Name, message)
                .at(mark.span)
                .help(format!("write `mark[{}]` before the part to count", mark.value));
            return Err(missing.suggest(&mark.value, (0..types.count()).filter_map(mark_of)));
        }
        Ok(self.counter(&mut MarkWalk { mark, has_mark, counters: HashMap::new() }, of))
    }

    fn counter(&mut self, walk: &mut MarkWalk, of: TypeId) -> ProcedureId {
        if let Some(&id) = walk.counters.get(&of) {
            return id;
        }
        let (id, span) = (self.program.procedures.len(), walk.mark.span);
        let name = format!("{} in {}", walk.mark.value, self.program.types.describe(of));
        let (parameters, returns, price) = (vec![of], Returns::Nothing, Price::default());
        self.program.procedures.push(Procedure {
            name,
            counts_mark: true,
            span,
            parameters,
            sorts: vec![crate::Sort::Object(of)],
            shared: Vec::new(),
            result: None,
            returns,
            is_function: false,
            price,
            body: 0,
        });
        walk.counters.insert(of, id);

        let mut arms = Vec::new();
        for (index, variant) in self.program.types.variants(of).to_vec().into_iter().enumerate() {
            let is_product = matches!(self.program.types[variant.core], Type::Product(..));
            let (mut patterns, mut statements) = (Vec::new(), Vec::new());
            for (slot, part) in (1..).zip(self.program.types.children(variant.core).to_vec()) {
                patterns.extend(is_product.then_some(Pattern::Bind(slot)));
                if walk.has_mark[part] {
                    let (callee, argument) = (self.counter(walk, part), self.emit(Op::Variable(slot), span));
                    let body = self.emit(Op::Call(callee, vec![argument]), span);
                    statements.push(if is_product {
                        body
                    } else {
                        self.emit(Op::For { every: true, element: slot, collection: 0, body }, span)
                    });
                }
            }
            let body = self.emit(Op::Block(statements), span);
            self.program.code[body].price.constant =
                variant.marks.iter().filter(|m| **m == walk.mark.value).count().into();
            arms.push(Arm { patterns: vec![Pattern::Variant(index, patterns)], body });
        }
        self.program.procedures[id].body = self.emit(Op::Case(vec![0], arms), span);
        id
    }
}
