//! A reader can find every page, and every page leads where it says.

use super::page::{Page, Part};
use crate::support::root;

fn links(page: &Page) -> Vec<String> {
    let link = |(_, part)| if let Part::Link(target) = part { Some(target) } else { None };
    page.parts().into_iter().filter_map(link).filter(|target| !target.contains("://")).collect()
}

/// As GitHub names a heading.
fn anchor(heading: &str) -> String {
    heading.to_lowercase().replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
}

fn leads_somewhere(page: &Page, link: &str) -> bool {
    let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
    let path = if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
    let is_wanted = |(_, part): &(usize, Part)| matches!(part, Part::Heading(heading) if anchor(heading) == wanted);
    path.exists() && (wanted.is_empty() || Page::read(path).parts().iter().any(is_wanted))
}

#[test]
fn every_link_leads_somewhere() {
    let pages = Page::all();
    for page in &pages {
        for link in links(page) {
            assert!(leads_somewhere(page, &link), "{}: {link}", page.path.display());
        }
    }
    assert!(!leads_somewhere(&pages[0], "docs/none.md") && !leads_somewhere(&pages[0], "docs/cli.md#none"));
}

#[test]
fn every_file_of_the_repository_that_is_named_exists() {
    let folders = ["src/", "tests/", "examples/", "benches/", "grammar/", "scripts/", ".ci/"];
    for page in Page::all() {
        for (line, part) in page.parts() {
            if let Part::Code(path) = part
                && folders.iter().any(|folder| path.starts_with(folder))
                && !path.contains([' ', '*'])
            {
                assert!(root().join(&path).exists(), "{}:{line}: {path}", page.path.display());
            }
        }
    }
}

#[test]
fn the_index_names_every_page() {
    let index = Page::read(root().join("docs/README.md"));
    let named: Vec<_> =
        links(&index).iter().filter_map(|link| root().join("docs").join(link).canonicalize().ok()).collect();
    for page in ["docs", "examples"].into_iter().flat_map(Page::under).filter(|page| page.path != index.path) {
        assert!(named.contains(&page.path.canonicalize().unwrap()), "docs/README.md lacks {}", page.path.display());
    }
}

#[test]
fn every_page_opens_with_an_example_that_runs() {
    /// Room for a title and a few lines of introduction.
    const LINES: usize = 12;
    for page in Page::all() {
        let block = |(line, part)| if let Part::Block { language, .. } = part { Some((line, language)) } else { None };
        let blocks: Vec<(usize, String)> = page.parts().into_iter().filter_map(block).collect();
        let after_models = blocks.iter().map(|(_, language)| language.as_str()).find(|language| *language != "ebm");
        assert!(matches!(after_models, Some("sh" | "console")) && blocks[0].0 <= LINES, "{}", page.path.display());
    }
}
