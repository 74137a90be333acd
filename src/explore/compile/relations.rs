//! The operators on relations that are packed into bits: a row for each source, with a bit for each target.

use super::{Code, Compiler};
use crate::eval::{Stuck, Value};
use crate::explore::codes::ones;
use crate::explore::small::{self, Small};
use crate::logic::{Arrow, Op, Term};

#[derive(Clone, Copy)]
struct Grid {
    rows: i64,
    columns: i64,
}

impl Grid {
    fn row(self, relation: i64, source: i64) -> i64 {
        relation >> (source * self.columns) & self.whole_row()
    }

    fn whole_row(self) -> i64 {
        (1 << self.columns) - 1
    }

    fn product(self, sources: i64, targets: i64) -> i64 {
        ones(sources).fold(0, |bits, source| bits | targets << (source * self.columns))
    }

    fn leaving(self, sources: i64) -> i64 {
        self.product(sources, self.whole_row())
    }

    fn reaching(self, targets: i64) -> i64 {
        self.product((1 << self.rows) - 1, targets)
    }

    fn domain(self, relation: i64) -> i64 {
        (0..self.rows).fold(0, |bits, source| bits | i64::from(self.row(relation, source) != 0) << source)
    }

    fn image(self, relation: i64, sources: i64) -> i64 {
        ones(sources).fold(0, |bits, source| bits | self.row(relation, source))
    }

    fn range(self, relation: i64) -> i64 {
        self.image(relation, (1 << self.rows) - 1)
    }

    fn inverse(self, relation: i64) -> i64 {
        ones(relation).fold(0, |bits, pair| bits | 1 << (pair % self.columns * self.rows + pair / self.columns))
    }
}

impl Compiler<'_> {
    fn grid(&self, relation: Term) -> Option<Grid> {
        let ((source, target), codes) = (relation.ty().ends()?, &self.runtime.codes);
        codes.bits(relation.ty())?;
        Some(Grid { rows: codes.count(source)?, columns: codes.count(target)? })
    }

    pub(super) fn of_relations(&mut self, term: Term) -> Option<Code> {
        let (own, first) = (self.grid(term), self.grid(*term.args().first()?));
        Some(match (term.view(), own, first) {
            ((Op::Maplet, &[a, b]), ..) => {
                let base = self.runtime.codes.count(term.ty()).and(self.runtime.codes.count(b.ty()))?;
                self.binary(a, b, move |a, b| Ok(a * base + b))
            }
            ((Op::Apply, &[f, x]), _, Some(grid)) => self.binary(f, x, move |f, x| match grid.row(f, x) {
                row if row != 0 && row & (row - 1) == 0 => Ok(row.trailing_zeros().into()),
                _ => Err(Stuck::Undefined(term)),
            }),
            ((Op::Apply, &[f, x]), ..) => self.looked_up(term, f, x)?,
            ((Op::Dom, &[r]), _, Some(grid)) => self.unary(r, move |r| grid.domain(r)),
            ((Op::Ran, &[r]), _, Some(grid)) => self.unary(r, move |r| grid.range(r)),
            ((Op::Inverse, &[r]), _, Some(grid)) => self.unary(r, move |r| grid.inverse(r)),
            ((Op::Image, &[r, s]), _, Some(grid)) => self.binary(r, s, move |r, s| Ok(grid.image(r, s))),
            ((Op::Product, &[a, b]), Some(grid), _) => self.binary(a, b, move |a, b| Ok(grid.product(a, b))),
            ((Op::DomRestrict, &[s, r]), Some(grid), _) => self.binary(s, r, move |s, r| Ok(r & grid.leaving(s))),
            ((Op::DomSubtract, &[s, r]), Some(grid), _) => self.binary(s, r, move |s, r| Ok(r & !grid.leaving(s))),
            ((Op::RanRestrict, &[r, s]), Some(grid), _) => self.binary(r, s, move |r, s| Ok(r & grid.reaching(s))),
            ((Op::RanSubtract, &[r, s]), Some(grid), _) => self.binary(r, s, move |r, s| Ok(r & !grid.reaching(s))),
            ((Op::Override, parts), Some(grid), _) => {
                let apply = move |old: i64, new| Some(old & !grid.leaving(grid.domain(new)) | new);
                self.chain(parts, |part| Term::new(Op::Override, part), apply)
            }
            ((Op::Compose, &[p, q]), Some(own), Some(first)) => {
                let second = self.grid(q)?;
                let row = move |p, q, source| second.image(q, first.row(p, source)) << (source * own.columns);
                self.binary(p, q, move |p, q| Ok((0..own.rows).fold(0, |bits, source| bits | row(p, q, source))))
            }
            _ => return None,
        })
    }

    /// `relation ∈ domain arrow range`.
    pub(super) fn is_relation(&mut self, relation: Term, arrow: Arrow, domain: Term, range: Term) -> Option<Code> {
        let grid = self.grid(relation)?;
        let [relation, domain, range] = [relation, domain, range].map(|term| self.compile(term));
        Some(Box::new(move |frame, runtime| {
            let (relation, domain, range) =
                (relation(frame, runtime)?, domain(frame, runtime)?, range(frame, runtime)?);
            let fits = |side: i64, set: i64, is_whole: bool, is_unique: bool| {
                side & !set == 0
                    && (!is_whole || side == set)
                    && (!is_unique || side.count_ones() == relation.count_ones())
            };
            let sources_fit = fits(grid.domain(relation), domain, arrow.total, arrow.functional);
            Ok((sources_fit && fits(grid.range(relation), range, arrow.surjective, arrow.injective)).into())
        }))
    }

    /// The application of a variable that is not packed.
    fn looked_up(&mut self, term: Term, function: Term, at: Term) -> Option<Code> {
        let slot = self.slot(function).filter(|_| self.runtime.codes.is_direct(at.ty()))?;
        let layout = self.runtime.codes.small(function.ty());
        let (otherwise, ty, at) = (self.evaluated(term), at.ty(), self.compile(at));
        Some(Box::new(move |frame, runtime| {
            let at = at(frame, runtime)?;
            if let (Some(Small::Function { width }), word @ 0..) = (layout, !frame[slot]) {
                return small::at(word, at, width).ok_or(Stuck::Undefined(term));
            }
            let at = runtime.codes.decode(at, ty);
            let Value::Set(pairs) = runtime.codes.listed(frame[slot]) else { return otherwise(frame, runtime) };
            let start = pairs.partition_point(|pair| matches!(pair, Value::Pair(pair) if pair.0 < at));
            let mut images = pairs[start..].iter().map_while(|pair| match pair {
                Value::Pair(pair) if pair.0 == at => Some(pair.1.clone()),
                _ => None,
            });
            match (images.next(), images.next()) {
                (Some(image), None) => runtime.encode(&image, term.ty()),
                _ => Err(Stuck::Undefined(term)),
            }
        }))
    }
}
