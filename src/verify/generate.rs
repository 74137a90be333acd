//! From a project to its typed components and their obligations. What an edit left alone is taken from the last run.

use super::Options;
use crate::load::Project;
use crate::model::{self, Component, Model, Setting, Typed};
use crate::obligations::{self, Obligation};

/// What the last run on a folder generated.
#[derive(Default)]
pub(super) struct Generated {
    typed: Typed,
    obligations: Vec<(Component, Vec<Obligation>)>,
}

pub(super) fn generate(project: &mut Project, settings: &[Setting], options: &Options) -> (Model, Vec<Obligation>) {
    let of = |component: &Component| obligations::of_component(component, options.deadlocks);
    let Some((memory, folder)) = options.memory.as_ref().zip(project.units.first().map(|unit| unit.folder.clone()))
    else {
        let model = model::build(project, settings, None);
        let all = model.components.iter().flat_map(of).collect();
        return (model, all);
    };
    let Generated { mut typed, obligations: mut earlier } = memory.take_generated(&folder);
    let model = model::build(project, settings, Some(&mut typed));
    let entry = |component: &Component| match earlier.iter().position(|(known, _)| known == component) {
        Some(index) => earlier.swap_remove(index),
        None => (component.clone(), of(component)),
    };
    let obligations: Vec<(Component, Vec<Obligation>)> = model.components.iter().map(entry).collect();
    let all = obligations.iter().flat_map(|(_, own)| own).cloned().collect();
    memory.keep_generated(folder, Generated { typed, obligations });
    (model, all)
}

#[cfg(test)]
mod tests {
    use super::super::{Memory, Run};
    use super::*;
    use crate::load::load_texts;

    const FILES: [(&str, &str); 4] = [
        ("c.ebm", "context C constants n unused axioms @n n > 1 @u unused = 0 theorem @t 1 ÷ n ≥ 0 end"),
        ("d.ebm", "context D constants k axioms @k k ∈ 1 ‥ 3 theorem @t k > 0 end"),
        (
            "m.ebm",
            "machine M sees C variables x invariants @i x ∈ 0 ‥ n events event INITIALISATION then @a x ≔ 0 end
             event up where @g x < n then @a x ≔ x + 1 end end",
        ),
        (
            "r.ebm",
            "machine R refines M sees C D variables x y invariants @j y = k ∗ x events
             event INITIALISATION then @a x ≔ 0 end event up extends up then @b y ≔ y + k end end",
        ),
    ];

    fn remembering() -> Options {
        Options { memory: Some(Memory::default()), ..Options::default() }
    }

    #[test]
    fn an_edit_touches_its_component_and_those_that_build_on_it() {
        let cases = [
            ("n > 1", "n > 2", vec!["C", "M", "R"]),
            ("1 ‥ 3", "1 ‥ 4", vec!["D", "R"]),
            ("x < n", "x ≤ n", vec!["M", "R"]),
            ("y + k", "y + n", vec!["R"]),
            ("y + k", "y + k", vec![]),
        ];
        for (from, to, touched) in cases {
            let options = remembering();
            let before = Run::prepare(load_texts(&FILES), &options);
            let after = Run::prepare(load_texts(&FILES.map(|(name, text)| (name, text.replace(from, to)))), &options);
            let new = after.model.components.iter().filter(|component| !before.model.components.contains(component));
            assert_eq!(Vec::from_iter(new.map(|component| component.name().text.as_str())), touched, "{to}");
        }
    }

    #[test]
    fn any_edits_give_what_a_fresh_run_gives() {
        let shown = |run: Run| {
            let obligations = run.obligations.iter().map(|one| {
                let facts = Vec::from_iter(one.sequent.hypotheses.iter());
                format!("{} {:?} {} {facts:?} {:?}", one.full_name(), one.span, one.sequent.goal, one.related)
            });
            (Vec::from_iter(obligations), format!("{:?}", run.model.references), run.diagnostics)
        };
        let words = ["n", "k", "x", "y", "0", "1", "<", ">", "C", "D", "M", "theorem", "end", "", "TRUE", "@z"];
        let (mut rng, options, mut checked) = (fastrand::Rng::with_seed(1), remembering(), 0);
        let mut files = FILES.map(|(name, text)| (name, text.to_owned()));
        for _ in 0..400 {
            let file = rng.usize(..files.len());
            let mut text = Vec::from_iter(FILES[file].1.split(' '));
            if rng.u8(..3) == 0 {
                let place = rng.usize(..text.len());
                text[place] = words[rng.usize(..words.len())];
            }
            files[file].1 = text.join(" ");
            let fresh = shown(Run::prepare(load_texts(&files), &Options::default()));
            checked += fresh.0.len();
            assert_eq!(shown(Run::prepare(load_texts(&files), &options)), fresh, "{files:?}");
        }
        assert!(checked > 1_000, "{checked}");
    }
}
