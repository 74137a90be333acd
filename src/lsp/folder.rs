//! The models around the open buffers of one folder: checked after each edit, and proved in the background.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicI32, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;
use lsp_types::{Diagnostic, PublishDiagnosticsNotification, PublishDiagnosticsParams, Uri};

use super::client::Client;
use super::documents::{Documents, path_in};
use super::order::Order;
use super::{View, problems};
use crate::load::{Format, Project, is_auxiliary, listing, load};
use crate::obligations::Obligation;
use crate::solver::Cancel;
use crate::source::limits::STACK_BYTES;
use crate::syntax::ast::{ComponentKind, Name};
use crate::verdict::{Outcome, Verdict};
use crate::verify::{Options, Run};

/// Edits that are already on their way are taken together.
const BEFORE_CHECKING: Duration = Duration::from_millis(2);
/// So are those that come while the errors are found. The prover waits no longer, since the next edit cancels its work.
const BEFORE_PROVING: Duration = Duration::from_millis(5);
/// Verdicts that are found close together are sent together.
const BEFORE_PUBLISHING: Duration = Duration::from_millis(30);

/// What the background tells the main loop, with the number of its job.
pub(super) enum News {
    Decided(usize, Box<Outcome>),
    /// Every outcome and diagnostic, with what is only found once all are decided.
    Finished {
        outcomes: Vec<(usize, Outcome)>,
        /// The saved obligations that turned out not to be proved.
        added: Vec<(Obligation, Outcome)>,
        diagnostics: Vec<crate::source::Diagnostic>,
    },
}

/// What every folder works with.
pub(super) struct Shared {
    pub client: Client,
    pub documents: Documents,
    pub options: Options,
    pub news: Sender<(i32, News)>,
}

struct Job {
    number: i32,
    cancel: Cancel,
}

pub(super) struct Folder {
    path: PathBuf,
    /// The open files, and all that are linked to them in either direction.
    pub files: BTreeSet<PathBuf>,
    /// Every component in the folder.
    components: Vec<(ComponentKind, Name)>,
    needs_survey: bool,
    run: Option<Run>,
    /// One for each obligation of the run.
    outcomes: Vec<Option<Outcome>>,
    order: Order,
    job: Option<Job>,
    published: BTreeMap<PathBuf, (Uri, Option<i32>, Vec<Diagnostic>)>,
    check_at: Option<Instant>,
    prove_at: Option<Instant>,
    publish_at: Option<Instant>,
}

impl Folder {
    pub fn new(path: &Path) -> Folder {
        Folder {
            path: path.to_owned(),
            files: BTreeSet::new(),
            components: Vec::new(),
            needs_survey: true,
            run: None,
            outcomes: Vec::new(),
            order: Order::default(),
            job: None,
            published: BTreeMap::new(),
            check_at: None,
            prove_at: None,
            publish_at: None,
        }
    }

    /// Drops the work in hand. After more than an edit, the links between the folder's files are looked at anew.
    pub fn invalidate(&mut self, shared: &Shared, is_edit: bool) {
        if let Some(job) = self.job.take() {
            job.cancel.cancel();
            shared.client.end_work(job.number, None);
        }
        self.needs_survey |= !is_edit;
        (self.check_at, self.prove_at, self.publish_at) = (Some(Instant::now() + BEFORE_CHECKING), None, None);
    }

    /// Takes back every diagnostic.
    pub fn close(mut self, shared: &Shared) {
        self.invalidate(shared, false);
        self.run = None;
        self.publish(shared);
    }

    pub fn deadline(&self) -> Option<Instant> {
        [self.check_at, self.prove_at, self.publish_at].into_iter().flatten().min()
    }

    /// Does what is due.
    pub fn advance(&mut self, shared: &Shared) {
        let is_due = |at: &mut Option<Instant>| at.take_if(|at| *at <= Instant::now()).is_some();
        if is_due(&mut self.check_at) {
            self.check(shared);
        }
        if is_due(&mut self.prove_at) {
            self.prove(shared);
        }
        if is_due(&mut self.publish_at) {
            self.publish(shared);
        }
    }

    /// The model as the buffers have it now.
    pub fn view<'a>(&'a mut self, shared: &'a Shared) -> Option<View<'a>> {
        if self.check_at.take().is_some() {
            self.check(shared);
        }
        self.last_view(shared)
    }

    fn last_view<'a>(&'a self, shared: &'a Shared) -> Option<View<'a>> {
        let Folder { path, files, components, outcomes, .. } = self;
        Some(View { run: self.run.as_ref()?, outcomes, documents: &shared.documents, folder: path, files, components })
    }

    /// News of any other job is stale.
    pub fn awaits(&self, job: i32) -> bool {
        self.job.as_ref().is_some_and(|own| own.number == job)
    }

    pub fn hear(&mut self, shared: &Shared, job: i32, news: News) {
        let Some(run) = &mut self.run else { return };
        match news {
            News::Decided(index, outcome) => {
                self.outcomes[index] = Some(*outcome);
                self.publish_at.get_or_insert(Instant::now() + BEFORE_PUBLISHING);
            }
            News::Finished { outcomes, added, diagnostics } => {
                outcomes.into_iter().for_each(|(index, outcome)| self.outcomes[index] = Some(outcome));
                for (obligation, outcome) in added {
                    run.obligations.push(obligation);
                    self.outcomes.push(Some(outcome));
                }
                let summary = self.outcomes.iter().flatten().map(Outcome::verdict).collect();
                (run.diagnostics, self.job, self.publish_at) = (diagnostics, None, None);
                self.publish(shared);
                shared.client.end_work(job, Some(summary));
            }
        }
    }

    fn check(&mut self, shared: &Shared) {
        let overlays = shared.documents.overlays(&self.path);
        let prepare = || {
            if std::mem::take(&mut self.needs_survey) {
                self.files.retain(|file| file.is_file());
                self.files.extend(overlays.keys().cloned());
                let on_disk = listing(&self.path).unwrap_or_default().into_iter().filter(|path| path.is_file());
                let all: Vec<PathBuf> = on_disk
                    .filter(|path| Format::of(path).is_some() && !is_auxiliary(path))
                    .chain(self.files.clone())
                    .collect();
                self.survey(&load(&all, &overlays));
            }
            Run::prepare(load(&Vec::from_iter(&self.files), &overlays), &shared.options)
        };
        // A bug on half-typed text must not cost the session.
        self.run = catch_unwind(AssertUnwindSafe(prepare)).ok();
        if self.run.is_none() {
            shared.client.alert(format!("ebprove failed, which is a bug: {} is not checked.", self.path.display()));
        }
        self.outcomes = self.run.iter().flat_map(|run| run.recall(&shared.options)).collect();
        self.publish(shared);
        self.prove_at = Some(Instant::now() + BEFORE_PROVING);
    }

    /// Adds the files that are linked to those in hand.
    fn survey(&mut self, whole: &Project) {
        self.components = whole.units.iter().map(|unit| (unit.component.kind(), unit.component.name())).collect();
        let path = |unit: usize| path_in(&whole.sources, whole.units[unit].component.span());
        let links =
            whole.units.iter().enumerate().flat_map(|(from, unit)| unit.links.values().map(move |to| (from, *to)));
        let links: Vec<[&Path; 2]> = links.filter_map(|(from, to)| Some([path(from)?, path(to)?])).collect();
        while let Some(link) = links.iter().find(|[a, b]| self.files.contains(*a) != self.files.contains(*b)) {
            self.files.extend(link.map(Path::to_owned));
        }
    }

    fn prove(&mut self, shared: &Shared) {
        static JOBS: AtomicI32 = AtomicI32::new(0);
        let Some(mut run) = self.run.clone() else { return };
        // A counterexample is on show already, but its places, its trace and its repairs depend on the whole machine.
        let settled = |outcome: &Option<Outcome>| outcome.clone().filter(|known| known.verdict() != Verdict::Disproved);
        let is_open = |path: &Path| shared.documents.0.contains_key(path);
        let order =
            self.order.of(&run, |one| path_in(&run.project.sources, one.component.name().span).is_some_and(is_open));
        let known: Vec<Option<Outcome>> = order.iter().map(|index| settled(&self.outcomes[*index])).collect();
        run.obligations = order.iter().map(|index| run.obligations[*index].clone()).collect();
        let job = Job { number: JOBS.fetch_add(1, Ordering::Relaxed), cancel: Cancel::default() };
        let (number, news) = (job.number, shared.news.clone());
        let options = Options { cancel: job.cancel.clone(), ..shared.options.clone() };
        let work = move || {
            let decided = |_: &Run, index: usize, outcome: &Outcome| {
                let _ = news.send((number, News::Decided(order[index], Box::new(outcome.clone()))));
            };
            run.resume(&known, &options, &decided);
            let added = run.obligations.drain(order.len()..).zip(run.outcomes.drain(order.len()..)).collect();
            let outcomes = order.into_iter().zip(run.outcomes).collect();
            let _ = news.send((number, News::Finished { outcomes, added, diagnostics: run.diagnostics }));
        };
        if let Err(error) = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work) {
            return shared.client.alert(format!("ebprove cannot start to prove: {error}."));
        }
        shared.client.begin_work(number, "Proving");
        self.job = Some(job);
    }

    /// Sends the diagnostics of each file for which they, or the version of its buffer, have changed.
    fn publish(&mut self, shared: &Shared) {
        let mut current = self.last_view(shared).map(|view| problems::by_file(&view)).unwrap_or_default();
        for path in self.published.keys().chain(shared.documents.in_folder(&self.path).map(|(path, _)| path)) {
            current.entry(path.clone()).or_default();
        }
        let send = |(uri, version, diagnostics)| {
            shared.client.notify::<PublishDiagnosticsNotification>(PublishDiagnosticsParams {
                uri,
                version,
                diagnostics,
            });
        };
        for (path, diagnostics) in current {
            let old = self.published.get(&path);
            let new = match (shared.documents.0.get(&path), old) {
                (Some(open), _) => (open.uri.clone(), open.version, diagnostics),
                (None, Some((uri, ..))) => (uri.clone(), None, diagnostics),
                (None, None) => (shared.documents.uri(&path), None, diagnostics),
            };
            // The editor may take two spellings of a file for two files, or for one: so the old is cleared, and first.
            if let Some((uri, ..)) = old.filter(|(uri, ..)| *uri != new.0) {
                send((uri.clone(), None, Vec::new()));
            }
            if old != Some(&new) {
                send(new.clone());
                self.published.insert(path, new);
            }
        }
        if let Some(job) = &self.job {
            shared.client.report_work(job.number, self.outcomes.iter().flatten().count(), self.outcomes.len());
        }
        shared.client.refresh_lenses();
    }
}
