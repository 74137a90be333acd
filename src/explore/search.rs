//! The breadth-first search, on several threads and with the same result on any number of them.
//!
//! The states that wait are dealt out in chunks. The threads only read the store, and what they find is added in order.

use std::ops::Range;

use indexmap::IndexMap;

use super::codes::Codes;
use super::runtime::Runtime;
use super::store::Store;
use super::symmetry::Classes;
use super::system::System;
use super::trace::{self, Trace};
use super::walker::{Cut, Site, Walker};
use crate::eval::{Evaluator, Stuck, Value};
use crate::source::limits::STACK_BYTES;

/// The chunks that one walker gets at a time, the most states in each, and the work that each should take.
const CHUNKS: usize = 8;
const CHUNK_STATES: usize = 1_024;
const CHUNK_WORK: u64 = 250_000;
/// The walkers of a search whose work is limited. What they remember saves work, so their number must not depend on `-j`.
const COUNTED_WALKERS: usize = 4;
/// The next states that are looked up together.
const SIFTED: usize = 128;
/// What a member of a set in the table is taken to cost, in bytes.
const MEMBER_BYTES: usize = 48;

const NO_PARENT: u32 = u32::MAX;

pub struct Plan<'a> {
    /// The carrier sets and constants.
    pub instance: &'a Evaluator,
    pub classes: Classes,
    pub window: i64,
    pub threads: usize,
    pub most_states: usize,
    pub most_bytes: usize,
    /// In the evaluator's steps.
    pub most_work: Option<u64>,
    /// For one formula.
    pub fuel: u64,
    /// About how many states to give as a sample.
    pub sample: usize,
    /// Hears of the number of states now and then, and says whether the time is up.
    pub progress: &'a dyn Fn(usize) -> bool,
}

impl Plan<'_> {
    pub(super) fn runtime(&self, codes: Codes) -> Runtime {
        let mut runtime = Runtime::new(self.instance.clone(), codes, self.fuel);
        runtime.window = Some(self.window);
        runtime
    }
}

/// What ended a search early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    States,
    Memory,
    Work,
    Time,
}

pub struct Search {
    pub states: usize,
    /// The events after INITIALISATION that lead to the furthest of them.
    pub depth: usize,
    pub sample: Vec<Vec<Value>>,
    pub work: u64,
    /// For each move, whether it was made.
    pub happened: Vec<bool>,
    /// Where values were left out, or else why a formula could not be evaluated.
    pub cuts: IndexMap<Site, Option<Stuck>>,
    pub limit: Option<Limit>,
    /// A probe that is met or a move that fails, with a shortest trace if the evaluator confirms one.
    pub finding: Option<(Site, Option<Trace>)>,
}

/// What a walker found in some states, each thing with the state that it came from.
#[derive(Default)]
struct Chunk {
    /// Where it stopped.
    end: usize,
    work: u64,
    /// The next states that the store did not have, one after the other.
    fresh: Vec<i64>,
    parents: Vec<u32>,
    /// How many of them have been looked up.
    sifted: usize,
    happened: Vec<(u32, usize)>,
    cuts: Vec<(u32, Cut)>,
    finding: Option<(u32, Site)>,
}

struct Searcher<'a> {
    system: &'a System,
    plan: &'a Plan<'a>,
    codes: Codes,
    walkers: Vec<Walker<'a>>,
    store: Store,
    parents: Vec<u32>,
    search: Search,
}

pub fn search(system: &System, plan: &Plan) -> Search {
    let (happened, cuts) = (vec![false; system.moves.len()], IndexMap::new());
    let search =
        Search { states: 0, depth: 0, sample: Vec::new(), work: 0, happened, cuts, limit: None, finding: None };
    let (codes, store) = (Codes::shared(&plan.instance.universe), Store::new(system.variables.len()));
    let mut searcher = Searcher { system, plan, codes, walkers: Vec::new(), store, parents: Vec::new(), search };
    if let Some((state, site)) = searcher.run().map(|finding| searcher.nearest(finding)) {
        let trace = searcher.trace(state, site);
        searcher.search.finding = Some((site, trace));
    }
    let states = searcher.store.len();
    let depth = states.checked_sub(1).map_or(0, |last| searcher.ancestors(last as u32).count() - 1);
    let picked = (0..states).step_by(states / plan.sample.max(1) + 1).take(plan.sample);
    let sample = picked.map(|state| searcher.values(state as u32)).collect();
    Search { states, depth, sample, ..searcher.search }
}

impl Searcher<'_> {
    fn run(&mut self) -> Option<(u32, Site)> {
        self.hire(1);
        let mut start = Chunk::default();
        start.visit(&mut self.walkers[0], NO_PARENT, &mut self.search.happened.clone());
        start.work = std::mem::take(&mut self.walkers[0].runtime.work);
        let mut finding = self.add(start);
        let most_walkers = if self.plan.most_work.is_some() { COUNTED_WALKERS } else { self.plan.threads };
        let (mut done, mut size) = (0, 16);
        while finding.is_none() && self.search.limit.is_none() && done < self.store.len() {
            let starts = (done..self.store.len()).step_by(size).take(CHUNKS * most_walkers);
            let ranges: Vec<Range<usize>> = starts.map(|start| start..self.store.len().min(start + size)).collect();
            // A few states are not worth a second walker.
            self.hire(if self.store.len() < CHUNK_STATES { 1 } else { most_walkers });
            let (first, before) = (done, self.search.work);
            for (range, chunk) in ranges.iter().zip(self.walk(&ranges)) {
                done = chunk.end;
                finding = self.add(chunk);
                if finding.is_some() || self.search.limit.is_some() || done < range.end {
                    break;
                }
            }
            let each = (self.search.work - before) / (done - first).max(1) as u64;
            size = ((self.chunk_work() / each.max(1)) as usize).clamp(1, CHUNK_STATES.min(2 * size));
            if finding.is_none() && done < self.store.len() {
                self.search.limit = self.search.limit.or_else(|| self.limit());
            }
        }
        finding
    }

    /// A move that fails makes a trace one event longer than a bad state of the same depth does.
    fn nearest(&mut self, (first, site): (u32, Site)) -> (u32, Site) {
        if !matches!(site, Site::Move(_)) || self.system.probes.is_empty() {
            return (first, site);
        }
        // States are numbered in the order of their depth.
        let (depth, later) =
            (self.ancestors(first).count(), Vec::from_iter(first.saturating_add(1)..self.store.len() as u32));
        let alike = later.partition_point(|state| self.ancestors(*state).count() == depth);
        let bad = later[..alike].iter().find_map(|&state| {
            self.store.read(state as usize, &mut self.walkers[0].frame);
            Some((state, Site::Probe(self.walkers[0].probe(false)?)))
        });
        bad.unwrap_or((first, site))
    }

    fn hire(&mut self, count: usize) {
        while self.walkers.len() < count {
            self.walkers.push(Walker::new(self.system, self.plan.runtime(self.codes.clone()), &self.plan.classes));
        }
    }

    /// Limits are looked at between turns, so a turn must be a small part of the work that is allowed.
    fn chunk_work(&self) -> u64 {
        let share = |most: u64| most / (8 * CHUNKS * COUNTED_WALKERS) as u64;
        self.plan.most_work.map_or(CHUNK_WORK, share).clamp(1, CHUNK_WORK)
    }

    fn limit(&self) -> Option<Limit> {
        let members = self.walkers.first().map_or(0, |walker| walker.runtime.codes.members());
        let bytes = self.store.bytes() + 16 * self.store.len() + MEMBER_BYTES * members;
        let limits = [
            (Limit::Work, self.plan.most_work.is_some_and(|most| self.search.work > most)),
            (Limit::Memory, bytes > self.plan.most_bytes),
            (Limit::Time, (self.plan.progress)(self.store.len())),
        ];
        limits.into_iter().find(|(_, is_reached)| *is_reached).map(|(limit, _)| limit)
    }

    /// The walkers take the ranges in turn.
    fn walk(&mut self, ranges: &[Range<usize>]) -> Vec<Chunk> {
        let most = 8 * self.chunk_work();
        let (store, happened, count) = (&self.store, &self.search.happened, self.walkers.len().min(ranges.len()));
        let each = count.div_ceil(self.plan.threads);
        let work = |(team, walkers): (usize, &mut [Walker])| {
            let mut chunks = Vec::new();
            for (first, walker) in (team * each..).zip(walkers) {
                let own = (first..ranges.len()).step_by(count);
                for index in own {
                    let chunk = Chunk::of(ranges[index].clone(), walker, store, happened, most);
                    // What comes after a chunk that stopped short is not taken in.
                    let is_last = chunk.end < ranges[index].end || chunk.finding.is_some();
                    chunks.push((index, chunk));
                    if is_last {
                        break;
                    }
                }
            }
            chunks
        };
        let mut teams = self.walkers[..count].chunks_mut(each).enumerate();
        let mut chunks = std::thread::scope(|scope| {
            let own = teams.next();
            let start = |team| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || work(team));
            let threads = Vec::from_iter(teams.flat_map(start));
            let mut chunks = own.map(work).unwrap_or_default();
            for thread in threads {
                chunks.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            chunks
        });
        chunks.sort_by_key(|(index, _)| *index);
        // Where a thread could not be started, its chunks and those after them wait for the next turn.
        let in_order = chunks.into_iter().enumerate().take_while(|(position, (index, _))| position == index);
        in_order.map(|(_, (_, chunk))| chunk).collect()
    }

    /// Takes in a chunk, up to the state at which the store is full.
    fn add(&mut self, chunk: Chunk) -> Option<(u32, Site)> {
        let (count, mut last) = (self.system.variables.len(), u32::MAX);
        for (index, parent) in chunk.parents.iter().enumerate() {
            let state = &chunk.fresh[index * count..][..count];
            if self.store.len() >= self.plan.most_states && self.store.contains(state, 1) == [false] {
                (self.search.limit, last) = (Some(Limit::States), *parent);
                break;
            }
            if self.store.insert(state) as usize == self.parents.len() {
                self.parents.push(*parent);
            }
        }
        // The start comes before every state.
        let counts = |state: u32| state <= last || state == NO_PARENT;
        self.search.work += chunk.work;
        for (_, index) in chunk.happened.into_iter().filter(|(state, _)| counts(*state)) {
            self.search.happened[index] = true;
        }
        for (_, Cut { site, stuck }) in chunk.cuts.into_iter().filter(|(state, _)| counts(*state)) {
            let known = self.search.cuts.entry(site).or_default();
            *known = known.or(stuck);
        }
        chunk.finding.filter(|(state, _)| counts(*state))
    }

    /// A state, its parent, and so on.
    fn ancestors(&self, state: u32) -> impl Iterator<Item = u32> {
        let known = |state: u32| Some(state).filter(|state| *state != NO_PARENT);
        std::iter::successors(known(state), move |state| known(self.parents[*state as usize]))
    }

    fn read(&self, state: u32) -> Vec<i64> {
        let mut codes = vec![0; self.system.variables.len()];
        self.store.read(state as usize, &mut codes);
        codes
    }

    fn values(&mut self, state: u32) -> Vec<Value> {
        let (codes, variables) = (self.read(state), &self.system.variables);
        self.walkers[0].values(&codes, variables, variables)
    }

    fn trace(&mut self, state: u32, site: Site) -> Option<Trace> {
        let mut path = Vec::from_iter(self.ancestors(state).map(|state| self.read(state)));
        path.reverse();
        let trace = trace::along(self.system, &mut self.walkers[0], &path, site)?;
        trace.replays(self.system, self.plan.instance).then_some(trace)
    }
}

impl Chunk {
    fn of(states: Range<usize>, walker: &mut Walker, store: &Store, happened: &[bool], most_work: u64) -> Chunk {
        let (mut chunk, mut happened) = (Chunk { end: states.start, ..Chunk::default() }, happened.to_vec());
        while chunk.end < states.end && chunk.finding.is_none() && chunk.work < most_work {
            store.read(chunk.end, &mut walker.frame);
            chunk.visit(walker, chunk.end as u32, &mut happened);
            if chunk.parents.len() >= chunk.sifted + SIFTED {
                chunk.sift(store);
            }
            chunk.work += std::mem::take(&mut walker.runtime.work);
            chunk.end += 1;
        }
        chunk.sift(store);
        chunk
    }

    /// Drops the latest next states that the store has.
    fn sift(&mut self, store: &Store) {
        let (first, width) = (self.sifted, self.fresh.len() / self.parents.len().max(1));
        let known = store.contains(&self.fresh[first * width..], self.parents.len() - first);
        for (index, _) in (first..).zip(known).filter(|(_, is_known)| !is_known) {
            self.fresh.copy_within(index * width..(index + 1) * width, self.sifted * width);
            self.parents[self.sifted] = self.parents[index];
            self.sifted += 1;
        }
        self.fresh.truncate(self.sifted * width);
        self.parents.truncate(self.sifted);
    }

    fn visit(&mut self, walker: &mut Walker, state: u32, happened: &mut [bool]) {
        let is_start = state == NO_PARENT;
        let site = walker.probe(is_start).map(Site::Probe).or_else(|| {
            let failure = walker.successors(is_start, |step| {
                if !std::mem::replace(&mut happened[step.index], true) {
                    self.happened.push((state, step.index));
                }
                self.fresh.extend_from_slice(step.state);
                self.parents.push(state);
                false
            });
            failure.map(|(index, _)| Site::Move(index))
        });
        self.finding = site.map(|site| (state, site));
        for cut in walker.cuts.drain(..) {
            if self.cuts.iter().all(|(_, known)| *known != cut) {
                self.cuts.push((state, cut));
            }
        }
    }
}
