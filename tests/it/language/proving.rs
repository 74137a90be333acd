//! Goals that take more than one query: instances of our own, witnesses, and the order and budget of the attempts.

use crate::support::{Folder, check, check_only, edited};

/// The obligation is proved, and is not once `old` is replaced.
#[track_caller]
fn assert_twins(model: &str, name: &str, old: &str, new: &str) {
    assert_eq!(check_only(model, name, &[]).verdict(name), "proved");
    assert_ne!(check_only(&edited(model, old, new), name, &[]).verdict(name), "proved");
}

#[test]
fn two_quorums_meet() {
    let model = "context Voting sets ACC VAL constants Quorum votes maxBal axioms
        @q Quorum ⊆ ℙ(ACC)
        @meet ∀p,q·p ∈ Quorum ∧ q ∈ Quorum ⇒ p ∩ q ≠ ∅
        @votes votes ⊆ ACC × ℕ × VAL
        @maxBal maxBal ∈ ACC → ℕ ∪ {−1}
        @oneval ∀a1,a2,b,v1,v2·a1 ↦ b ↦ v1 ∈ votes ∧ a2 ↦ b ↦ v2 ∈ votes ⇒ v1 = v2
        @safe ∀a,b,v,c·a ↦ b ↦ v ∈ votes ∧ c ∈ 0‥b−1 ⇒
          (∃q·q ∈ Quorum ∧ (∀x·x ∈ q ⇒ x ↦ c ↦ v ∈ votes ∨ (maxBal(x) > c ∧ (∀w·x ↦ c ↦ w ∉ votes))))
        theorem @agree ∀b1,v1,q1,b2,v2,q2·q1 ∈ Quorum ∧ q2 ∈ Quorum ∧
          (∀a·a ∈ q1 ⇒ a ↦ b1 ↦ v1 ∈ votes) ∧ (∀a·a ∈ q2 ⇒ a ↦ b2 ↦ v2 ∈ votes) ⇒ v1 = v2 end";
    assert_twins(model, "Voting/agree/THM", "c ∈ 0‥b−1", "c ∈ 1‥b−1");
}

const SWAP: &str = "context Array constants n f axioms @n n ∈ ℕ1 @f f ∈ 1‥n → ℤ end
    machine Sort sees Array variables g invariants @g g ∈ 1‥n → ℤ @perm ∃p·p ∈ 1‥n ⤖ 1‥n ∧ g = p ; f
    events event INITIALISATION then @g g ≔ f end
      event swap any k l where @k k ∈ 1‥n @l l ∈ k‥n then @g g ≔ g <+ {k ↦ g(l)} <+ {l ↦ g(k)} end end";

#[test]
fn a_swap_keeps_a_permutation() {
    assert_twins(SWAP, "Sort/swap/perm/INV", " <+ {l ↦ g(k)}", "");
}

#[test]
fn a_path_grows_by_one_step() {
    let model = "context Grid sets HOUSE constants plant axioms @p plant ∈ HOUSE end
        machine Power sees Grid variables cable lit invariants @cable cable ∈ HOUSE ↔ HOUSE @lit lit ⊆ HOUSE
          @fed ∀h·h ∈ lit ⇒ (∃way,n·way ∈ ℕ → HOUSE ∧ n ∈ ℕ ∧ way(0) = plant ∧ way(n) = h ∧
            (∀i·i ∈ 0‥n − 1 ⇒ way(i) ↦ way(i + 1) ∈ cable))
        events event INITIALISATION then @a cable, lit ≔ ∅, {plant} end
          event lay any a b where @g a ∈ HOUSE ∧ b ∈ HOUSE then @a cable ≔ cable ∪ {a ↦ b} end
          event wire any a b where @g a ∈ lit ∧ a ↦ b ∈ cable then @a lit ≔ lit ∪ {b} end end";
    assert_twins(model, "Power/lay/fed/INV", "cable ∪ {a ↦ b}", "cable ∖ {a ↦ b}");
    assert_twins(model, "Power/wire/fed/INV", "a ↦ b ∈ cable", "b ↦ a ∈ cable");
}

#[test]
fn a_call_is_replaced_by_what_an_axiom_says_of_it() {
    let model = "context Words sets A constants seq length reverse axioms
        @seq seq = {s ∣ ∃n·n ∈ ℕ ∧ s ∈ 1‥n → A}
        @length length ∈ seq → ℕ ∧ (∀n,s·n ∈ ℕ ∧ s ∈ 1‥n → A ⇒ length(s) = n)
        @reverse reverse ∈ seq → seq ∧ (∀s·s ∈ seq ⇒ reverse(s) = (λi·i ∈ 1‥length(s) ∣ s(length(s) − i + 1)))
        theorem @same ∀s·s ∈ seq ⇒ length(reverse(s)) = length(s) end";
    assert_twins(model, "Words/same/THM", "λi·i ∈ 1‥length(s)", "λi·i ∈ 1‥length(s) − 1");
}

#[test]
fn a_monotone_function_has_a_greatest_fixpoint() {
    let model = "context Tarski sets S constants f g axioms @f f ∈ ℙ(S) → ℙ(S) @monotone ∀a,b·a ⊆ b ⇒ f(a) ⊆ f(b)
        @g g = union({s ∣ s ⊆ f(s)}) theorem @fixed f(g) = g end";
    assert_twins(model, "Tarski/fixed/THM", "f(a) ⊆ f(b)", "f(b) ⊆ f(a)");
}

#[test]
fn a_word_has_a_size() {
    let model = "context Text sets LETTER constants Words w axioms
        @words Words = {k, f·k ∈ ℕ ∧ f ∈ 1‥k → LETTER ∣ f} @w w ∈ Words @long card(w) ≥ 2 @ends w(1) = w(card(w)) end";
    assert_twins(model, "Text/ends/WD", "w(card(w))", "w(card(w) + 1)");
}

#[test]
fn an_unknown_names_its_own_invariant_first() {
    let model = "machine M variables n m invariants @n n ∈ ℕ1 @m m ∈ ℕ @hard ∀a, b·a ∗ a ∗ a + b ∗ b ∗ b ≠ n ∗ n ∗ n ∨ a < 1 ∨ b < 1
        events event INITIALISATION then @i n, m ≔ 1, 0 end event grow where @g m < n then @a n ≔ n + 1 end end";
    let report = Folder::of(model).run(&["check", "model.ebm", "--no-cache", "--only", "grow/hard/INV"]).stdout;
    let nearest = report.split_once("nearest hypotheses").unwrap().1;
    assert!(nearest.lines().nth(1).unwrap().trim_start().starts_with("hard"), "{report}");
}

/// True, and beyond the prover as a whole and in each part.
const TWO_PARTS: &str =
    "context C constants s axioms @s s = {k ∣ ∃a, b, c·a ∗ a ∗ a + b ∗ b ∗ b = c ∗ c ∗ c ∧ a > 0 ∧ b > 0 ∧ k = c}
    theorem @t s = {k ∣ k > 0 ∧ (∃a, b·a ∗ a ∗ a ∗ a + b ∗ b ∗ b ∗ b = k ∗ k ∗ k ∗ k ∧ a > 0 ∧ b > 0)} end";

#[cfg(unix)]
#[test]
fn another_solver_sees_the_goal_whole_after_its_pieces() {
    // It notes the goal of each query, which is the first assertion.
    let script = "query=$(cat); case $query in *'(assert false)'*) echo unsat;; *'(assert true)'*) echo sat;;
        *) echo \"$query\" | grep -m1 assert >> asked; echo unknown;; esac";
    let folder = Folder::with(&[("model.ebm", TWO_PARTS), ("solver", script)]);
    assert_eq!(folder.run(&["check", "model.ebm", "--no-cache", "--solver", "sh solver"]).status, 3);
    let mut goals: Vec<String> = folder.read("asked").lines().map(str::to_owned).collect();
    goals.dedup();
    assert!(goals.len() > 1, "{goals:?}");
}

#[test]
fn verdicts_do_not_depend_on_the_threads() {
    let run = |jobs| {
        Folder::of(SWAP)
            .run(&["check", "model.ebm", "--no-cache", "--no-timings", "--format", "json", "-j", jobs])
            .stdout
    };
    assert_eq!(run("1"), run("5"));
    assert!(check(SWAP).failures().is_empty());
}
