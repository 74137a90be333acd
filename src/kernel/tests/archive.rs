use super::rules::p;
use crate::kernel::{Archive, Proof, Theorem};
use crate::prove::truth;
use crate::testing::prepare;

fn reopened(text: &str) -> Archive {
    let mut archive = Archive::new(&[]);
    archive.read(text);
    archive
}

#[test]
fn a_theorem_comes_back_only_for_its_own_typed_sequent() {
    let (single, double) = (p("∀w⦂S, t⦂S·w = t"), p("∀w⦂BOOL, t⦂BOOL·w = t"));
    let mut archive = Archive::new(&[]);
    archive.keep_theorem(&Theorem::assumption(single));
    let archive = reopened(&archive.write());
    assert!(archive.theorem(&[double, single], single).is_some_and(|found| found.hypotheses() == [single]));
    assert!(archive.theorem(&[double], single).is_none());
    assert!(archive.theorem(&[single], double).is_none());
}

#[test]
fn text_that_no_archive_wrote_is_passed_over() {
    let mut archive = Archive::new(&[]);
    archive.keep_theorem(&Theorem::assumption(p("1 = 2")));
    let text = archive.write();
    assert!(!reopened(&text).is_empty());
    let without_hypotheses = format!("{}[[]]]]", &text[..text.rfind("[[").unwrap()]);
    assert!(reopened(&without_hypotheses).is_empty());
}

#[test]
fn a_proof_settles_only_an_obligation_whose_sequent_it_fits() {
    let run =
        prepare("context C constants n axioms theorem @first n + 0 = 1 @one n + 0 = 1 theorem @again n + 0 = 1 end");
    let [first, again] = &run.obligations[..] else { panic!("{:?}", run.obligations) };
    let theorem = Theorem::assumption(again.sequent.goal);
    let proof = Proof::by_theorem(theorem.clone(), again).unwrap();
    assert!(proof.settles(again, &run.project.sources) && !proof.settles(first, &run.project.sources));
    assert!(Proof::by_theorem(theorem, first).is_none());
    assert!(Proof::by_theorem(truth(p("1 = 1")).unwrap(), again).is_none());
}

#[test]
fn no_theorem_proves_a_quantitative_claim() {
    let run = prepare(
        "machine M variables x invariants @x x ∈ BOOL claims @c probability reach x = TRUE ≥ 1
         events event INITIALISATION then @a x ≔ FALSE end end",
    );
    let claim = run.obligations.iter().find(|obligation| !obligation.has_sequent()).unwrap();
    let placeholder = Theorem::assumption(claim.sequent.goal);
    let theorem = truth(claim.sequent.goal).unwrap_or(placeholder);
    assert!(Proof::by_theorem(theorem, claim).is_none());
}
