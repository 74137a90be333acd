//! The text of a random machine with two refinements.

use fastrand::Rng;

/// A variable: its typing, how it starts, what events may ask of it and do to it, and what may be claimed of it. `p` and
/// `q` are parameters in S.
struct Part {
    name: &'static str,
    typing: &'static str,
    starts: &'static [&'static str],
    guards: &'static [&'static str],
    actions: &'static [&'static str],
    claims: &'static [&'static str],
}

const PARTS: [Part; 8] = [
    Part {
        name: "x",
        typing: "∈ S",
        starts: &["x :∈ S"],
        guards: &["x ≠ p", "q = x", "p ∈ S ∖ {x}"],
        actions: &["x ≔ p", "x :∣ x' ≠ x ∨ x' = q", "x ⊕| p @ 0.5; q @ 0.5"],
        claims: &["∃s·s = x"],
    },
    Part {
        name: "A",
        typing: "⊆ S",
        starts: &["A ≔ ∅", "A :∈ ℙ1(S)"],
        guards: &["p ∈ A", "q ∉ A", "A ⊂ S", "card(A) < 2", "{p, q} ⊈ A", "∀s·s ∈ A ⇒ s = p"],
        actions: &["A ≔ A ∪ {p}", "A ≔ A ∖ {q}", "A ≔ S ∖ A", "A :∣ A' ⊆ A ∩ {p, q}", "A ≔ {s ∣ s ∈ A ⇔ s = p}"],
        claims: &["card(A) < 3", "A ≠ S ∨ card(S) = 1"],
    },
    Part {
        name: "f",
        typing: "∈ S ⇸ BOOL",
        starts: &["f ≔ ∅", "f ≔ S × {FALSE}"],
        guards: &["p ↦ TRUE ∈ f", "q ∉ dom(f)", "p ∈ dom(f) ∧ f(p) = FALSE", "f∼[{TRUE}] ⊆ {p}", "ran(f) ≠ BOOL"],
        actions: &["f(p) ≔ TRUE", "f ≔ {q} ⩤ f", "f ≔ f <+ {p ↦ bool(p = q)}", "f ≔ f ⩥ {TRUE}", "f ≔ f ∪ {p ↦ FALSE}"],
        claims: &["f ∈ S ⤔ BOOL ∨ card(f) < 3", "f ▷ {TRUE} ∉ S → BOOL"],
    },
    Part {
        name: "r",
        typing: "∈ S ↔ S",
        starts: &["r ≔ ∅", "r ≔ id"],
        guards: &["p ↦ q ∈ r", "q ↦ p ∉ r", "r[{p}] = ∅", "q ∈ ran(r)", "∃s·s ↦ p ∈ r ∧ s ≠ q", "r ∈ S ⇸ S"],
        actions: &["r(p) ≔ q", "r ≔ r∼", "r ≔ r ; r", "r ≔ {p} ◁ r", "r ≔ (r ▷ {p}) ∪ {p ↦ q}"],
        claims: &["r ∩ r∼ ⊆ id", "r ∉ S ⤖ S ∨ r = id", "∀s, t·s ↦ t ∈ r ; r ⇒ s ↦ t ∈ r"],
    },
    Part {
        name: "n",
        typing: "∈ 0 ‥ 2",
        starts: &["n ≔ 0", "n :∈ 0 ‥ 1"],
        guards: &["n < 2", "n ≠ 1", "n ∈ ℕ1"],
        actions: &["n ≔ (n + 1) mod 3", "n :∈ 0 ‥ n", "n ≔ max({n − 1, 0})", "n ≔ n + 1"],
        claims: &["n ∗ n ≠ 4"],
    },
    Part {
        name: "h",
        typing: "∈ S → 0 ‥ 1",
        starts: &["h ≔ S × {0}"],
        guards: &["h(p) = 0", "h(p) ≤ h(q)", "p ↦ 1 ∈ h"],
        actions: &["h(p) ≔ 1 − h(p)", "h(q) ≔ h(p)", "h :∈ {h, S × {0}}"],
        claims: &["card(h ▷ {1}) < 3"],
    },
    Part {
        name: "F",
        typing: "⊆ ℙ(S)",
        starts: &["F ≔ ∅"],
        guards: &["{p} ∉ F", "card(F) < 2", "∃W·W ∈ F ∧ q ∈ W"],
        actions: &["F ≔ F ∪ {{p, q}}", "F ≔ F ∖ {{q}}", "F ≔ {W·W ∈ F ∣ W ∖ {p}}"],
        claims: &["card(F) < 4", "∅ ∉ F ∨ union(F) ≠ S"],
    },
    Part {
        name: "y",
        typing: "∈ S",
        starts: &["y ≔ c"],
        guards: &["p ≠ c", "y = c"],
        actions: &["y ≔ q", "y ≔ c"],
        claims: &["y ∈ S"],
    },
];

/// Every use of some words with a `2` after it.
fn renamed(text: &str, words: &[&str]) -> String {
    let word = |piece: &str| {
        let (word, rest) = piece.split_at(piece.trim_end_matches(|c: char| !c.is_alphanumeric()).len());
        if words.contains(&word) { format!("{word}2{rest}") } else { piece.to_owned() }
    };
    text.split_inclusive(|c: char| !c.is_alphanumeric()).map(word).collect()
}

/// A machine, and a refinement with the same variables in which some events are drawn again. Then the same refinement
/// with new names for a variable and a parameter, and so with a gluing invariant and witnesses.
pub fn model(rng: &mut Rng) -> String {
    let count = rng.usize(1..=2);
    let parts: Vec<&Part> = rng.choose_multiple(PARTS.iter(), count);
    let pick = |rng: &mut Rng, options: &[&'static str]| options[rng.usize(..options.len())];
    let names: String = parts.iter().map(|part| format!(" {}", part.name)).collect();
    let mut invariants: String = parts.iter().map(|part| format!(" @{0} {0} {1}", part.name, part.typing)).collect();
    if rng.usize(..3) == 0 {
        invariants += &format!(" @claim {}", pick(rng, parts[0].claims));
    }
    let start: String = parts.iter().map(|part| format!(" @{} {}", part.name, pick(rng, part.starts))).collect();
    let lines = |rng: &mut Rng, prefix: &str, options: fn(&Part) -> &'static [&'static str]| -> String {
        let line = |part: &&Part| rng.bool().then(|| format!(" @{prefix}{} {}", part.name, pick(rng, options(part))));
        parts.iter().filter_map(line).collect()
    };
    let (mut above, mut below, mut glued, x) = (String::new(), String::new(), String::new(), parts[0].name);
    let witness = |actions: &str| {
        let is_chosen = [":", "⊕"].iter().any(|sign| actions.contains(&format!(" {x} {sign}")));
        if is_chosen { format!("@{x}' {x}' = {x}2'") } else { String::new() }
    };
    for index in 0..rng.usize(2..=4) {
        let (guards, actions) = (lines(rng, "g", |part| part.guards), lines(rng, "a", |part| part.actions));
        let event = |heading: &str, guards: &str, actions: &str| {
            format!(" event e{index} {heading} any p q where @t p ∈ S ∧ q ∈ S {guards} then {actions} end\n")
        };
        above += &event("", &guards, &actions);
        let (witness, more) = (witness(&actions), lines(rng, "m", |part| part.guards));
        let actions = if rng.usize(..8) == 0 { lines(rng, "a", |part| part.actions) } else { actions };
        let guards = if rng.usize(..8) == 0 { more } else { guards + &more };
        below += &event(&format!("refines e{index}"), &guards, &actions);
        let twin = renamed(&event(&format!("refines e{index}"), &guards, &actions), &[x, "q"]);
        glued += &twin.replace(" then ", &format!(" with @q q = q2 {witness} then "));
    }
    let (new_names, new_start, first) = (renamed(&names, &[x]), renamed(&start, &[x]), witness(&start));
    let constant = if parts.iter().any(|part| part.name == "y") { "constants c axioms @c c ∈ S" } else { "" };
    format!(
        "context C sets S {constant} end
         machine M sees C variables{names} invariants{invariants} events event INITIALISATION then{start} end\n{above} end
         machine R refines M sees C variables{names} events event INITIALISATION then{start} end\n{below} end
         machine G refines M sees C variables{new_names} invariants @glue {x}2 = {x}
         events event INITIALISATION with {first} then{new_start} end\n{glued} end"
    )
}
