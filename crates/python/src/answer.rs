//! Answers and formulas.

use luo::{Content, Number};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use std::collections::HashMap;

#[pyclass(frozen, module = "luo._engine")]
pub(crate) struct Formula(luo::Formula);

#[pymethods]
impl Formula {
    fn text(&self) -> String {
        self.0.to_string()
    }

    fn latex(&self) -> String {
        self.0.latex()
    }

    fn sympy(&self) -> String {
        self.0.sympy()
    }

    fn evaluate(&self, symbols: HashMap<String, f64>) -> Option<f64> {
        self.0.evaluate(&Vec::from_iter(symbols.iter().map(|(name, value)| (name.as_str(), *value))))
    }
}

/// A fraction is its two numerals, and a decimal its text.
#[derive(IntoPyObject)]
enum Value {
    Fraction(String, String),
    Decimal(String),
    Form(Formula),
}

fn value(number: Number) -> Value {
    match (number.fraction(), number.formula()) {
        (Some((above, below)), _) => Value::Fraction(above.into(), below.into()),
        (_, Some(form)) => Value::Form(Formula(form)),
        _ => Value::Decimal(number.to_string()),
    }
}

fn rows(rows: Vec<(u64, Option<Number>)>) -> Vec<(u64, Option<Value>)> {
    rows.into_iter().map(|(size, number)| (size, number.map(value))).collect()
}

#[pyclass(frozen, module = "luo._engine")]
pub(crate) struct Reply(pub(crate) luo::Answer);

#[pymethods]
impl Reply {
    fn text(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_string())
    }

    fn json(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.json())
    }

    fn html(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.html())
    }

    fn outputs(&self, py: Python<'_>) -> Vec<Vec<(&'static str, String)>> {
        py.detach(|| self.0.outputs())
    }

    /// The text, or else an error.
    fn format(&self, name: &str) -> (Option<String>, Option<(String, String)>) {
        self.0
            .format(name)
            .map_or_else(|error| (None, Some((error.json(), error.to_string()))), |text| (Some(text), None))
    }

    /// The name of its kind, and its data.
    fn content<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match py.detach(|| self.0.content()) {
            Content::Values(own) => ("values", rows(own)).into_bound_py_any(py),
            Content::Columns(all) => ("columns", Vec::from_iter(all.into_iter().map(rows))).into_bound_py_any(py),
            Content::Number(own) | Content::Cost(own) => ("number", value(own)).into_bound_py_any(py),
            Content::Law(law) => {
                ("law", Vec::from_iter(law.into_iter().map(|(own, chance)| (value(own), value(chance)))))
                    .into_bound_py_any(py)
            }
            Content::InN(found) => ("formula", found.formula.map(|(own, _)| Formula(own))).into_bound_py_any(py),
            Content::ClosedForm(found) => ("formula", found.map(Formula)).into_bound_py_any(py),
            Content::Expansion(found) => {
                let classes = found
                    .classes
                    .into_iter()
                    .map(|own| (Formula(own.exact.unwrap_or(own.formula)), own.error.map(Formula)));
                ("expansion", Vec::from_iter(classes)).into_bound_py_any(py)
            }
            Content::Equations(all) => {
                ("equations", Vec::from_iter(all.into_iter().map(|(left, right)| (Formula(left), Formula(right)))))
                    .into_bound_py_any(py)
            }
            Content::Objects(objects) => ("objects", objects).into_bound_py_any(py),
            _ => ("other", py.None()).into_bound_py_any(py),
        }
    }
}
