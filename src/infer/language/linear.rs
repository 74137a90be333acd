//! The linear equations that hold of some integer terms in all of some states.

use num_integer::Integer;

use crate::logic::{Op, Term};

/// The most terms in an equation, and the largest factor.
const TERMS: usize = 5;
const FACTOR: i128 = 12;

/// The vectors whose product with each point so far is zero. The first place of a point is 1.
pub struct Equations(Vec<Vec<i128>>);

impl Equations {
    pub fn new(terms: usize) -> Equations {
        Equations((0..=terms).map(|own| (0..=terms).map(|place| i128::from(place == own)).collect()).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The first vector that the point breaks goes, so that later terms are told by earlier ones.
    pub fn meet(&mut self, values: &[i64]) {
        let product = |vector: &[i128]| {
            vector[1..]
                .iter()
                .zip(values)
                .try_fold(vector[0], |sum, (a, b)| sum.checked_add(a.checked_mul((*b).into())?))
        };
        let Some(first) = self.0.iter().position(|vector| product(vector) != Some(0)) else { return };
        let pivot = self.0.remove(first);
        let cancelled = |vector: &Vec<i128>| {
            let own = product(vector)?;
            if own == 0 {
                return Some(vector.clone());
            }
            let other = product(&pivot)?;
            let mixed = vector.iter().zip(&pivot).map(|(a, b)| a.checked_mul(other)?.checked_sub(b.checked_mul(own)?));
            let mixed: Vec<i128> = mixed.collect::<Option<_>>()?;
            let divisor = mixed.iter().fold(0, |divisor: i128, factor| divisor.gcd(factor)).max(1);
            Some(mixed.into_iter().map(|factor| factor / divisor).collect())
        };
        self.0 = self.0.iter().filter_map(cancelled).collect();
    }

    /// Those that are short, with the last term on the left and no factor negative.
    pub fn written(&self, terms: &[Term]) -> Vec<Term> {
        let equation =
            |vector: &Vec<i128>| {
                let sign = vector.iter().rfind(|factor| **factor != 0)?.signum();
                let side =
                    |sign: i128| {
                        let own = terms.iter().zip(&vector[1..]).rev().filter(|(_, factor)| *factor * sign > 0);
                        let parts = own.map(|(term, factor)| {
                            if factor.abs() == 1 { *term } else { Term::int(factor.abs()).join(Op::Mul, *term) }
                        });
                        Term::fold(Op::Add, parts.chain((vector[0] * sign > 0).then(|| Term::int(vector[0].abs()))))
                            .unwrap_or(Term::int(0))
                    };
                let is_short = (2..=TERMS).contains(&vector[1..].iter().filter(|factor| **factor != 0).count());
                (is_short && vector[1..].iter().all(|factor| factor.abs() <= FACTOR))
                    .then(|| side(sign).equals(side(-sign)))
            };
        self.0.iter().filter_map(equation).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Symbol, Type};

    #[test]
    fn an_equation_is_kept_until_a_point_breaks_it() {
        let terms = ["a", "b", "c"].map(|name| Term::var(Symbol::new(name), Type::int()));
        let mut equations = Equations::new(3);
        [[0, 0, 1], [1, 0, 3], [0, 5, -4], [7, 7, 8]].iter().for_each(|point| equations.meet(point));
        assert_eq!(equations.written(&terms)[0].to_string(), "c + b = 2 ∗ a + 1");
        equations.meet(&[1, 1, 1]);
        assert!(equations.is_empty());
    }
}
