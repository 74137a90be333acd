//! Fewer lemmas that still suffice, and fewer lines for them.

use super::goals::{Aids, Answer};
use super::search::{Candidate, Search, owner};
use crate::prove::Effort;

impl Search<'_> {
    /// Leaves out each lemma that can be spared, the dearest first.
    pub fn shrink(&mut self) {
        self.keep_needed();
        let mut order = Vec::from_iter(self.lemmas.iter().map(|lemma| (lemma.cost, lemma.fact.label.text)));
        order.sort_by_key(|(cost, _)| *cost);
        for (_, label) in order.into_iter().rev() {
            let Some(index) =
                self.lemmas.iter().position(|lemma| lemma.fact.label.text == label).filter(|_| !self.is_late())
            else {
                continue;
            };
            (self.request.progress)(&format!("{} lemmas suffice; trying fewer", self.lemmas.len()));
            let mut rest = self.lemmas.clone();
            let lemma = rest.remove(index);
            let heir = self.heir(&lemma, &rest);
            if let Some(heir) = heir.filter(|heir| lemma.before.is_some() && *heir >= index) {
                rest[heir].before = rest[heir].before.into_iter().chain(lemma.before).min();
                rest[index..=heir].rotate_right(1);
            }
            let matters = lemma.parent.is_none_or(|parent| rest.iter().any(|other| other.fact.label.text == parent));
            if (heir.is_some() || !matters) && self.suffice(&rest, Effort::Medium) {
                self.lemmas = rest;
                self.keep_needed();
            }
        }
    }

    /// Another lemma that excludes the counterexample which one was found for.
    fn heir(&mut self, lemma: &Candidate, rest: &[Candidate]) -> Option<usize> {
        let (worlds, state) = (&mut self.learner.worlds, lemma.reason.as_ref()?);
        rest.iter().position(|other| worlds.has(state, &worlds.plan(&other.cube)))
    }

    /// Whether all obligations are proved with just these lemmas.
    fn suffice(&mut self, lemmas: &[Candidate], effort: Effort) -> bool {
        let all = self.obligations(lemmas);
        let open = Vec::from_iter(all.iter().filter(|one| self.goals.proof(one).is_none()));
        open.chunks(4).all(|some| {
            !self.is_late()
                && self
                    .goals
                    .decide(some, &Aids::default(), effort, &self.crew)
                    .iter()
                    .all(|answer| matches!(answer, Answer::Proved(_)))
        })
    }

    /// Keeps the lemmas that the proofs of the stated obligations rest on.
    fn keep_needed(&mut self) {
        let mut depths = self.depths(&self.obligations(&self.lemmas)).into_iter();
        self.lemmas.retain(|_| depths.next().flatten().is_some());
    }

    /// Keeps the lemmas whose own obligations are proved, by one another and what was stated.
    pub fn keep_proved(&mut self) {
        loop {
            let (all, count) = (self.obligations(&self.lemmas), self.lemmas.len());
            let open = Vec::from_iter(
                all.iter().filter(|one| self.goals.proof(one).is_none()).filter_map(|one| owner(one, &self.lemmas)),
            );
            let mut numbers = 0..;
            self.lemmas.retain(|_| numbers.next().is_some_and(|index| !open.contains(&index)));
            if self.lemmas.len() == count {
                return;
            }
        }
    }

    /// Joins the lemmas that read well as one, if all is still proved then. The first takes the place of both.
    pub fn merge(&mut self) {
        let mut all: Vec<Candidate> = Vec::new();
        for lemma in self.lemmas.clone() {
            let join = |(index, known): (usize, &Candidate)| {
                Some((index, known.clause.merged(&lemma.clause, self.sorts).filter(|_| known.before == lemma.before)?))
            };
            match all.iter().enumerate().find_map(join) {
                Some((index, clause)) => (all[index].fact, all[index].clause) = (self.fact(&clause), clause),
                None => all.push(lemma),
            }
        }
        if all.len() < self.lemmas.len() && self.suffice(&all, self.request.limits.effort) {
            self.lemmas = all;
        }
    }
}
