//! What each diagnostic code and each kind of obligation means. The manual's page is the only copy, and is read here.

use std::sync::LazyLock;

use indexmap::IndexMap;

const PAGE: &str = include_str!("../../docs/diagnostics.md");
/// Its tables have the numbered conditions, such as CYC3, which share the entry of their family.
const CLAIMS: &str = include_str!("../../docs/claims.md");

/// The columns of a terminal.
const WIDTH: usize = 80;

/// On the page this is a heading with the code, a paragraph whose first word is the class, and a `diff` block.
#[derive(Clone, Debug)]
pub struct Entry {
    pub code: String,
    /// `error`, `warning` or `obligation`.
    pub class: String,
    /// One line of Markdown, whose first sentence can stand alone.
    paragraph: String,
    diff: Vec<&'static str>,
}

/// The text under each heading. Debug builds look up every code that is made, so the rest is read on demand.
static SECTIONS: LazyLock<IndexMap<&str, &str>> =
    LazyLock::new(|| PAGE.split("\n### `").skip(1).filter_map(|section| section.split_once('`')).collect());

pub fn has(code: &str) -> bool {
    SECTIONS.contains_key(code)
}

/// In the order of the page.
pub fn codes() -> impl Iterator<Item = &'static str> {
    SECTIONS.keys().copied()
}

pub fn find(code: &str) -> Option<Entry> {
    let family = code.trim_end_matches(|c: char| c.is_ascii_digit());
    let (prose, example) = SECTIONS.get(family)?.split_once("```diff")?;
    let prose = prose.split_whitespace().collect::<Vec<_>>().join(" ");
    let (class, paragraph) = prose.split_once(". ")?;
    let paragraph = if family == code {
        paragraph.to_owned()
    } else {
        format!("{paragraph} {code} asks this: {}", condition(code)?)
    };
    let diff = example.lines().skip(1).take_while(|line| *line != "```").collect();
    Some(Entry { code: code.to_owned(), class: class.to_lowercase(), paragraph, diff })
}

/// The second cell of the row that names a numbered condition.
fn condition(code: &str) -> Option<&'static str> {
    let cells = |line: &'static str| line.strip_prefix("| ")?.strip_suffix(" |")?.split_once(" | ");
    let is_named = |names: &str| names.split(['/', '`']).any(|name| name == code);
    CLAIMS.lines().filter_map(cells).find(|(names, _)| is_named(names)).map(|(_, condition)| condition)
}

impl Entry {
    /// The first sentence.
    pub fn summary(&self) -> String {
        let text = without_links(&self.paragraph).0;
        text.split_inclusive(". ").next().unwrap_or_default().trim_end().to_owned()
    }

    /// The paragraph, and then the pages that it links to.
    pub fn description(&self) -> String {
        match without_links(&self.paragraph) {
            (text, pages) if pages.is_empty() => text,
            (text, pages) => format!("{text} See {}.", pages.join(" and ")),
        }
    }

    /// The description and both examples, for a terminal.
    pub fn plain_text(&self) -> String {
        let options = textwrap::Options::new(WIDTH)
            .wrap_algorithm(textwrap::WrapAlgorithm::FirstFit)
            .word_separator(textwrap::WordSeparator::AsciiSpace)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        let [wrong, right] = self.examples().map(|example| textwrap::indent(&example, "    "));
        format!("{}\n\nWrong:\n{wrong}\nRight:\n{right}", textwrap::fill(&self.description(), options))
    }

    pub fn markdown(&self) -> String {
        let [wrong, right] = self.examples();
        format!("{}\n\nWrong:\n\n```\n{wrong}```\n\nRight:\n\n```\n{right}```\n", self.description())
    }

    /// The wrong side of the diff, and the right one.
    fn examples(&self) -> [String; 2] {
        ['+', '-'].map(|other_side| {
            let lines = self.diff.iter().filter(|line| !line.starts_with(other_side));
            lines.flat_map(|line| [line.get(2..).unwrap_or_default(), "\n"]).collect()
        })
    }
}

/// The text with each link reduced to its words, and the pages that they led to. A relative link works only on the page.
fn without_links(markdown: &str) -> (String, Vec<String>) {
    let (mut text, mut pages, mut rest) = (String::new(), Vec::new(), markdown);
    while let Some((before, link)) = rest.split_once("](")
        && let Some((before, words)) = before.rsplit_once('[')
        && let Some((target, after)) = link.split_once(')')
    {
        text.extend([before, words]);
        let page = target.split('#').next().filter(|page| !page.is_empty());
        pages.extend(page.map(|page| format!("docs/{page}")));
        rest = after;
    }
    pages.dedup();
    (text + rest, pages)
}
