//! A page of the manual, as the parts that can be checked.

use std::ops::Range;
use std::path::PathBuf;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use super::files;
use crate::support::root;

pub enum Part {
    /// The words after a fence are its language, and perhaps the name of a file.
    Block {
        language: String,
        file: Option<String>,
        body: Range<usize>,
    },
    Code(String),
    Link(String),
    Heading(String),
}

pub struct Page {
    pub path: PathBuf,
    pub text: String,
}

impl Page {
    pub fn read(path: PathBuf) -> Page {
        Page { text: std::fs::read_to_string(&path).unwrap(), path }
    }

    /// The pages under a path of the repository.
    pub fn under(path: &str) -> Vec<Page> {
        let is_page = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "md");
        files(&root().join(path)).into_iter().filter(is_page).map(Page::read).collect()
    }

    pub fn all() -> Vec<Page> {
        ["README.md", "docs", "examples"].into_iter().flat_map(Page::under).collect()
    }

    /// Each part, with the number of its line.
    pub fn parts(&self) -> Vec<(usize, Part)> {
        let (mut parts, mut heading) = (Vec::new(), None::<String>);
        let line_ends: Vec<usize> = self.text.match_indices('\n').map(|(at, _)| at).collect();
        for (event, range) in Parser::new_ext(&self.text, Options::ENABLE_TABLES).into_offset_iter() {
            if let (Some(heading), Event::Text(words) | Event::Code(words)) = (&mut heading, &event) {
                heading.push_str(words);
                continue;
            }
            let part = match event {
                Event::Start(Tag::CodeBlock(kind)) => Some(self.block(&kind, range.clone())),
                Event::Code(code) => Some(Part::Code(code.into_string())),
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    Some(Part::Link(dest_url.into_string()))
                }
                Event::Start(Tag::Heading { .. }) => {
                    heading = Some(String::new());
                    None
                }
                Event::End(TagEnd::Heading(_)) => heading.take().map(Part::Heading),
                _ => None,
            };
            parts.extend(part.map(|part| (line_ends.partition_point(|end| *end < range.start) + 1, part)));
        }
        parts
    }

    fn block(&self, kind: &CodeBlockKind, whole: Range<usize>) -> Part {
        let CodeBlockKind::Fenced(words) = kind else {
            return Part::Block { language: String::new(), file: None, body: whole };
        };
        let mut words = words.split_whitespace().map(String::from);
        let text = &self.text[whole.clone()];
        let body = whole.start + text.find('\n').unwrap() + 1..whole.start + text.trim_end().rfind('\n').unwrap() + 1;
        Part::Block { language: words.next().unwrap_or_default(), file: words.next(), body }
    }
}
