//! Whether a query can confine its solutions to a curved surface, as `x² = 2` or `x² ≤ 2` can and `x² < 2` cannot.

/// An SMT-LIB expression.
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

/// Whether a non-linear term stands anywhere but in a comparison that must hold strictly.
pub(super) fn has_tight_product(text: &str) -> bool {
    parse(text).iter().any(|command| command.is_tight(true))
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
            ("<" | ">", _) if holds => false,
            ("<=" | ">=", _) if !holds => false,
            _ => !self.is_linear(),
        }
    }

    fn is_linear(&self) -> bool {
        let Node::List(list) = self else { return true };
        let is_linear_here = match list.split_first() {
            Some((Node::Word("*"), factors)) => factors.iter().filter(|factor| !factor.is_constant()).count() < 2,
            Some((Node::Word("/"), [_, divisors @ ..])) => divisors.iter().all(Node::is_constant),
            _ => true,
        };
        is_linear_here && list.iter().all(Node::is_linear)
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
    use super::has_tight_product;

    #[test]
    fn only_strict_comparisons_of_products_are_loose() {
        for (loose, tight) in [
            ("(< (* x x) 2)", "(<= (* x x) 2)"),
            ("(not (>= (* x y) 2))", "(not (> (* x y) 2))"),
            ("(=> (<= (* x x) 2) (< x 2))", "(=> (< (* x x) 2) (< x 2))"),
            ("(= (* (/ 1.0 2.0) x) y)", "(= (* (/ 1.0 z) 2) y)"),
            ("(or p (< (* x x) 2))", "(= p (< (* x x) 2))"),
            ("(= (* (- 2) (+ x y)) 1)", "(= (* (- x) (+ 1 y)) 1)"),
        ] {
            assert!(!has_tight_product(&format!("(declare-const x Real)\n(assert {loose})\n")), "{loose}");
            assert!(has_tight_product(&format!("(declare-const x Real)\n(assert {tight})\n")), "{tight}");
        }
    }
}
