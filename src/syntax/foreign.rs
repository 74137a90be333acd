//! What people bring from classical B, TLA+ and programming languages, and what Event-B writes in its place.
//!
//! These tables only word an error that has been found, so a name that a model declares is never affected.

use super::pairs::first_token;
use super::{Rule, words};
use crate::logic::Op;

/// Words, separated by spaces, and what to do instead.
type Table = &'static [(&'static str, &'static str)];

const CHOICE: &str = "write `{TRUE ↦ a, FALSE ↦ b}(bool(P))`, or an event for each case";
const AND: &str = "write `∧` (ASCII `&`)";
const OR: &str = "write `∨` (ASCII `or`)";
const NOT: &str = "write `¬` (ASCII `not`)";
const FOR_ALL: &str = "write `∀x·x ∈ S ⇒ P` (ASCII `!x. x : S => P`)";
const EXISTS: &str = "write `∃x·x ∈ S ∧ P` (ASCII `#x. x : S & P`)";
const MEMBER: &str = "write `∈` (ASCII `:`)";
const NOT_MEMBER: &str = "write `∉` (ASCII `/:`)";
const IMPLIES: &str = "write `⇒` (ASCII `=>`)";
const EQUIVALENT: &str = "write `⇔` (ASCII `<=>`)";
const SUBSET: &str = "write `⊆` (ASCII `<:`)";
const UNION: &str = "write `∪` (ASCII `\\/`)";
const INTERSECTION: &str = "write `∩` (ASCII `/\\`)";
const DIVISION: &str = "write `÷` (ASCII `/`)";

/// Keywords that open a formula.
const OPENING: Table = &[
    ("IF if CASE case switch", CHOICE),
    ("LET let", "write `∃x·x = E ∧ P`, or make `x` a parameter with the guard `x = E`"),
    ("forall FORALL ForAll all", FOR_ALL),
    ("exists EXISTS Exists some", EXISTS),
    ("NOT Not", NOT),
    ("lambda LAMBDA fun", "write `λx·x ∈ S ∣ E` (ASCII `%x. x : S | E`)"),
    ("CHOOSE ANY choose", "write the action `x :∈ S`, or a parameter under `any`"),
    ("SUBSET", "write `ℙ(S)` (ASCII `POW(S)`)"),
    ("DOMAIN", "write `dom(f)`"),
    ("UNCHANGED", "leave it out: a variable that no action assigns keeps its value"),
    ("while WHILE for FOR", "write an event for one round of the loop: it repeats while its guard holds"),
];

/// Keywords that stand between two formulas.
const JOINING: Table = &[
    ("THEN ELSE else", CHOICE),
    ("and AND And", AND),
    ("OR Or", OR),
    ("xor XOR", "write `¬(P ⇔ Q)`"),
    ("implies IMPLIES", IMPLIES),
    ("iff IFF", EQUIVALENT),
    ("in IN", MEMBER),
    ("notin", NOT_MEMBER),
    ("subset subseteq", SUBSET),
    ("intersect", INTERSECTION),
    ("div DIV", DIVISION),
    ("MOD rem", "write `mod`"),
    ("EXCEPT", "write `f <+ {x ↦ y}`, or the action `f(x) ≔ y`"),
];

/// Functions that other notations have built in.
const FUNCTIONS: Table = &[
    ("seq seq1 Seq", "add `imports Sequences` after the component's name, for `seq(S)`"),
    ("iseq iseq1 perm", "write `1‥n ↣ S` for the sequences of length `n` without repetition"),
    (
        "size len Len length",
        "write `card(s)`, or add `imports Sequences` for `size(s)`, or `imports Lists` for `length(l)`",
    ),
    ("count Cardinality CARD Card", "write `card(s)`"),
    ("first head Head", "add `imports Sequences` after the component's name, for `first(s)`"),
    ("last", "add `imports Sequences` after the component's name, for `last(s)`"),
    ("tail Tail", "add `imports Sequences` after the component's name, for `tail(s)`"),
    ("front", "add `imports Sequences` after the component's name, for `front(s)`"),
    ("rev reverse", "add `imports Sequences` after the component's name, for `rev(s)`"),
    ("append Append", "add `imports Sequences` after the component's name, for `append(s, x)`"),
    (
        "prepend concat conc",
        "add `imports Sequences` after the component's name, for `prepend(x, s)` and `concat(s, t)`",
    ),
    ("closure closure1", "add `imports Closures` after the component's name, for `closure1(r)` and `closure(r)`"),
    ("iterate", "write `r ; r`, or define an operator by recursion in a theory"),
    ("SIGMA PI sum Sum SUM product", "add `imports Sums` after the component's name, for `sum(f)` and `product(f)`"),
    ("Option some", "add `imports Options` after the component's name, for `Option(S)`, `none` and `some(x)`"),
    ("List cons", "add `imports Lists` after the component's name, for `List(S)`, `nil` and `cons(x, l)`"),
    ("abs", "write `max({x, −x})`"),
    ("FIN FIN1", "write `s ⊆ S ∧ finite(s)`"),
    ("IsFiniteSet", "write `finite(S)`"),
];

/// Sets and values that other notations have built in.
const NAMES: Table = &[
    ("NATURAL Nat nat Naturals", "write `ℕ` (ASCII `NAT`)"),
    ("NATURAL1 Nat1 nat1", "write `ℕ1` (ASCII `NAT1`)"),
    ("INTEGER Int int Integer Integers integer", "write `ℤ` (ASCII `INT`)"),
    ("BOOLEAN Bool Boolean boolean", "write `BOOL`"),
    ("True False", "write `TRUE` and `FALSE` for the values, and `⊤` and `⊥` for the predicates"),
    ("MAXINT MININT", "declare a constant: integers have no bound"),
    ("STRING String string", "declare a carrier set, with a constant for each text"),
    ("null NULL nil None", "declare a constant for it, or use a partial function"),
];

/// What follows a backslash in TLA+ and TeX.
const COMMANDS: Table = &[
    ("in", MEMBER),
    ("notin", NOT_MEMBER),
    ("A forall", FOR_ALL),
    ("E exists", EXISTS),
    ("land wedge", AND),
    ("lor vee", OR),
    ("lnot neg", NOT),
    ("implies Rightarrow limp", IMPLIES),
    ("equiv iff Leftrightarrow", EQUIVALENT),
    ("cup union", UNION),
    ("cap intersect", INTERSECTION),
    ("subseteq", SUBSET),
    ("X times", "write `×` (ASCII `**`)"),
    ("mapsto", "write `↦` (ASCII `|->`)"),
    ("leq le", "write `≤` (ASCII `<=`)"),
    ("geq ge", "write `≥` (ASCII `>=`)"),
    ("neq ne", "write `≠` (ASCII `/=`)"),
    ("div", DIVISION),
    ("emptyset", "write `∅` (ASCII `{}`)"),
];

/// Words that start a clause, in any case.
const CLAUSES: Table = &[
    ("invariant invs", "write `invariants`, and a label before each"),
    ("variable var vars abstract_variables concrete_variables", "write `variables`, in a machine"),
    (
        "constant const cst abstract_constants concrete_constants",
        "write `constants`, in a context that the machine `sees`",
    ),
    ("properties axiom assume constraints", "write `axioms`, in a context that the machine `sees`"),
    ("assertions", "write `theorem @label P` among the invariants or axioms"),
    ("definitions", "declare a constant, and define it in an axiom"),
    ("operations", "write `events`, and `event name … end` for each"),
    ("imports uses promotes instance", "a machine `sees` contexts, `refines` one machine, and `includes` others"),
    ("refinement implementation", "write `machine Name refines Abstract`"),
    ("module system model", "write `machine Name` or `context Name`"),
    ("pre select guard guards if", "write `where`, and a label before each guard"),
    ("do actions", "write `then`, and a label before each action"),
    ("else elsif", "write another event for the other case"),
];

/// Signs where a formula stopped making sense, or one character before, with what was meant. A PDF makes some of TeX's.
pub(super) const SIGNS: Table = &[
    ("7→", "a pair is written `a ↦ b` (ASCII `|->`)"),
    ("6= != <>", "inequality is `≠` (ASCII `/=`)"),
    ("/∈ ∈/ 6∈", "non-membership is `∉` (ASCII `/:`)"),
    ("==>", "implication is `⇒` (ASCII `=>`), and equivalence `⇔` (ASCII `<=>`)"),
    ("->", "a total function is `→` (ASCII `-->`), a pair `↦` (ASCII `|->`), and implication `⇒` (ASCII `=>`)"),
    ("==", "equality is `=`"),
    (":=", "an assignment belongs in an action, after `then`; equality is `=`"),
    ("&&", "conjunction is `∧` (ASCII `&`)"),
    ("+= -= *= ++", "Event-B has no short assignment; write `x ≔ x + 1`"),
    ("[]", "Event-B has no `[]`; the empty sequence is `∅` (ASCII `{}`)"),
    ("[ <<", "Event-B has no sequence, tuple or record in brackets; write `{1 ↦ a, 2 ↦ b}`, `a ↦ b` or `λx·x ∈ S ∣ E`"),
    ("(*", "a comment is `// …` or `/* … */`"),
    ("|", "the size of a set is `card(S)`, and disjunction is `∨` (ASCII `or`)"),
    ("%", "the remainder is `a mod b`"),
    ("#", "inequality is `≠` (ASCII `/=`), and a comment starts with `//`"),
    ("~", "negation is `¬` (ASCII `not`)"),
    ("?", "Event-B has no `P ? a : b`; write `{TRUE ↦ a, FALSE ↦ b}(bool(P))`"),
    ("\"", "Event-B has no strings; declare a carrier set, with a constant for each text"),
];

pub(super) const NOT_A_NEGATION: &str = "write `∀x·P` (ASCII `!x. P`); negation is `¬` (ASCII `not`)";
pub(super) const NOT_A_SIZE: &str = "write `∃x·P` (ASCII `#x. P`); the size of a set is `card(S)`";
/// For `∀x ∈ S·P` and `{x ∈ S ∣ P}`.
pub(super) const BOUND_IN_A_SET: &str =
    "the set goes in the predicate: `∀x·x ∈ S ⇒ P`, `∃x·x ∈ S ∧ P`, `{x ∣ x ∈ S ∧ P}`";

fn advice(table: Table, word: &str) -> Option<&'static str> {
    table.iter().find(|(words, _)| words.split(' ').any(|known| known == word)).map(|row| row.1)
}

fn has_no(word: &str, advice: &str) -> String {
    format!("Event-B has no `{word}`; {advice}")
}

pub(super) fn opening_word(word: &str) -> Option<String> {
    advice(OPENING, word).map(|advice| has_no(word, advice))
}

pub(super) fn joining_word(word: &str) -> Option<String> {
    let between_sets = advice(&[("union", UNION), ("inter", INTERSECTION)], word);
    between_sets
        .map(|advice| format!("between two sets, {advice}"))
        .or(advice(JOINING, word).map(|advice| has_no(word, advice)))
}

pub(super) fn is_keyword(word: &str) -> bool {
    advice(OPENING, word).or(advice(JOINING, word)).is_some()
}

/// Help for a name that is not declared.
pub fn name(word: &str, is_applied: bool) -> Option<String> {
    let functions = if is_applied { FUNCTIONS } else { &[] };
    let found = [functions, NAMES, OPENING, JOINING].into_iter().find_map(|table| advice(table, word));
    found.map(|advice| has_no(word, advice))
}

pub(super) fn command(word: &str) -> Option<String> {
    advice(COMMANDS, word).map(|advice| has_no(&format!("\\{word}"), advice))
}

/// Help for a word that starts a clause elsewhere.
pub fn clause(word: &str) -> Option<String> {
    match word.to_ascii_lowercase().as_str() {
        "initialisation" | "initialization" => {
            Some("it is an event: write `event INITIALISATION then @label x ≔ E end`, after `events`".into())
        }
        small => advice(CLAUSES, small).map(|advice| has_no(word, advice)),
    }
}

/// Help for text that stands where a clause or an item should start, after a part of the `previous` kind.
pub(super) fn layout(text: &str, previous: Option<Rule>) -> Option<String> {
    let word = first_token(text);
    let help = match (word, previous) {
        _ if ["#", "--", "(*", "\\*", "%"].iter().any(|mark| text.starts_with(mark)) => {
            "a comment is `// …` or `/* … */`"
        }
        ("=", Some(Rule::sets)) => {
            "Event-B has no `S = {a, b}` here; write `sets S constants a b axioms @S partition(S, {a}, {b})`"
        }
        (":" | "∈" | "=" | "≔" | "⊆", Some(Rule::constants)) => {
            "list only names here, and give a type or a value in an axiom"
        }
        (":" | "∈" | "=" | "≔" | "⊆", Some(Rule::variables | Rule::grid_variables)) => {
            "list only names here; an invariant gives the type, and `INITIALISATION` the first value"
        }
        (":" | "∈" | "=" | "⊆", Some(Rule::parameters | Rule::grid_parameters)) => {
            "list only names here, and give the type in a guard: `any x where @label x ∈ S`"
        }
        ("(", Some(Rule::name)) => "an event lists its parameters after `any`, and a machine `sees` its constants",
        ("=" | ":" | "{" | "≙" | "≜", Some(Rule::name)) => {
            "the clauses follow the name directly, and `end` closes them"
        }
        (";" | "," | ".", _) => "nothing stands between clauses or events; remove it",
        _ => return clause(word),
    };
    Some(help.into())
}

/// Help for a claim in temporal logic.
pub(super) fn claim(text: &str) -> Option<String> {
    const TEMPORAL: Table = &[
        ("<> ◇ <>[] []<> ◇□ □◇", "write `eventually P`, `always eventually P` or `eventually always P`"),
        ("~> ↝ leadsto until", "write `from P eventually Q`"),
        ("always never [] □", "write an invariant"),
    ];
    if words(text).any(|(_, word)| matches!(word, "deadlock" | "deadlocks")) {
        return Some("write `deadlock-free`".into());
    }
    if words(text).any(|(_, word)| word == "eventually") {
        let form = "`[for each p ∈ S] FORM [fair e, …] [strongly fair e for each p, …] [decreasing V]`";
        let forms = "`eventually P`, `always eventually P`, `eventually always P` or `from P eventually Q`";
        return Some(format!("a liveness claim is {form}, where FORM is {forms}"));
    }
    let mut found = text.split_whitespace().filter_map(|word| Some((word, advice(TEMPORAL, word)?)));
    found
        .clone()
        .find(|(_, advice)| advice.contains("eventually"))
        .or(found.next())
        .map(|(word, help)| has_no(word, help))
}

/// Help for an operator, in ASCII, that joins predicates elsewhere and sets or relations here.
pub fn connective(sign: &str) -> Option<&'static str> {
    match sign {
        "||" => Some("`||` is a product of relations; disjunction is `∨` (ASCII `or`)"),
        "\\/" => Some("`\\/` is the union of sets; disjunction is `∨` (ASCII `or`)"),
        "/\\" => Some("`/\\` is the intersection of sets; conjunction is `∧` (ASCII `&`)"),
        ";" => Some("`;` composes relations; conjunction is `∧` (ASCII `&`)"),
        "-->" => Some("`-->` is a set of functions; implication is `⇒` (ASCII `=>`)"),
        "<->" => Some("`<->` is a set of relations; equivalence is `⇔` (ASCII `<=>`)"),
        _ => None,
    }
}

/// Help for an operator on numbers that is used on sets.
pub fn on_sets(op: Op) -> Option<&'static str> {
    let helps = [
        (Op::Mul, "the Cartesian product is `×` (ASCII `**`)"),
        (Op::Add, "the union of sets is `∪` (ASCII `\\/`)"),
        (Op::Sub, "the difference of sets is `∖` (ASCII `\\`)"),
        (Op::Le, "inclusion is `⊆` (ASCII `<:`), and the size of a set is `card(S)`"),
        (Op::Lt, "strict inclusion is `⊂` (ASCII `<<:`), and the size of a set is `card(S)`"),
    ];
    helps.into_iter().find(|row| row.0 == op).map(|row| row.1)
}
