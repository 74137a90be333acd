//! JUnit, the review page, and what all formats have in common.

use super::COUNTER;
use crate::support::{Folder, Output, snapshot};

/// One obligation of each verdict but `unknown`, under names that would break out of markup.
fn awkward() -> String {
    let model =
        COUNTER.replace("Counter", "`</title><script>alert(1)</script>`").replace("@inv2", "@\"><img/src=x>&amp;");
    model.replace("𝔸", "</code><script>\u{1}")
        + "proofs `</title><script>alert(1)</script>` @up/inv1/INV assume \"a <b> & ]]>\" end\n"
}

fn check(folder: &Folder, path: &str, options: &[&str]) -> Output {
    folder.run(&[&["check", path, "--no-cache", "--no-timings"], options].concat())
}

#[test]
fn bad_input_is_never_an_empty_success() {
    let folder = Folder::of(&COUNTER.replace("n < 9", "m < 9"));
    let invocation = |path| check(&folder, path, &["--format", "sarif"]).json().0["runs"][0]["invocations"][0].clone();
    assert_eq!(invocation("model.ebm")["executionSuccessful"], false);
    assert_eq!(invocation("missing.ebm")["toolExecutionNotifications"][0]["level"], "error");
    for path in ["model.ebm", "missing.ebm"] {
        let output = check(&folder, path, &["--format", "junit", "--html", "page.html"]);
        assert_eq!(output.status, 2);
        assert_eq!(roxmltree::Document::parse(&output.stdout).unwrap().root_element().attribute("errors"), Some("1"));
        assert!(folder.read("page.html").contains("Not verified"));
    }
}

#[test]
fn junit_has_a_case_for_each_obligation() {
    let output = check(&Folder::of(&awkward()), "model.ebm", &["--format", "junit"]);
    let xml = roxmltree::Document::parse(&output.stdout).unwrap();
    let cases = xml.descendants().filter(|node| node.has_tag_name("testcase"));
    let endings: Vec<_> = cases
        .map(|case| (case.attribute("name").unwrap(), case.first_element_child().map(|node| node.tag_name().name())))
        .collect();
    assert_eq!(endings[2..], [("up/inv1/INV", Some("skipped")), ("up/\"><img/src=x>&amp;/INV", Some("failure"))]);
    snapshot("junit", &output.stdout);
}

#[test]
fn the_page_keeps_model_text_as_text() {
    let folder = Folder::of(&awkward());
    assert_eq!(check(&folder, "model.ebm", &["--html", "page.html"]).status, 1);
    let page = folder.read("page.html");
    assert_eq!(
        (page.matches("<script").count(), page.matches("</title>").count(), page.matches("<img").count()),
        (1, 2, 0)
    );
    assert!(page.contains("&lt;script&gt;alert(1)") && page.contains("n = 3") && !page.contains("://"));
    let line = page.lines().find(|line| line.contains("<i>5</i>")).unwrap();
    assert!(line.starts_with("<button class=\"disproved\""), "{line}");
}

#[test]
fn the_page_shows_a_rodin_file_as_text() {
    let folder = Folder::of(COUNTER);
    folder.run(&["convert", "model.ebm", "--to", "rodin", "-o", "rodin"]);
    check(&folder, "rodin", &["--html", "page.html"]);
    let page = folder.read("page.html");
    let class_of = |text: &str| page.lines().find(|line| line.contains(text)).unwrap().split('"').nth(1).unwrap();
    assert_eq!((class_of("@inv1 n ∈ ℕ"), class_of("@inv2 n ≤ 3")), ("proved", "disproved"));
}

#[test]
fn the_page_never_replaces_a_model_and_a_failure_to_write_it_counts() {
    let folder = Folder::with(&[("a.ebm", COUNTER), ("b.ebm", COUNTER)]);
    assert_eq!(folder.run(&["check", "--html", "a.ebm", "b.ebm"]).status, 2);
    assert_eq!(folder.read("a.ebm"), COUNTER);
    assert_eq!(check(&folder, "a.ebm", &["--html", "no/such/folder.html"]).status, 2);
}

#[test]
fn every_format_repeats_byte_for_byte() {
    let folder = Folder::of(&awkward());
    for format in ["short", "json", "sarif", "junit"] {
        let with = |jobs| {
            (
                check(&folder, "model.ebm", &["--format", format, "-j", jobs, "--html", "p.html"]).stdout,
                folder.read("p.html"),
            )
        };
        assert_eq!(with("1"), with("3"));
    }
}
