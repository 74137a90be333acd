use crate::logic::Term;
use crate::prove::tactics::{self, Tactic};
use crate::prove::{Effort, Prover};
use crate::solver::Solver;
use crate::testing::{is_falsified, sequent, twins};

pub(super) const ALL: [&str; 7] = [OPERATORS, FUNCTIONS, SETS_OF_SETS, TACTICS, FINITENESS, CARDINALITY, NUMBERS];

/// The true twin is proved from the hypotheses that the proof names, and the false one is not proved.
#[track_caller]
fn assert_sequents(lines: &str) {
    assert_sequents_with(tactics::ALL, lines);
}

#[track_caller]
pub(super) fn assert_sequents_with(tactics: &'static [Tactic], lines: &str) {
    let mut solver = Solver::default();
    let mut faults = Vec::new();
    for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let [right, wrong] = twins(line).map(|text| sequent(&text));
        let mut prove = |(hypotheses, goal): &(Vec<Term>, Term)| {
            Prover { tactics, ..Prover::new(hypotheses.clone(), 0, *goal) }.attempt(Effort::Full, &mut solver)
        };
        match prove(&right) {
            Ok(theorem) => {
                faults.extend(
                    is_falsified(theorem.hypotheses(), right.1).then(|| format!("{theorem:?} is false: {line}")),
                );
            }
            Err(stuck) => faults.push(format!("stuck at {}: {line}", stuck.goal)),
        }
        faults.extend(prove(&wrong).is_ok().then(|| format!("the twin is proved: {line}")));
    }
    assert!(faults.is_empty() && solver.failure().is_none(), "{}\n{:?}", faults.join("\n"), solver.failure());
}

const OPERATORS: &str = "\
    ⊢ A ∖ (B ∪ C) = (A ∖ B) «∩¦∪» (A ∖ C)
    A ⊂ B ⊢ «B ∖ A¦A» ≠ ∅
    ⊢ (r ; s)∼ = «s∼ ; r∼¦r∼ ; s∼»
    ⊢ f[A «∪¦∩» B] = f[A] «∪¦∩» f[B]
    ⊢ f <+ g = (dom(g) «⩤¦◁» f) ∪ g
    ⊢ (f ▷ D) ∪ (f ⩥ «D¦E») = f
    ⊢ (r ⊗ s) ; prj1 «⊆¦=» r
    x ↦ y ∈ r ;; x ↦ z ∈ s ⊢ x ↦ x ↦ «(y ↦ z)¦(z ↦ y)» ∈ r ∥ s
    ⊢ A ◁ r = «(A ◁ id) ; r¦r ; (A ◁ id)»
    ⊢ succ[{a}] = pred«∼¦»[{a}]
    A ∈ F ⊢ «A ⊆ union(F)¦union(F) ⊆ A»
    A ∈ F ⊢ «inter(F) ⊆ A¦A ⊆ inter(F)»
    ⊢ (⋃w·w ∈ A ∣ f[{w}]) = f[«A¦B»]
    x ∈ «A¦B» ;; A ≠ ∅ ⊢ (⋂w·w ∈ A ∣ f[{w}]) ⊆ f[{x}]
    partition(A, B, {x}, {y}) ⊢ x ≠ y ∧ x ∉ B ∧ «y ∈ A¦B ≠ ∅»
    partition(S, {x}, {y}«¦, A») ⊢ z = x ∨ z = y
    partition(T, {u}, {v}) ;; f ∈ S → T ;; f(x) ≠ «u¦f(y)» ⊢ f(x) = v
    p = bool(x ∈ A) ;; q = bool(x ∈ «A ∩ B¦B») ;; q = TRUE ⊢ p = TRUE
    a‥b ∩ c‥n = ∅ ;; a ≤ b ;; c «≤¦≥» n ⊢ b < c ∨ n < a
    a‥b ⊆ ℕ1 ;; a «≤¦≥» b ⊢ 0 < a";

#[test]
fn each_operator_unfolds_to_its_meaning() {
    assert_sequents(OPERATORS);
}

const FUNCTIONS: &str = "\
    f ∈ A «→¦⇸» D ;; x ∈ A ⊢ x ∈ dom(f) ∧ f ∈ S ⇸ T
    f ∈ A «⤔¦⇸» D ⊢ f∼ ∈ T ⇸ S
    f ∈ A → D ;; x ∈ A ;; u ∈ «D¦E» ⊢ f <+ {x ↦ u} ∈ A → D
    f ∈ A ↣ D ;; u ∈ D «∖ ran(f)¦» ⊢ f <+ {x ↦ u} ∈ A ∪ {x} ↣ D
    f ∈ A ⤖ D ;; x ∈ A ⊢ {x} ⩤ f ∈ A ∖ {x} ⤖ D «∖ {f(x)}¦»
    f ∈ A ⇸ D ;; x «∉¦∈» dom(f) ⊢ f ∪ {x ↦ u} ∈ S ⇸ T
    r ∈ A «↠¦→» B ;; f ∈ B ↠ D ⊢ r ; f ∈ A ↠ D
    f ∈ S «↣¦→» T ⊢ f∼(f(x)) = x
    f ∈ S → T ;; x «∈ A¦∈ S» ⊢ (A ◁ f)(x) = f(x)
    f ∈ S → T ;; g ∈ A → T ;; x «∉¦∈» A ⊢ (f <+ g)(x) = f(x)
    r ∈ S → S ;; f ∈ S → T ⊢ (r ; f)(x) = f(«r(x)¦x»)
    h = (λk·k ∈ ℕ ∣ k + 1) ;; a «≥ 0¦≥ −1» ⊢ h(a) = a + 1
    ⊢ A × {u«¦, v»} ∈ A → T
    r ∈ S ⤖ S ;; s ∈ S «⤖¦→» S ⊢ r ; s ∈ S ⤖ S
    h ∈ 1‥n «⤖¦⤔» 1‥n ⊢ ∀k·k ∈ 1‥n ⇒ (∃i·i ∈ 1‥n ∧ h(i) = k)
    r ∈ S «⇸¦↔» S ⊢ r∼[A ∩ B] = r∼[A] ∩ r∼[B]";

#[test]
fn functions() {
    assert_sequents(FUNCTIONS);
}

const SETS_OF_SETS: &str = "\
    A ∪ B ∈ F ⊢ B «∪¦∩» A ∈ F
    G ∈ A → ℙ(D) ;; x ∈ A ;; u ∈ «D¦E» ⊢ G <+ {x ↦ G(x) ∪ {u}} ∈ A → ℙ(D)
    H ∈ A → (B → D) ;; x ∈ A ;; y ∈ «B¦A» ⊢ y ∈ dom(H(x)) ∧ H(x) ∈ S ⇸ T ∧ H(x)(y) ∈ D
    H ∈ A → (B → D) ;; x ∈ A ;; y ∈ B ;; u ∈ «D¦E» ⊢ H <+ {x ↦ H(x) <+ {y ↦ u}} ∈ A → (B → D)
    ∀W·W ⊆ r∼[W] ⇒ W = ∅ ⊢ r ∩ «r∼¦(r ; r)» = ∅
    r ∈ A ∖ {x} → A ;; ∀W·W ⊆ r∼[W] ⇒ W = ∅ ;; y «∉¦∈» A ;; z ∈ A ⊢ ∀W·W ⊆ (r ∪ {y ↦ z})∼[W] ⇒ W = ∅
    ⊢ (⋃W·W «⊆¦⊂» A ∣ W) = A
    ⊢ inter(«ℙ¦ℙ1»(A)) = ∅
    k ∈ ℙ(A) «↣¦→» A ⊢ ⊥
    F ⊆ ℙ1(A) ;; B ∈ «F¦ℙ(A)» ⊢ A ≠ ∅
    ∀W·W ⊆ A ∧ W ≠ ∅ ⇒ W ∩ B ≠ ∅ ;; x ∈ «A¦S» ⊢ x ∈ B
    ∀W·x ∈ W ∧ r[W] ⊆ W ⇒ A ⊆ W ;; x ∈ B ∩ C ;; r[B] ⊆ B ;; r[«C¦B»] ⊆ C ⊢ A ⊆ B ∩ C";

#[test]
fn sets_of_sets() {
    assert_sequents(SETS_OF_SETS);
}

const TACTICS: &str = "\
    «D¦E» ≠ ∅ ⊢ ∃k·k ∈ A → D
    ⊢ ∃k·k ∈ A «⇸¦→» D
    ⊢ ∃k·k ∈ ℕ → «ℕ¦1‥9» ∧ (∀i·i ∈ ℕ ⇒ k(i) = i + 1)
    «A¦B» ≠ ∅ ⊢ ∃W·W ⊆ A ∧ W ≠ ∅
    finite(A) ;; «¬¦»finite(S) ⊢ ∃W·A ⊂ W ∧ finite(W) ∧ card(W) ≤ card(A) + 1
    a ≥ 0 ⊢ ∃k·k ≥ 0 ∧ k ∗ k «>¦<» a
    finite(«I¦J») ⊢ ℕ ∖ I ≠ ∅
    ⊢ A ⤖ «A¦B» ≠ ∅
    finite(«A¦B») ;; A ≠ ∅ ;; k ∈ S → ℕ ⊢ ∃w·w ∈ A ∧ (∀t·t ∈ A ⇒ k(t) ≤ k(w))
    h ∈ 1‥n → ℤ ;; ∀k·k ∈ «1¦2»‥n − 1 ⇒ h(k) ≤ h(k + 1) ⊢ ∀i, j·i ∈ 1‥n ∧ j ∈ i‥n ⇒ h(i) ≤ h(j)
    h ∈ ℤ → ℤ ;; «h(0) = 0¦⊤» ;; ∀k·h(k) = h(k − 1) ⊢ ∀i, j·i ≤ j «∧ i = 0¦» ⇒ h(j) = 0
    h ∈ ℕ → ℤ ;; h(0) = «0¦1» ;; ∀k·k > 0 ⇒ h(k) = h(k − 1) + 2 ⊢ ∀k·k ≥ 0 ⇒ h(k) = 2 ∗ k";

#[test]
fn witnesses_and_induction() {
    assert_sequents(TACTICS);
}

const FINITENESS: &str = "\
    finite(«A¦B») ;; f ∈ A ⇸ T ⊢ finite(f) ∧ finite(ran(f))
    finite(D) ;; f ∈ A «↣¦→» D ⊢ finite(A)
    finite(A) ;; f ∈ A «↠¦→» D ⊢ finite(D)
    partition(S, A, {x}) ;; finite(«A¦B») ⊢ finite(C)
    I ⊆ «a‥b¦ℕ» ⊢ finite(I)
    ∀k·k ∈ I ⇒ «a < k ∧¦» k < b ⊢ finite(I)
    finite(«A¦B») ⊢ finite({w·w ∈ A ∧ w ≠ x ∣ r[{w}]})
    finite(ran(f)) ⊢ finite(«ran¦dom»(f <+ {x ↦ u}))
    finite(f∼[{u}]) ⊢ finite((f ∪ {x ↦ u})∼[{«u¦v»}])
    H ∈ S → («{x, y}¦A» → T) ⊢ finite(H(z) ▷ {u})
    h ∈ {k, w·k ∈ ℕ ∧ w ∈ «1‥k¦ℕ» → ℤ ∣ w} ⊢ finite(h)
    finite(A) ;; finite(«D¦E») ⊢ finite(A → D)
    finite(F) ;; ∀W·W ∈ F ⇒ finite(«W¦W ∩ A») ⊢ finite(union(F))";

#[test]
fn finiteness() {
    assert_sequents(FINITENESS);
}

const CARDINALITY: &str = "\
    finite(A) ;; x «∉¦∈» A ⊢ card(A ∪ {x}) = card(A) + 1
    finite(A) ;; x ∈ «A¦S» ⊢ card(A ∖ {x}) < card(A)
    finite(B) ;; A «⊂¦⊆» B ⊢ card(A) < card(B)
    finite(B) ;; A ⊆ B ;; card(A) «=¦≤» card(B) ⊢ A = B
    finite(A) ;; card(A) ≤ «1¦2» ;; x ∈ A ;; y ∈ A ⊢ x = y
    finite(A) ;; card(A) = «2¦3» ;; {x, y} ⊆ A ;; x ≠ y ⊢ A = {x, y}
    finite(A) ;; card(A) > «2¦1» ⊢ A ∖ {x, y} ≠ ∅
    finite(A) ;; card(A) = «1¦2» ⊢ ∃w·A = {w}
    finite(S) ;; card(A) + card(B) «>¦≥» card(S) ⊢ A ∩ B ≠ ∅
    finite(S) ⊢ card(A ∪ B ∪ C) + card(A ∩ B) «≤¦=» card(A) + card(B) + card(C)
    finite(S) ;; partition(«S¦A ∩ C», A, B) ⊢ card(A) + card(B) = card(S)
    partition(S, {x}, {y}, {z}) ⊢ card(A) ≤ «3¦2»
    n ≥ «0¦−1» ⊢ card(1‥n) = n
    n ≥ 0 ;; h ∈ 1‥n «⤖¦↠» I ⊢ card(I) = n
    finite(D) ;; f ∈ A «↣¦⤔» D ⊢ card(A) ≤ card(D)
    finite(A) ;; f ∈ S «⇸¦↔» T ⊢ card(f[A]) ≤ card(A)
    finite(A) ;; k ∈ S «→¦↔» ℤ ;; 1‥n ⊆ k[A] ⊢ n ≤ card(A)
    finite(A) ;; f ∈ A «→¦⇸» T ⊢ card(f) = card(A)
    finite(«S¦A») ;; r ∈ S ↣ S ⊢ r ∈ S ↠ S
    finite(T) ;; ∀w·card(f[{w}]) ≤ n ;; card(f[{x}]) «<¦≤» n ⊢ ∀w·card((f ∪ {x ↦ u})[{w}]) ≤ n
    n = «10¦12» ⊢ card({k ∣ k ∈ 1‥n ∧ k mod 2 = 0}) = 5
    finite(A) ;; finite(D) ⊢ card(A × D) = card(A) «∗¦+» card(D)
    finite(S) ;; f ∈ S → T ;; f(x) «≠¦=» u ⊢ card((f <+ {x ↦ u})∼[{u}]) = card(f∼[{u}]) + 1
    finite(S) ;; f ∈ S → T ;; f(x) «=¦≠» u ;; u ≠ v ⊢ card((f <+ {x ↦ v}) ▷ {u}) = card(f ▷ {u}) − 1
    finite(S) ;; x «∉¦∈» A ⊢ card({w ∣ w ∈ A ∪ {x} ∧ w ≠ y}) + card(B ∖ (A ∪ {x})) ≥ card(B ∖ A) − 1 + «0¦2»
    finite(T) ;; G ∈ S → ℙ(T) ;; ∀w·card(G(w)) ≤ n ;; card(G(x)) «<¦≤» n ⊢ ∀w·card((G <+ {x ↦ G(x) ∪ {u}})(w)) ≤ n
    finite(S) ;; x ∈ «A ∖ B¦A» ⊢ card(A ∖ (B ∪ {x})) + card(C ∖ {x}) < card(A ∖ B) + card(C)";

#[test]
fn cardinality() {
    assert_sequents(CARDINALITY);
}

const NUMBERS: &str = "\
    I ⊆ «ℕ¦ℤ» ;; I ≠ ∅ ⊢ (∃k·∀i·i ∈ I ⇒ k ≤ i) ∧ min(I) ∈ I
    finite(«I¦J») ⊢ ∃k·∀i·i ∈ I ∪ {a} ⇒ k ≥ i
    finite(I) ;; a ∈ I ⊢ max(I ∪ {b}) «≥¦=» max(I)
    finite(J) ;; I ⊆ J ;; I ≠ ∅ ⊢ min(J) «≤¦<» min(I)
    a «≤¦≥» b ⊢ max({a, b}) = b ∧ min(a‥b) = a
    a < 0 ⊢ a ÷ 2 ∗ 2 «≥¦≤» a
    a ≥ 0 ;; b > 0 ⊢ a = a ÷ b ∗ b + a mod b ∧ a mod b «<¦>» b
    a ∈ 0‥n − 1 ⊢ (a + 1) mod n ∈ «0¦1»‥n − 1
    a ≥ 0 ;; b > 0 ;; c ∈ 0‥b «− 1¦» ⊢ (a ∗ b + c) ÷ b = a ∧ (a ∗ b + c) mod b = c
    b > 0 ;; c ≥ 0 ;; b ∗ c ≤ a ;; a «<¦≤» b ∗ c + b ⊢ a ÷ b = c
    {b, c} ⊆ 0‥n «− 1¦» ;; a ∗ n + b = k ∗ n + c ⊢ a = k ∧ b = c
    {a, b} ⊆ ℕ ;; a ∗ a ≤ n ;; n «<¦≤» (b + 1) ∗ (b + 1) ⊢ a ≤ b
    n ≥ «0¦−1» ⊢ ∃k·k ≥ 0 ∧ k ∗ k ≤ n ∧ n < (k + 1) ∗ (k + 1)
    0 ≤ a ;; a ≤ b ;; c > 0 ⊢ a ÷ c «≤¦<» b ÷ c
    n > 0 ;; 0 ≤ a ∧ a < b ;; b − a «<¦≤» n ⊢ a mod n ≠ b mod n
    a ≥ 0 ;; a mod 2 = 0 ⊢ (a + «2¦1») mod 2 = 0
    n ≥ 0 ⊢ 2 ^ (n + 1) = «2¦3» ∗ 2 ^ n ∧ 2 ^ n > n
    0 ≤ a ;; a «<¦≤» b ⊢ 3 ^ a < 3 ^ b
    a ≥ 0 ⊢ (a + 1) ^ 2 = a ^ 2 + «2¦1» ∗ a + 1
    k ∈ S → ℝ ;; ∀w·0 ≤ k(w) ∧ k(w) ≤ «1¦3» ⊢ k(x) + k(y) − k(x) ∗ k(y) ≤ 1
    «A¦B» ≠ ∅ ;; w ∈ ℝ ;; ∀t·t ∈ A ⇒ 0.5 ≤ w ∧ w ≤ 1 ⊢ 3 ∗ w ∗ w − 2 ∗ w ∗ w ∗ w ≥ w
    w ∈ ℝ ;; k ∈ S → ℝ ;; ∀t·«0.5¦0.4» ≤ k(t) ∧ k(t) ≤ w ∧ w ≤ 1 ⊢ 3 ∗ w ∗ w − 2 ∗ w ∗ w ∗ w ≥ w
    w ∈ ℝ ;; 0 < w ∧ w < «1¦2» ⊢ 0 < w ∗ (1 − w) ∧ w ∗ w + 2 ∗ w ∗ (1 − w) + (1 − w) ^ 2 = 1";

#[test]
fn numbers() {
    assert_sequents(NUMBERS);
}
