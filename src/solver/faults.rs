//! Z3's known wrong answers, and what keeps them out of verdicts.
//!
//! Before 4.16, `nlsat` can call satisfiable arithmetic unsatisfiable, whichever tactic leads to it. It goes wrong where
//! non-linear constraints confine the solutions to a surface, and only in some orders of the variables. The tests list the cases.

use super::products::Products;
use super::{Answer, Query};

/// Whether a version of Z3 has these faults. One that cannot be read is taken to.
pub(super) fn is_faulty(version: &str) -> bool {
    let mut numbers = version.split(['.', ' ']).map(|number| number.parse::<u32>().ok());
    match (numbers.next().flatten(), numbers.next().flatten()) {
        (Some(major), Some(minor)) => (major, minor) < (4, 16),
        _ => true,
    }
}

/// Whether a query is of the kind on which a faulty solver goes wrong. Between integers no comparison is strict,
/// and a quantifier can make a product equal to anything.
pub(super) fn is_at_risk(text: &str) -> bool {
    let products = Products::of(text);
    products.is_tight || (products.factors > 0 && [" Int", "(forall", "(exists"].iter().any(|word| text.contains(word)))
}

/// The random orders of the variables that must all agree.
const ORDERS: u32 = 24;
/// With more factors than this, a query can hold so many copies of a fault that hardly any order is right.
const FACTORS: usize = 6;
/// The most work for one order, in Z3's units.
const BUDGET: u32 = 400_000;

/// Whether a faulty Z3's `unsat` stands: it is found without `nlsat` too, or else, for a small query, in many orders.
pub(super) fn is_confirmed(query: &Query, mut ask: impl FnMut(&Query) -> Answer) -> bool {
    let small = Query::new(query.text.clone(), query.budget.min(BUDGET));
    // A query that was meant for `nlsat` can keep `smt` busy for all of a large budget.
    let without_nlsat = if query.tactics == ["qfnra-nlsat"] { small.clone() } else { query.clone().tactics(&["smt"]) };
    if ask(&without_nlsat.flag("arith.nl.nra", false)).is_unsat() {
        return true;
    }
    let shuffled = |seed: u32| Query { seed: Some(seed), ..small.clone().tactics(&["qfnra-nlsat"]) };
    Products::of(&query.text).factors <= FACTORS && (0..ORDERS).all(|seed| ask(&shuffled(seed)).is_unsat())
}

#[cfg(test)]
mod tests {
    use super::super::{Solver, version};
    use super::*;

    /// A satisfiable query that some Z3 calls unsatisfiable.
    struct Fault {
        /// Its constants and their sort, and what is asserted of them.
        sort: &'static str,
        names: &'static [&'static str],
        assertions: &'static [&'static str],
    }

    const FAULTS: [Fault; 5] = [
        // Z3's issue 6098: a coefficient that vanishes at the conjugates of two roots. Seen in 4.8.12 to 4.15.4.
        Fault {
            sort: "Real",
            names: &["m", "x", "y"],
            assertions: &["(< 0 m)", "(= (* x x) 2)", "(= (* y y) 2)", "(= (* m (- x y)) 1)"],
        },
        // The same issue, with roots that depend on a third variable. Seen in 4.8.12.
        Fault {
            sort: "Real",
            names: &["m", "t", "x", "y"],
            assertions: &["(< 0 m)", "(= (* x x) (+ 1 (* t t)))", "(= (* y y) (+ 1 (* t t)))", "(= (* m (- x y)) 1)"],
        },
        // Issue 6130: a polynomial that vanishes identically at a sample. Seen in 4.8.12, in some orders.
        Fault {
            sort: "Real",
            names: &["a", "b", "c", "d", "e", "f"],
            assertions: &[
                "(= 0 (* c (+ e (* f b) (* b d) (- d) (- (* b e)))))",
                "(= 0 (+ a (* c (+ e (* f b) (* b d) (- d) (- (* b e)))) (- (* a e)) (- (* a (+ a 1) e))))",
                "(< 0 (* c c))",
                "(< 0 b)",
                "(< 0 a)",
            ],
        },
        // Issue 7114: two curves that meet at an irrational point, under the tactic `smt`. Seen in 4.15.4.
        Fault {
            sort: "Real",
            names: &["a", "b"],
            assertions: &["(< 0 a)", "(= (- b) (* a (+ a b)))", "(= 1 (+ (* a a) (* b b)))"],
        },
        // The first fault again, on the way to integer solutions. Seen in 4.8.12 and 4.15.4.
        Fault {
            sort: "Int",
            names: &["m", "k", "t", "x", "y"],
            assertions: &[
                "(and (< 0 m) (< 0 k) (< 0 t))",
                "(= (* x x) (+ 1 (* 29 t t)))",
                "(= (* y y) (+ 1 (* 29 t t)))",
                "(= (* m (- x y)) k)",
            ],
        },
    ];

    impl Fault {
        fn text(&self) -> String {
            let declarations = self.names.iter().map(|name| format!("(declare-const {name} {})\n", self.sort));
            declarations.chain(self.assertions.iter().map(|assertion| format!("(assert {assertion})\n"))).collect()
        }
    }

    /// The fault with its declarations and assertions in many orders.
    fn variants(fault: &Fault) -> impl Iterator<Item = String> {
        (0..8).map(|seed| {
            let (mut lines, mut rng) =
                (Vec::from_iter(fault.text().lines().map(str::to_owned)), fastrand::Rng::with_seed(seed));
            let (declarations, assertions) = lines.split_at_mut(fault.names.len());
            rng.shuffle(declarations);
            rng.shuffle(assertions);
            lines.join("\n")
        })
    }

    fn queries(text: &str) -> [Query; 3] {
        ["smt", "default", "qfnra-nlsat"].map(|tactic| Query::new(text.into(), 100_000).tactics(&[tactic]))
    }

    #[test]
    fn no_known_fault_gives_a_wrong_answer() {
        let mut solver = Solver::default();
        for text in FAULTS.iter().flat_map(variants) {
            assert!(is_at_risk(&text), "{text}");
            assert!(queries(&text).iter().all(|query| !solver.check(query).is_unsat()), "{text}");
        }
    }

    #[test]
    fn nor_do_several_copies_of_one() {
        let copy = |index: usize| {
            let rename = |text: String, name: &&str| text.replace(&format!(" {name}"), &format!(" {name}{index}"));
            FAULTS[0].names.iter().fold(FAULTS[0].text(), rename)
        };
        for count in [2, 4, 20] {
            let text: String = (0..count).map(copy).collect();
            assert!(queries(&text).iter().all(|query| !Solver::default().check(query).is_unsat()), "{text}");
        }
    }

    #[test]
    fn debian_s_version_needs_the_guard() {
        let answer = Solver::default().search(&Query::new(FAULTS[0].text(), 100_000).tactics(&["qfnra-nlsat"]));
        assert!(!answer.is_unsat() || is_faulty(version()));
        assert!(answer.is_unsat() || !version().starts_with("4.8.12"));
    }

    #[test]
    fn a_right_answer_of_the_same_kind_stands() {
        let text = FAULTS[0].text() + "(assert (< 0 (* x y)))\n";
        assert!(Solver::default().check(&Query::new(text, 100_000).tactics(&["qfnra-nlsat"])).is_unsat());
    }

    #[test]
    fn versions() {
        assert!(["4.8.12.0", "4.15.4.0", "unknown"].into_iter().all(is_faulty));
        assert!(!["4.16.0.0", "5.4.1.0"].into_iter().any(is_faulty));
    }
}
