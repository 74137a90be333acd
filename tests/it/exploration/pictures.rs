//! State graphs and traces as SVG, and traces on the page for review.

use super::{LIFT, animate};
use crate::support::{Folder, edited};

/// The lines in each box of a class.
fn boxes(svg: &str, class: &str) -> Vec<Vec<String>> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let groups = document.descendants().filter(|node| node.has_tag_name("g") && node.attribute("class") == Some(class));
    groups.map(|group| group.children().filter_map(|line| Some(line.text()?.to_owned())).collect()).collect()
}

fn graph(model: &str, more: &[&str]) -> String {
    let folder = Folder::of(model);
    folder.run(&[&["explore", "model.ebm", "--graph", "g.svg"], more].concat());
    folder.read("g.svg")
}

#[test]
fn a_graph_has_every_state_and_step_of_a_small_instance() {
    let svg = graph(LIFT, &["--machine", "Count", "--set", "room=2", "--size", "P=1"]);
    assert_eq!(boxes(&svg, ""), [["n = 0"], ["n = 1"], ["n = 2"]]);
    // The start, three ways up and two down.
    assert_eq!(svg.matches("<path class").count(), 6);
    assert!(boxes(&svg, "open").is_empty() && boxes(&svg, "failed").is_empty());
}

#[test]
fn a_graph_marks_a_failure_and_what_it_leaves_out() {
    let model = "machine M variables n invariants @n n < 40 events event INITIALISATION then @n n ≔ 0 end
        event up any k where @k k ∈ 1 ‥ 20 then @n n ≔ n + k end end";
    let svg = graph(model, &[]);
    assert_eq!((boxes(&svg, "failed"), svg.matches("class=\"traced\"").count()), (vec![vec!["n = 40".to_owned()]], 3));
    assert!(!boxes(&svg, "open").is_empty() && svg.contains("left out") && svg.contains("`n` is false"));
}

#[test]
fn a_trace_has_its_changes_marked() {
    let folder = Folder::of(LIFT);
    animate(&folder, "toggle\nsave t.svg", &[]);
    let svg = folder.read("t.svg");
    assert_eq!(boxes(&svg, "")[1], ["open = TRUE"]);
    assert_eq!(svg.matches("class=\"changed\"").count(), 4);

    folder.write("model.ebm", edited(LIFT, "inside ∖ {p}", "inside"));
    folder.run(&["check", "model.ebm", "--html", "page.html"]);
    let page = folder.read("page.html");
    let row = page.lines().find(|line| line.starts_with("<tr><td>2<")).unwrap();
    assert!(
        row.contains("<span>∅</span>") && row.contains("<mark>TRUE</mark>") && !page.contains("2. toggle"),
        "{row}"
    );
}
