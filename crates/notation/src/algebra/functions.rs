//! The functions that a script defines for itself, for SymPy, Sage and Maple in turn. Each stays unevaluated until its
//! last argument is a whole number.

/// luo's binomial coefficient: 0 for k < 0, and otherwise a polynomial in the top. For a negative top, SymPy's is
/// infinite while k is a symbol, and those of Sage and Maple need not be 0 for k < 0.
pub(super) const CHOOSE: [&str; 3] = [
    "class choose(Function):
    eval = classmethod(lambda _, top, k: (binomial(top, k) if k >= 0 else Integer(0)) if k.is_Integer else None)",
    r#"choose = function("choose", nargs=2,
    eval_func=lambda _, top, k: (binomial(top, ZZ(k)) if ZZ(k) >= 0 else 0) if k in ZZ else None)"#,
    "choose := (top, k) -> if not type(k, integer) then 'choose'(top, k) elif k < 0 then 0 else binomial(top, k) end if:",
];

/// The coefficient of z^k.
pub(super) const COEFFICIENT: [&str; 3] = [
    "class coefficient(Function):
    eval = classmethod(lambda _, f, z, k: diff(f, z, k).subs(z, 0)/factorial(k) if k.is_Integer else None)",
    r#"coefficient = function("coefficient", nargs=3,
    eval_func=lambda _, f, z, k: diff(SR(f), z, ZZ(k)).subs({z: 0})/factorial(k) if k in ZZ else None)"#,
    "coefficient := (f, z, k) -> if type(k, integer) then coeftayl(f, z = 0, k) else 'coefficient'(f, z, k) end if:",
];

/// The terms of degree at most h. It needs `terms`.
pub(super) const UP_TO: [&str; 3] = [
    "class upto(Function):
    eval = classmethod(lambda _, f, z, h: Integer(0) + terms(f, z, 0, h) if h.is_Integer else None)",
    r#"upto = function("upto", nargs=3, eval_func=lambda _, f, z, h: terms(SR(f), z, 0, ZZ(h)) if h in ZZ else None)"#,
    "upto := (f, z, h) -> if type(h, integer) then terms(f, z, 0, h) else 'upto'(f, z, h) end if:",
];

/// The function of period 1 that joins some values, at equal steps from 0, by straight lines.
pub(super) const PERIODIC: [&str; 3] = [
    PYTHON_PERIODIC,
    PYTHON_PERIODIC,
    "periodic := proc(values, x) local at, i; at := evalf(x)*nops(values); i := floor(at);
    (i + 1 - at)*values[modp(i, nops(values)) + 1] + (at - i)*values[modp(i + 1, nops(values)) + 1] end proc:",
];

const PYTHON_PERIODIC: &str = "def periodic(values, x):
    i, part = divmod(float(x)*len(values), float(1))
    return (1 - part)*values[int(i) % len(values)] + part*values[int(i + 1) % len(values)]";
