//! `ebprove infer`.

mod language;
mod writing;

use serde_json::{Value, json};

use crate::support::{Folder, check, edited, root, snapshot};

/// The exit status, what is said of the last machine, and the model afterwards.
fn infer(model: &str, more: &[&str]) -> (i32, Value, String) {
    let folder = Folder::of(model);
    let output = folder.run(&[&["infer", "model.ebm", "--format", "json"], more].concat());
    let last = output.json().0["machines"].as_array().unwrap().last().cloned();
    (output.status, last.unwrap_or_default(), folder.read("model.ebm"))
}

fn predicates(machine: &Value) -> Vec<&str> {
    machine["invariants"].as_array().unwrap().iter().map(|new| new["predicate"].as_str().unwrap()).collect()
}

/// `b ∈ ℕ` needs `a = b`.
const TWINS: &str = "\
machine Twins
variables a b
invariants
  @a a ∈ ℕ
  @b b ∈ ℕ
events
  event INITIALISATION then @start a, b ≔ 0, 0 end
  event up when @some a < 9 then @up a, b ≔ a + 1, b + 1 end
  event down when @some a > 0 then @down a, b ≔ a − 1, b − 1 end
end
";

#[test]
fn the_example_is_proved_and_its_faulty_twin_is_traced() {
    let model = std::fs::read_to_string(root().join("examples/lock_server.ebm")).unwrap();
    let (status, _, after) = infer(&model, &["--write"]);
    assert_eq!((status, check(&after).failures()), (0, Vec::new()));
    let faulty = edited(&model, "grants ∪ {c}, FALSE", "grants ∪ {c}, TRUE");
    let (status, machine, after) = infer(&faulty, &["--write"]);
    assert_eq!((status, &machine["violations"][0]["label"], after), (1, &json!("mutex"), faulty));
}

#[test]
fn a_proved_machine_gets_nothing() {
    let model = edited(TWINS, "events", "  @same a = b\nevents");
    let (status, machine, after) = infer(&model, &["--write"]);
    assert_eq!((status, predicates(&machine), after), (0, Vec::new(), model));
}

#[test]
fn a_fault_too_deep_to_trace_is_not_mended() {
    let model = edited(&edited(TWINS, "a < 9", "a ≥ 0"), "@b b ∈ ℕ", "@b b ∈ ℕ @low a < 1000000000");
    let (status, machine, after) = infer(&model, &["--write", "--timeout", "4"]);
    assert_eq!((status, &machine["proved"], after), (3, &json!(false), model));
    assert!(machine["left"].as_array().unwrap().iter().any(|left| left["name"] == "up/low/INV"), "{machine:#}");
}

#[test]
fn a_refinement_has_what_was_found_for_its_abstraction() {
    let model = format!(
        "{TWINS}machine Third refines Twins\nvariables a b c\ninvariants\n  @c c ∈ BOOL\nevents
        event INITIALISATION extends INITIALISATION then @c c ≔ TRUE end event up extends up end event down extends down end
        event look when @some a > 0 then @c c ≔ bool(1 ÷ b = 0) end end"
    );
    let (status, machine, after) = infer(&model, &["--write"]);
    assert_eq!((status, predicates(&machine), check(&after).failures()), (0, Vec::new(), Vec::new()));
    assert_eq!(infer(&model, &[]).0, 0);
}

#[test]
fn bad_input_is_refused() {
    assert_eq!(infer(&edited(TWINS, "a + 1", "a + TRUE"), &[]).0, 2);
    assert_eq!(infer(TWINS, &["--machine", "Other"]).0, 2);
    assert_eq!(
        infer(&format!("context C constants k axioms @k k > k end {}", edited(TWINS, "Twins", "Twins sees C")), &[]).0,
        1
    );
}

#[test]
fn the_report_shows_the_invariants_or_the_trace() {
    let run = |model: &str| Folder::of(model).run(&["infer", "model.ebm"]).stdout;
    snapshot("infer_report", &(run(TWINS) + &run(&edited(TWINS, "a + 1, b + 1", "a + 1, b"))));
}

#[test]
fn a_pattern_whose_axiom_fails_is_no_pass() {
    let model = |bound: u8| {
        format!(
            "context K constants n axioms @n n ∈ 0 ‥ 5 end
            machine P sees K variables x invariants @x x ∈ 0 ‥ 5 events event INITIALISATION then @a x ≔ n end end
            context L constants m axioms @m m ∈ 0 ‥ {bound} end
            machine U sees L matches @p P with x as a, n as m variables a events event INITIALISATION then @a a ≔ m end end"
        )
    };
    assert_eq!([5, 6].map(|bound| infer(&model(bound), &["--machine", "U"]).0), [0, 1]);
}

#[test]
fn a_false_theorem_of_a_context_is_no_pass() {
    let model = |bound: u16| {
        let machine = edited(&edited(TWINS, "Twins", "Twins sees C"), "@a a ∈ ℕ", "@a a ∈ ℕ ∧ k ≤ 5 + a");
        format!("context C constants k axioms @k k ∈ 0 ‥ {bound} theorem @small k ≤ 5 end {machine}")
    };
    assert_eq!([infer(&model(5), &[]).0, infer(&model(9000), &[]).0], [0, 1]);
    let chosen =
        Folder::of(&edited(&model(9000), "0 ‥ 9000", "{0, 9000}")).run(&["infer", "model.ebm", "--machine", "Twins"]);
    assert!(chosen.status != 0 || chosen.stdout.contains("unproved-theorem"), "{chosen:#?}");
}

#[test]
fn contradictory_axioms_are_no_pass_when_the_time_is_up() {
    let events: String = (0..3000).map(|number| format!(" event e{number} then @a x ≔ {number} end")).collect();
    let model = format!(
        "context C constants n m axioms @a n > 3 @b m > n @c m < 4 end machine M sees C variables x invariants @t x ∈ ℕ
        events event INITIALISATION then @a x ≔ 0 end{events} end"
    );
    assert!([1, 3].contains(&infer(&model, &["--timeout", "0.001"]).0));
}
