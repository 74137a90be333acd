//! The graph on the review page.

use crate::support::{Folder, seeds};

type Point = (f64, f64);

fn page(model: &str) -> String {
    let folder = Folder::of(model);
    assert_eq!(folder.run(&["check", "model.ebm", "--no-cache", "--html", "page.html"]).status, 0, "{model}");
    folder.read("page.html")
}

/// The numbers in each element that starts so.
fn numbers(page: &str, start: &str) -> Vec<Vec<f64>> {
    let of = |rest: &str| {
        let element = rest.split("/>").next().unwrap();
        element.split(|c: char| !c.is_ascii_digit() && !".-".contains(c)).filter_map(|word| word.parse().ok()).collect()
    };
    page.split(start).skip(1).map(of).collect()
}

/// Points along a path of cubic curves.
fn along(path: &[f64]) -> Vec<Point> {
    let at = |curve: &[f64], axis: usize, t: f64| {
        let weights = [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
        weights.iter().zip(curve[axis..].iter().step_by(2)).map(|(weight, value)| weight * value).sum::<f64>()
    };
    let steps = |curve| (0..=40).map(|step| f64::from(step) / 40.0).map(move |t| (at(curve, 0, t), at(curve, 1, t)));
    path.windows(8).step_by(6).flat_map(steps).collect()
}

/// Whether a point is in a box that is grown by a margin.
fn is_in(rectangle: &[f64], margin: f64, (x, y): Point) -> bool {
    let within = |value: f64, start: f64, size: f64| start - margin < value && value < start + size + margin;
    within(x, rectangle[0], rectangle[2]) && within(y, rectangle[1], rectangle[3])
}

/// Contexts and then machines, with the links from each to earlier ones.
fn random_project(seed: u64) -> (String, Vec<(usize, usize)>) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (contexts, mut text, mut links) = (rng.usize(1..9), String::new(), Vec::new());
    let mut seen: Vec<Vec<usize>> = Vec::new();
    for own in 0..contexts + rng.usize(1..9) {
        let abstraction = (own > contexts && rng.bool()).then(|| rng.usize(contexts..own));
        let is_inherited = |context: &usize| abstraction.is_some_and(|other| seen[other].contains(context));
        let named: Vec<usize> =
            (0..own.min(contexts)).filter(|context| is_inherited(context) || rng.u8(..4) == 0).collect();
        let (kind, verb) = if own < contexts { ("context", "extends") } else { ("machine", "sees") };
        text += &format!("{kind} n{own} ");
        text += &abstraction.map(|other| format!("refines n{other} ")).unwrap_or_default();
        if !named.is_empty() {
            text += &format!("{verb} {} ", Vec::from_iter(named.iter().map(|other| format!("n{other}"))).join(" "));
        }
        text += if own < contexts { "end\n" } else { "events event INITIALISATION end end\n" };
        links.extend(named.iter().chain(&abstraction).map(|other| (own, *other)));
        seen.push(named);
    }
    (text, links)
}

#[test]
fn each_arrow_joins_its_boxes_and_passes_behind_none() {
    let apart = "context First end context Second end
        machine A sees First events event INITIALISATION end end machine B sees Second events event INITIALISATION end end";
    for (model, links) in seeds(20).map(random_project).chain([(apart.to_owned(), vec![(2, 0), (3, 1)])]) {
        let drawn = page(&model);
        let (boxes, paths) = (numbers(&drawn, "<rect"), numbers(&drawn, "<path class"));
        let mut joined = Vec::new();
        for points in paths.iter().map(|path| along(path)) {
            let touched = |point: Point| boxes.iter().position(|rectangle| is_in(rectangle, 0.1, point)).unwrap();
            let ends = (touched(points[0]), touched(points[points.len() - 1]));
            for (index, rectangle) in boxes.iter().enumerate() {
                let margin = if index == ends.0 || index == ends.1 { -0.1 } else { 0.0 };
                assert!(!points.iter().any(|point| is_in(rectangle, margin, *point)), "{model}{ends:?} behind {index}");
            }
            joined.push(ends);
        }
        assert_eq!(joined, links, "{model}");
        assert_eq!(drawn, page(&model));
    }
}

#[test]
fn a_graph_too_large_to_read_is_left_out_with_a_word() {
    let chain: String = (1..200).map(|index| format!("context c{index} extends c{} end\n", index - 1)).collect();
    let drawn = page(&format!("context c0 end\n{chain}"));
    assert!(drawn.contains("is not drawn") && !drawn.contains("<rect"));
}
