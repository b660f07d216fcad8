//! Trees as text, with only the brackets that the precedences of the language call for.

use luo_parser::syntax::*;

fn joined<T>(items: &[T], separator: &str, print: impl Fn(&T) -> String) -> String {
    items.iter().map(print).collect::<Vec<_>>().join(separator)
}

fn bracketed((text, level): (String, u8), least: u8) -> String {
    if level < least { format!("({text})") } else { text }
}

fn sign(comparison: Comparison) -> &'static str {
    ["=", "<>", "<", "<=", ">", ">="][comparison as usize]
}

fn parity(odd: bool) -> &'static str {
    if odd { "odd" } else { "even" }
}

/// The levels are `or`, `and`, `not`, relations, sums, products, signs and powers, and operands.
const SUM: u8 = 4;

fn expr(tree: &Expr, least: u8) -> String {
    let any = |tree: &Expr| expr(tree, 0);
    let own = match &tree.value {
        ExprForm::Number(number) => (number.to_string(), 7),
        ExprForm::Name(name) => (name.clone(), 7),
        ExprForm::Apply(name, parts) => (format!("{}({})", name.value, joined(parts, ", ", any)), 7),
        ExprForm::Tuple(parts) => (format!("({})", joined(parts, ", ", any)), 7),
        ExprForm::Count { element, collection, test } => {
            (format!("card({} in {} : {})", element.value, collection.value, any(test)), 7)
        }
        ExprForm::Negate(inner) => (format!("-{}", expr(inner, 6)), 6),
        ExprForm::Not(_, inner) => (format!("not {}", expr(inner, 2)), 2),
        ExprForm::Compare(how, a, b) => (format!("{} {} {}", expr(a, SUM), sign(*how), expr(b, SUM)), 3),
        ExprForm::Parity { of, odd } => (format!("{} {}", expr(of, SUM), parity(*odd)), 3),
        ExprForm::Binary(Operator::Power, a, b) => (format!("{}^{}", expr(a, 7), expr(b, 6)), 6),
        ExprForm::Binary(operator, a, b) => {
            let (sign, level) =
                [("+", 4), ("-", 4), ("*", 5), ("/", 5), ("", 0), ("div", 5), ("mod", 5), ("and", 1), ("or", 0)]
                    [*operator as usize];
            (format!("{} {sign} {}", expr(a, level), expr(b, level + 1)), level)
        }
        ExprForm::Block(statements) => (format!("begin {} end", joined(statements, "; ", any)), 0),
        ExprForm::Charge(amount) => (format!("charge {}", expr(amount, SUM)), 0),
        ExprForm::Repeat(times, body) => (format!("to {} do {}", expr(times, SUM), any(body)), 0),
        ExprForm::If(test, yes, no) => {
            let no = no.as_ref().map_or(String::new(), |no| format!("\nelse {}", any(no)));
            (format!("if {} then {}{no}", any(test), any(yes)), 0)
        }
        ExprForm::For { every, element, collection, body } => {
            let word = if *every { "forall" } else { "forone" };
            (format!("{word} {} in {} do {}", element.value, collection.value, any(body)), 0)
        }
        ExprForm::Case(subjects, arms) => {
            let arm = |Arm { patterns, body }: &Arm| {
                let patterns = if patterns.is_empty() { "otherwise".into() } else { joined(patterns, ", ", pattern) };
                format!("{patterns} : {}", any(body))
            };
            (format!("case {} of {} end", joined(subjects, ", ", any), joined(arms, "; # an arm\n", arm)), 0)
        }
        _ => unreachable!("no such tree is made"),
    };
    bracketed(own, least)
}

fn pattern(tree: &Pattern) -> String {
    match &tree.value {
        PatternForm::Name(name) => name.clone(),
        PatternForm::Empty => "()".into(),
        PatternForm::Tuple(parts) => format!("({})", joined(parts, ", ", pattern)),
    }
}

/// The levels are unions, ordered products, products, lettered parts, and primaries.
fn type_expr(tree: &TypeExpr, least: u8) -> String {
    let word = |name: &Name| name.value.clone();
    let own = match &tree.value {
        TypeForm::Name(name) => (name.clone(), 4),
        TypeForm::Epsilon => ("epsilon".into(), 4),
        TypeForm::Atom { labelled, size, weight } => {
            let weight = weight.as_ref().map_or(String::new(), |weight| format!(", weight = {}", expr(weight, SUM)));
            (format!("{}atom({}{weight})", if *labelled { "L" } else { "" }, expr(size, SUM)), 4)
        }
        TypeForm::Union(parts) => (joined(parts, " | ", |part| type_expr(part, 1)), 0),
        TypeForm::Product(parts) => (joined(parts, " ", |part| type_expr(part, 3)), 2),
        TypeForm::Collection(kind, element, conditions) => {
            let condition = |condition: &CardCondition| match condition {
                CardCondition::Compare(how, bound) => format!(", card {} {}", sign(*how), expr(bound, SUM)),
                CardCondition::Parity { odd } => format!(", card {}", parity(*odd)),
            };
            (format!("{kind}({}{})", type_expr(element, 0), joined(conditions, "", condition)), 4)
        }
        TypeForm::Mark(mark, inner) => (format!("mark[{}] {}", mark.value, type_expr(inner, 4)), 4),
        TypeForm::Extreme(end, inner) => (format!("{}({})", ["min", "max"][*end as usize], type_expr(inner, 0)), 4),
        TypeForm::Lettered { smallest, part, largest } => {
            let largest = if largest.is_empty() { String::new() } else { format!("{{{}}}", joined(largest, "", word)) };
            (format!("[{}]{}{largest}", joined(smallest, "", word), type_expr(part, 4)), 3)
        }
        TypeForm::Ordered(pairs, inner) => {
            let pair = |(end, first, second): &(End, Name, Name)| match end {
                End::Min => format!("[{} < {}]", first.value, second.value),
                End::Max => format!("{{{} > {}}}", first.value, second.value),
            };
            (format!("{} {}", joined(pairs, " ", pair), type_expr(inner, 2)), 1)
        }
        TypeForm::Predefined(..) => unreachable!("only `combstruct` makes these"),
    };
    bracketed(own, least)
}

pub(crate) fn declaration(Declaration { name, body }: &Declaration) -> String {
    let name = &name.value;
    match body {
        Body::Type(tree) => format!("type {name} = {};", type_expr(tree, 0)),
        Body::Enum(values) => format!("enum {name} = {};", joined(values, ", ", |value| value.value.clone())),
        Body::Constant(value) => format!("const {name} = {};", expr(value, SUM)),
        Body::Measure(value) => format!("measure {name} : {};", expr(value, SUM)),
        Body::Formula(_) | Body::Sequence(_) => unreachable!("formulas have their own printer and test"),
        Body::Procedure(Procedure { parameters, result, body, .. }) => {
            let parameters = joined(parameters, "; ", |(own, of)| format!("{} : {}", own.value, of.value));
            match result {
                None => format!("procedure {name}({parameters});\n{};", expr(body, 0)),
                Some(result) => format!("function {name}({parameters}) : {};\n{};", result.value, expr(body, 0)),
            }
        }
    }
}
