//! Each kind of obligation holds for one model and is disproved for its twin.

use crate::support::{check, pos, snapshot, transcript};

/// The model is checked with each text in place of its `§`.
#[track_caller]
fn assert_twins(name: &str, model: &str, right: &str, wrong: &str) {
    let good = check(&model.replace('§', right));
    assert_eq!(good.verdict(name), "proved");
    assert_eq!(good.failures(), [""; 0]);
    assert_eq!(check(&model.replace('§', wrong)).verdict(name), "disproved");
}

const COUNTER: &str = "machine A variables n invariants @nat n ∈ ℕ events
  event INITIALISATION then @a n ≔ 0 end
  event add any k where @pos k > 0 then @a n ≔ n + k end
  event low where @low n < 5 then @a n ≔ 0 end
  event high where @high n > 9 then @a n ≔ 0 end
  event pick then @a n :∈ 0‥3 end
end\n";

fn refinement(body: &str) -> String {
    let start = if body.contains("INITIALISATION") { "" } else { "event INITIALISATION extends INITIALISATION end" };
    format!("{COUNTER}machine M refines A {body} {start} end")
}

fn counter(body: &str) -> String {
    format!(
        "machine M variables n m invariants @n n ∈ ℕ @m m ∈ ℕ {body} event INITIALISATION then @a n, m ≔ 0, 0 end end"
    )
}

#[test]
fn definedness_and_theorems() {
    let context = "context C constants n axioms @n n > § @d 6 ÷ n ≥ 0 end";
    assert_twins("C/d/WD", context, "0", "−1");
    assert_twins("C/t/THM", "context C constants n axioms @n n > § theorem @t n ≠ 0 end", "0", "−1");
    assert_twins("M/t/THM", &counter("theorem @t n + m ≥ § events"), "0", "1");
    assert_twins("M/e/d/WD", &counter("events event e where @g n > § @d 5 mod n = 1 end"), "0", "−1");
    assert_twins("M/e/t/THM", &counter("events event e where @g n > § theorem @t n > 1 end"), "1", "0");
    assert_twins("M/e/a/WD", &counter("events event e then @a n ≔ 2 ^ (m + §) end"), "0", "−1");
}

#[test]
fn invariants_and_feasibility() {
    assert_twins("M/e/n/INV", &counter("events event e where @g n > § then @a n ≔ n − 1 end"), "0", "−1");
    assert_twins("M/INITIALISATION/j/INV", &counter("@j n = § events"), "m", "1");
    assert_twins("M/e/a/FIS", &counter("events event e then @a n :∈ §‥m end"), "0", "1");
    assert_twins("M/e/a/FIS", &counter("events event e then @a n :∣ n' ≥ 0 ∧ n' § m end"), "≤", "<");
}

#[test]
fn guards_and_merges() {
    assert_twins(
        "M/low/low/GRD",
        &refinement("variables n events event low refines low where @g n < § then @a n ≔ 0 end"),
        "4",
        "6",
    );
    let merge = refinement("variables n events event reset refines low high where @g n < 5 ∨ n > § then @a n ≔ 0 end");
    assert_twins("M/reset/MRG", &merge, "9", "8");
}

#[test]
fn simulation_and_frames() {
    assert_twins("M/pick/a/SIM", &refinement("variables n events event pick refines pick then @a n ≔ § end"), "3", "4");
    assert_twins("M/new/n/EQL", &refinement("variables n events event new then @a n ≔ n + § end"), "0", "1");
    assert_twins("M/new/n/EQL", &refinement("variables n events event new then @a n :∈ n‥n + § end"), "0", "1");
}

#[test]
fn witnesses() {
    let parameter = |witness: &str| {
        refinement(&format!("variables n events event add refines add with @k {witness} then @a n ≔ n + 1 end"))
    };
    assert_twins("M/add/k/WWD", &parameter("k = (n + 1) ÷ (n + §)"), "1", "0");
    assert_twins("M/add/k/WFIS", &parameter("0 < k ∧ k < §"), "2", "1");
    let variable = refinement(
        "variables m invariants @glue m = n + 1 events event INITIALISATION then @a m ≔ 1 end
         event pick refines pick with @n' n' = m' − § then @a m :∈ 1‥2 end",
    );
    assert_twins("M/pick/glue/INV", &variable, "1", "0");
}

#[test]
fn integer_variants() {
    let down = |variant: &str, step: &str| {
        counter(&format!("variant {variant} events convergent event e where @g n > 0 then @a n ≔ {step} end"))
    };
    assert_twins("M/e/VAR", &down("n", "n − §"), "1", "0");
    assert_twins("M/e/NAT", &down("n − §", "n − 1"), "1", "2");
    assert_twins("M/VWD", &down("n + 0 ÷ (m + §)", "n − 1"), "1", "0");
    assert_twins("M/e/VAR", &counter("variant n events anticipated event e then @a n ≔ n + § end"), "0", "1");
}

#[test]
fn set_variants() {
    let model = |axiom: &str, removed: &str| {
        format!(
            "context C sets S axioms @a {axiom} end machine M sees C variables s invariants @s s ⊆ S variant s events
             event INITIALISATION then @a s ≔ S end convergent event e any x where @g x ∈ s then @a s ≔ s ∖ {removed} end end"
        )
    };
    assert_twins("M/FIN", &model("§", "{x}"), "finite(S)", "⊤");
    assert_twins("M/e/VAR", &model("finite(S)", "§"), "{x}", "∅");
}

#[test]
fn lexicographic_variants() {
    let model = |action: &str| {
        counter(&format!(
            "variant @major n @minor m events convergent event e where @g n > 0 ∧ m > 0 then {action} end"
        ))
    };
    assert_twins("M/e/minor/VAR", &model("@a n, m ≔ n − §, m + 7"), "1", "0");
    assert_twins("M/e/major/VAR", &model("@a n, m ≔ n + §, m − 1"), "0", "1");
    let names = |action: &str| {
        pos(&model(action)).names().into_iter().filter(|name| !name.ends_with("INV")).collect::<Vec<_>>()
    };
    assert_eq!(names("@a m ≔ m − 1"), ["M/e/minor/NAT", "M/e/minor/VAR"]);
    assert_eq!(names("@a n, m ≔ n − 1, 9"), ["M/e/major/NAT", "M/e/major/VAR", "M/e/minor/NAT", "M/e/minor/VAR"]);
}

#[test]
fn what_rodin_leaves_out_is_left_out() {
    let json = pos("context C sets S constants f axioms @f f ∈ S → ℕ @ok ∀y·y ≠ 0 ⇒ 1 ÷ y < 2 end
        machine A sees C variables s invariants @typing s ⊆ S events
          event INITIALISATION then @a s ≔ ∅ end
          event e any x where @g f(x) > 0 then @a s ≔ {x} end
        end
        machine M refines A sees C variables s events event INITIALISATION extends INITIALISATION end event e extends e end end");
    assert_eq!(json.names(), ["A/e/g/WD"]);
}

#[test]
fn sequents_are_listed() {
    snapshot("pos_queue", &transcript(&["pos", "examples/queue.ebm", "--only", "Queue/shed/*"]));
}

#[test]
fn the_examples_check() {
    snapshot(
        "examples",
        &transcript(&["check", "--no-cache", "examples/transfer.ebm", "examples/queue.ebm", "examples/hints.ebm"]),
    );
}
