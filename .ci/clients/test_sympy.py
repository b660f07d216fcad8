"""SymPy reads `as sympy`, and finds that the equations hold for the coefficients."""

import json

import pytest
import sympy
from sympy import Float, Integer, Lambda, Rational, Sum, Symbol, factorial
from sympy.polys import ring_series as rs

ORDER = 8
TREES = """type Tree = leaf | node(Tree, Tree);  leaf = atom(0);  node = atom(1);
procedure left(t : Tree);  case t of node(l, r) : begin step; left(l) end end;  measure step : 1;"""
INCREASING = """type Inc = epsilon | product(Inc, min(k), Inc);  k = Latom(1);  measure step : 1/2;
procedure p(t : Inc);
case t of (l, key, r) : if size(t) <= 3 then step else begin charge size(t); p(l); p(r) end end;"""


def read(luo, program, command):
    answer = luo("run", "--json", "-e", program, "-e", f"{command} as sympy").splitlines()[-1]
    names = {}
    exec(json.loads(answer)["text"], names)  # noqa: S102
    return names


@pytest.mark.parametrize(
    ("program", "labelled", "series"),
    [
        (TREES, False, {"Tree": "Tree", "tau_left": "left"}),
        (INCREASING, True, {"Inc": "Inc", "tau_p": "p"}),
        ("type Forêt = a multiset(Forêt);  a = atom(1);", False, {"Foret": "Forêt"}),
        (
            "type Sum = a sequence(Sum);  a = atom(1);  lambda = set(Sum);",
            False,
            {"Sum_2": "Sum", "lambda_2": "lambda"},
        ),
        ("type N = cycle(a | a, card odd);  a = atom(1);", False, {"N": "N"}),
        ("type S = set(cycle(a), card <= 3);  a = Latom(1);", True, {"S": "S"}),
    ],
)
def test_the_coefficients_satisfy_the_equations(luo, program, labelled, series):
    z = Symbol("z")
    names = read(luo, program, f"equations {list(series.values())[-1]}")
    assert len(names["equations"]) == len(series)
    for equation in names["equations"]:
        gap = equation.lhs - equation.rhs
        for function, subject in series.items():
            rows = read(luo, program, f"coeffs {subject} {ORDER}")["rows"]
            polynomial = sum(value * z**n / (factorial(n) if labelled else 1) for n, value in rows)
            gap = gap.replace(names[function], Lambda(z, polynomial))
        # The terms of a Pólya sum that are left out have a higher degree.
        gap = gap.replace(Sum, lambda term, limits: Sum(term, (*limits[:2], ORDER))).doit()
        ring = sympy.ring("z", sympy.QQ)[0]
        assert truncated(gap, ring) == 0


def truncated(expression, ring):
    """The series of an expression, in exact arithmetic."""
    z = ring.gens[0]
    parts = [truncated(part, ring) for part in expression.args]
    if expression.is_Add:
        return sum(parts)
    if expression.is_Mul:
        return rs.rs_trunc(sympy.prod(parts), z, ORDER)
    if expression.is_Pow:
        return rs.rs_pow(parts[0], int(expression.exp), z, ORDER)
    if parts:
        return {sympy.exp: rs.rs_exp, sympy.log: rs.rs_log}[expression.func](parts[0], z, ORDER)
    return ring(expression)


def test_values_stay_exact_or_keep_their_digits(luo):
    assert read(luo, TREES, "mean left 3")["rows"] == [[3, Rational(9, 5), Float("1.8")]]
    assert read(luo, TREES + "measure step : E;", "mean left 3")["rows"][0][1] == Rational(9, 5) * Symbol("E")
    assert read(luo, TREES, "count Tree 8000")["rows"][0][1] == sympy.catalan(8000)


def test_an_expansion_is_within_its_error(luo):
    names = read(luo, TREES, "asympt Tree terms 4 digits 30")
    at = {names["n"]: Integer(2000)}
    assert abs(names["expansion"].subs(at) - sympy.catalan(2000)) < 10 * names["expansion_error"].subs(at)


def test_recognised_constants_are_exact(luo):
    names = read(luo, TREES, "asympt Tree terms 1")
    assert names["expansion_exact"] == 4 ** names["n"] / sympy.sqrt(sympy.pi) / names["n"] ** Rational(3, 2)


@pytest.mark.parametrize("formula", ["exp(exp(z) - 1)", "exp(exp(z) - 1 + z^2)", "exp(L(z)^2)"])
def test_a_script_defines_its_saddle_point(luo, formula):
    names = read(luo, f"gf f = {formula};", "asympt f")
    exact = read(luo, f"gf f = {formula};", "count f 100")["rows"][0][1]
    assert names["expansion"].free_symbols == {names["n"]}
    gap, error = (value.subs(names["n"], 100).n(30) for value in [names["expansion"] - exact, names["expansion_error"]])
    assert abs(gap) < 10 * error < 10 * exact


@pytest.mark.parametrize(
    ("command", "name"),
    [("analyze left", "equations"), ("all Tree 2", "lines"), ("plot left 1..5", "points"), ("run left leaf", "lines")],
)
def test_other_answers_are_scripts_too(luo, command, name):
    assert read(luo, TREES, command)[name]


def test_a_huge_float_has_its_precision(luo):
    [[_, count]] = read(luo, TREES, "count Tree 10^9 approx")["rows"]
    assert count.is_Float and abs(sympy.log(count, 10).n() - 602059977.58) < 0.01


@pytest.mark.parametrize(
    "term",
    [
        "sum(k^2, k = 4..n) + product(k + 1, k = n..2)",
        "sum(k, k = n/3..n/2)",
        "sum(sum(j, j = k..3), k = 0..n)",
        "binomial(-3, n) + binomial(n - 4, n - 4)",
        "sum(binomial(n - 4, k), k = -2..n)",
    ],
)
def test_a_general_term_has_the_same_values(luo, term):
    names = read(luo, f"seq a(n) = {term};", "equations a")
    for n, value in read(luo, f"seq a(n) = {term};", "coeffs a 0..7")["rows"]:
        assert names["equations"][0].rhs.subs(names["n"], n).doit() == value


def test_a_swing_is_defined(luo):
    program = "seq T(n) = T(floor(n/2)) + T(ceil(n/2)) + n - 1, T(1) = 0;"
    names = read(luo, program, "asympt T")
    for n, value in read(luo, program, "coeffs T 700..1100")["rows"][::50]:
        assert abs(names["expansion"].subs(names["n"], n).n() - value) < 0.01


def test_coefficients_and_cuts_are_defined(luo):
    names = read(luo, "gf f = sum(z^k/(k^2 + 1), k = 0..infinity);", "equations f")
    z, right = names["z"], names["equations"][0].rhs
    assert right.subs(sympy.oo, 3).doit() == 1 + z / 2 + z**2 / 5 + z**3 / 10
    runs = "type C = sequence(sequence(a, card >= 1));  a = atom(1);"
    names = read(luo, runs + "function g(c : C) : number;  max(x in c : size(x));", "equations g")
    assert names["equations"][1].rhs.subs(names["h"], 2) == 1 / (1 - z - z**2)
