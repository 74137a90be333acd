//! Completion: the names in sight, keywords, and Unicode for what is typed in ASCII.

use lsp_types::{CompletionItem, CompletionItemKind, TextEdit};

use super::View;
use super::documents::range;
use crate::load::library::THEORIES;
use crate::logic::Call;
use crate::model::{Component, Declared, Event};
use crate::source::Span;
use crate::syntax::ast::ComponentKind;
use crate::syntax::lexemes::Spellings;

/// The characters that ASCII operators are made of.
pub(super) const OPERATOR_CHARACTERS: &str = "\\/<>=:|&!#%*+-~.";

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "context", "extends", "sets", "constants", "axioms", "theorem", "machine", "refines", "sees", "variables",
    "invariants", "variant", "events", "event", "convergent", "anticipated", "any", "where", "with", "then", "end",
    "INITIALISATION", "continuous", "operational", "rate", "claims", "deadlock-free", "no new deadlocks", "cycle",
    "service", "directed by", "improves reliability", "improves responsiveness", "beside", "keeping", "probability reach", "probability steady", "within", "proofs",
    "eventually", "always eventually", "eventually always", "for each", "from", "fair", "strongly fair", "meanwhile", "using",
    "decreasing", "keeps", "probabilistic", "bound", "includes", "synchronises",
    "theory", "imports", "parameters", "datatype", "operator", "predicate", "infix", "associative", "commutative", "is",
    "case", "theorems",
    "matches", "incorporates", "BOOL", "TRUE", "FALSE", "bool", "card", "dom", "ran", "finite", "partition", "min", "max",
    "union", "inter", "id", "prj1", "prj2", "succ", "pred", "mod",
];

/// Each operator that has two spellings, with the name that LaTeX has for it in Event-B's papers.
#[rustfmt::skip]
const OPERATORS: &[(&str, &str)] = &[
    ("∈", "in"), ("∉", "notin"), ("∧", "land"), ("∨", "lor"), ("¬", "lnot"), ("⇒", "limp"), ("⇔", "leqv"),
    ("∀", "forall"), ("∃", "exists"), ("·", "qdot"), ("⊤", "top"), ("⊥", "bot"), ("≠", "neq"), ("≤", "leq"), ("≥", "geq"),
    ("⊆", "subseteq"), ("⊈", "nsubseteq"), ("⊂", "subset"), ("⊄", "nsubset"), ("∪", "cup"), ("∩", "cap"),
    ("∖", "setminus"), ("∅", "emptyset"), ("×", "times"), ("↦", "mapsto"), ("∣", "mid"), ("‥", "upto"), ("ℕ", "nat"),
    ("ℕ1", "natn"), ("ℤ", "intg"), ("ℙ", "pow"), ("ℙ1", "pown"), ("⋃", "bigcup"), ("⋂", "bigcap"), ("λ", "lambda"),
    ("↔", "rel"), ("⇸", "pfun"), ("→", "tfun"), ("⤔", "pinj"), ("↣", "tinj"), ("⤀", "psur"), ("↠", "tsur"), ("⤖", "tbij"),
    ("◁", "domres"), ("⩤", "domsub"), ("▷", "ranres"), ("⩥", "ransub"), ("∘", "circ"), ("⊗", "dprod"), ("∥", "pprod"),
    ("∼", "sim"), ("−", "minus"), ("∗", "ast"), ("÷", "div"), ("⦂", "oftype"), ("≔", "bcmeq"), (":∈", "bcmin"),
    (":∣", "bcmsuch"), ("⊕|", "oplus"),
];

/// Unless the user asked, the start of an operator is not completed: Enter after `=` must not turn it into `⇒`.
pub(super) fn complete(view: &View, cursor: Span, is_asked_for: bool) -> Vec<CompletionItem> {
    let text = view.sources().text(Span { start: 0, ..cursor });
    let line = text.rsplit(['\n', '\r']).next().unwrap_or_default();
    let before_word = line.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
    let word = &line[before_word.len()..];
    let signs = &before_word[before_word.trim_end_matches(|c| OPERATOR_CHARACTERS.contains(c)).len()..];
    if line.contains("//") || before_word.ends_with('@') {
        return Vec::new();
    }
    let replacing = |length: usize| range(view.sources(), Span { start: cursor.end - length as u32, ..cursor });
    let operators = OPERATORS.iter().filter_map(|(sign, latex)| Some((Spellings::of(sign)?, format!("\\{latex}"))));
    let operator = |spellings: Spellings, written: &str, typed: usize| CompletionItem {
        label: spellings.unicode.into(),
        kind: Some(CompletionItemKind::Operator),
        detail: Some(written.into()),
        filter_text: Some(written.into()),
        sort_text: Some(format!("{}{written}", if written.len() == typed { 0 } else { 2 })),
        text_edit: Some(TextEdit::new(replacing(typed), spellings.unicode.into()).into()),
        ..CompletionItem::default()
    };
    let mut items = Vec::new();
    for (spellings, latex) in operators {
        let is_word = spellings.ascii.starts_with(char::is_alphabetic);
        match (word, signs) {
            ("", "") => items.push(operator(spellings, spellings.ascii, 0)),
            ("", _) if spellings.ascii == signs || (is_asked_for && spellings.ascii.starts_with(signs)) => {
                items.push(operator(spellings, spellings.ascii, signs.len()))
            }
            _ if signs.ends_with('\\') => items.push(operator(spellings, &latex, word.len() + 1)),
            _ if is_word && !word.is_empty() => items.push(operator(spellings, spellings.ascii, word.len())),
            _ => {}
        }
    }
    if word.is_empty() && !signs.is_empty() {
        return items;
    }
    let named = |(label, kind, detail): Candidate| CompletionItem {
        sort_text: Some(format!("{}{label}", if kind == CompletionItemKind::Keyword { 2 } else { 1 })),
        text_edit: Some(TextEdit::new(replacing(word.len()), label.clone()).into()),
        label,
        kind: Some(kind),
        detail,
        ..CompletionItem::default()
    };
    let keywords = KEYWORDS.iter().map(|keyword| ((*keyword).to_owned(), CompletionItemKind::Keyword, None));
    items.extend(names(view, cursor, before_word).into_iter().chain(keywords).map(named));
    items
}

/// A word, its kind and its type.
type Candidate = (String, CompletionItemKind, Option<String>);

/// The names that fit after the start of this line.
fn names(view: &View, cursor: Span, line: &str) -> Vec<Candidate> {
    let is_before = |span: Span| span.file == cursor.file && span.start <= cursor.start;
    let components = view.run.model.components.iter().filter(|component| is_before(component.name().span));
    let Some(component) = components.max_by_key(|component| component.name().span.start) else { return Vec::new() };
    let machine = component.as_machine();
    let event = machine.and_then(|machine| machine.events.iter().find(|event| event.span.contains(cursor)));
    let of_kind = |wanted: ComponentKind| {
        let others =
            view.components.iter().filter(|(kind, name)| *kind == wanted && name.text != component.name().text);
        others
            .map(|(_, name)| (name.text.to_string(), CompletionItemKind::Module, Some(wanted.word().into())))
            .collect()
    };
    match (line.split_whitespace().rfind(|word| word.starts_with('@') || KEYWORDS.contains(word)), event) {
        (Some("refines" | "extends"), Some(_)) => {
            let events = machine.and_then(|machine| machine.abstraction.as_ref()).into_iter().flat_map(|it| &it.events);
            events
                .map(|event| (event.name.text.to_string(), CompletionItemKind::Event, Some("abstract event".into())))
                .collect()
        }
        (Some("refines"), None) => of_kind(ComponentKind::Machine),
        (Some("sees" | "extends"), None) => of_kind(ComponentKind::Context),
        (Some("imports"), None) => {
            let library = THEORIES
                .iter()
                .map(|(name, _)| ((*name).to_owned(), CompletionItemKind::Module, Some("library".into())));
            let own: Vec<Candidate> = of_kind(ComponentKind::Theory);
            library.filter(|theory| own.iter().all(|other| other.0 != theory.0)).chain(own.clone()).collect()
        }
        _ => in_sight(component, event.map(|event| &**event)),
    }
}

fn in_sight(component: &Component, event: Option<&Event>) -> Vec<Candidate> {
    let mut found = indexmap::IndexMap::new();
    for (name, head) in component.contexts().iter().flat_map(|context| &context.theory).flat_map(|theory| &theory.heads)
    {
        let call = Call::generic(*head);
        let types = Vec::from_iter(call.operands.iter().chain([&call.result]).map(ToString::to_string));
        found.insert(name.text.to_string(), (CompletionItemKind::Function, types.join(" → ")));
    }
    let mut add = |names: &[Declared], kind: CompletionItemKind| {
        found.extend(names.iter().map(|name| (name.term.to_string(), (kind, name.term.ty().to_string()))));
    };
    for context in component.contexts() {
        add(&context.sets, CompletionItemKind::Enum);
        add(&context.constants, CompletionItemKind::Constant);
    }
    component.as_theory().into_iter().for_each(|theory| add(&theory.parameters, CompletionItemKind::Enum));
    // Invariants and witnesses may also speak of the abstraction.
    for machine in component.as_machine().into_iter().flat_map(|machine| machine.lineage().take(2)) {
        add(&machine.variables, CompletionItemKind::Variable);
    }
    event.into_iter().for_each(|event| add(&event.parameters, CompletionItemKind::Variable));
    found.into_iter().map(|(name, (kind, ty))| (name, kind, Some(ty))).collect()
}
