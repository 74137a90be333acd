//! The non-linear terms of a query.

use rustc_hash::FxHashSet;

pub(super) struct Products {
    /// Whether one stands anywhere but in a comparison that must hold strictly. It can then confine the solutions to a
    /// curved surface, as `x² = 2` or `x² ≤ 2` can and `x² < 2` cannot.
    pub is_tight: bool,
    /// How many different names and applications they are made of.
    pub factors: usize,
}

impl Products {
    pub fn of(text: &str) -> Products {
        let commands = if text.contains("(* ") || text.contains("(/ ") { parse(text) } else { Vec::new() };
        let mut factors = FxHashSet::default();
        commands.iter().for_each(|command| command.gather_factors(false, &mut factors));
        Products { is_tight: commands.iter().any(|command| command.is_tight(true)), factors: factors.len() }
    }
}

/// An SMT-LIB expression.
#[derive(PartialEq, Eq, Hash)]
enum Node<'a> {
    Word(&'a str),
    List(Vec<Node<'a>>),
}

fn parse(text: &str) -> Vec<Node<'_>> {
    let (mut outer, mut current) = (Vec::new(), Vec::new());
    for piece in text.split_inclusive(['(', ')']) {
        current.extend(piece.trim_end_matches(['(', ')']).split_whitespace().map(Node::Word));
        if piece.ends_with('(') {
            outer.push(std::mem::take(&mut current));
        } else if piece.ends_with(')') {
            let list = Node::List(std::mem::replace(&mut current, outer.pop().unwrap_or_default()));
            current.push(list);
        }
    }
    current
}

fn is_arithmetic(list: &[Node]) -> bool {
    matches!(list.first(), Some(Node::Word("+" | "-" | "*" | "/" | "to_real")))
}

impl Node<'_> {
    /// `holds` is false under a negation.
    fn is_tight(&self, holds: bool) -> bool {
        let Node::List(list) = self else { return false };
        let Some((Node::Word(head), operands)) = list.split_first() else { return !self.is_linear() };
        match (*head, operands) {
            ("assert" | "and" | "or", _) => operands.iter().any(|operand| operand.is_tight(holds)),
            ("not", [operand]) => operand.is_tight(!holds),
            ("=>", [premise, conclusion]) => premise.is_tight(!holds) || conclusion.is_tight(holds),
            ("<" | ">", _) if holds => !operands.iter().all(Node::is_open),
            ("<=" | ">=", _) if !holds => !operands.iter().all(Node::is_open),
            _ => !self.is_linear(),
        }
    }

    /// Whether only arithmetic leads to its products. Under a function or a condition, one may have to equal a value.
    fn is_open(&self) -> bool {
        match self {
            Node::List(list) if is_arithmetic(list) => list.iter().all(Node::is_open),
            _ => self.is_linear(),
        }
    }

    fn is_linear(&self) -> bool {
        let Node::List(list) = self else { return true };
        !self.is_product() && list.iter().all(Node::is_linear)
    }

    /// Whether it multiplies two unknowns, or divides by one.
    fn is_product(&self) -> bool {
        let Node::List(list) = self else { return false };
        match list.split_first() {
            Some((Node::Word("*"), factors)) => factors.iter().filter(|factor| !factor.is_constant()).count() > 1,
            Some((Node::Word("/"), [_, divisors @ ..])) => !divisors.iter().all(Node::is_constant),
            _ => false,
        }
    }

    fn gather_factors<'a>(&'a self, is_inside: bool, factors: &mut FxHashSet<&'a Node<'a>>) {
        match self {
            Node::List(list) if is_arithmetic(list) => {
                let is_inside = is_inside || self.is_product();
                list[1..].iter().for_each(|operand| operand.gather_factors(is_inside, factors));
            }
            Node::List(list) => {
                factors.extend(is_inside.then_some(self));
                list.iter().for_each(|part| part.gather_factors(false, factors));
            }
            Node::Word(_) => factors.extend((is_inside && !self.is_constant()).then_some(self)),
        }
    }

    fn is_constant(&self) -> bool {
        match self {
            Node::Word(word) => word.starts_with(|first: char| first.is_ascii_digit()) || "+-*/".contains(word),
            Node::List(list) => list.iter().all(Node::is_constant),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Products;

    fn has_tight_product(text: &str) -> bool {
        Products::of(text).is_tight
    }

    #[test]
    fn factors_are_counted_once_and_only_in_products() {
        assert_eq!(Products::of("(assert (< (* x (- x (f y)) 2) (+ z (* 2 w))))").factors, 2);
        assert_eq!(Products::of("(assert (< (* 2 x) (/ y 3)))").factors, 0);
    }

    #[test]
    fn only_strict_comparisons_of_products_are_loose() {
        for (loose, tight) in [
            ("(< (* x x) 2)", "(<= (* x x) 2)"),
            ("(not (>= (* x y) 2))", "(not (> (* x y) 2))"),
            ("(=> (<= (* x x) 2) (< x 2))", "(=> (< (* x x) 2) (< x 2))"),
            ("(= (* (/ 1.0 2.0) x) y)", "(= (* (/ 1.0 z) 2) y)"),
            ("(< (* (f x) x) 2)", "(< (f (* x x)) 2)"),
            ("(< (* (ite p x y) x) 2)", "(< (ite (= (* x x) 2) x y) 2)"),
            ("(or p (< (* x x) 2))", "(= p (< (* x x) 2))"),
            ("(= (* (- 2) (+ x y)) 1)", "(= (* (- x) (+ 1 y)) 1)"),
        ] {
            assert!(!has_tight_product(&format!("(declare-const x Real)\n(assert {loose})\n")), "{loose}");
            assert!(has_tight_product(&format!("(declare-const x Real)\n(assert {tight})\n")), "{tight}");
        }
    }
}
