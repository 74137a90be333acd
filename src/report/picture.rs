//! States and steps as SVG. All text from the model goes through [`Escaped`].

use std::fmt::Write;

use dagre::graph::{Graph as Dagre, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};
use indexmap::{IndexMap, IndexSet};

use crate::emit::Escaped;
use crate::eval::Evaluator;
use crate::explore::{Graph, System};
use crate::modelcheck::describe;
use crate::verdict::{Step, Values, named};

const STYLE: &str = "text{font:12px ui-monospace,'DejaVu Sans Mono',Menlo,Consolas,monospace;fill:#1f2328;white-space:pre}\
rect{fill:#f6f8fa;stroke:#656d76}path{fill:none;stroke:#656d76;marker-end:url(#tip)}marker path{fill:#656d76;marker-end:none}\
.page,.label rect{fill:#fff;stroke:none}.changed{fill:#9a6700;font-weight:bold}.loop{fill:#656d76}.open rect{stroke-dasharray:4 3}\
.failed rect{fill:#ffebe9;stroke:#cf222e;stroke-width:2}path.traced{stroke:#cf222e;stroke-width:2}";
/// The size of a character, and the space around text.
const CHARACTER: Point = (7.3, 16.0);
pub(super) const PAD: f64 = 8.0;
/// The most characters in a line, and the most lines on an arrow.
const COLUMNS: usize = 64;
const LABELS: usize = 3;

type Point = (f64, f64);

/// Lines of text, each with its class.
#[derive(Default)]
pub(super) struct Block {
    pub lines: Vec<(String, &'static str)>,
    pub class: &'static str,
    pub centre: Point,
}

#[derive(Default)]
pub(super) struct Picture {
    pub blocks: Vec<Block>,
    pub arrows: Vec<(Vec<Point>, &'static str)>,
}

fn fitted(line: &str) -> String {
    line.char_indices().nth(COLUMNS).map_or_else(|| line.to_owned(), |(end, _)| format!("{}…", &line[..end]))
}

impl Block {
    fn label(lines: impl IntoIterator<Item = String>) -> Block {
        Block { lines: lines.into_iter().map(|line| (line, "")).collect(), class: "label", centre: (0.0, 0.0) }
    }

    pub fn size(&self) -> Point {
        let longest = self.lines.iter().map(|(line, _)| fitted(line).chars().count()).max().unwrap_or(0);
        let pad = if self.class == "label" { PAD / 2.0 } else { 2.0 * PAD };
        (longest as f64 * CHARACTER.0 + pad, self.lines.len() as f64 * CHARACTER.1 + pad / 2.0)
    }

    fn draw(&self, out: &mut String) {
        let ((width, height), (x, y)) = (self.size(), self.centre);
        let (left, top) = (x - width / 2.0, y - height / 2.0);
        let _ = write!(out, "<g class=\"{}\"><rect x=\"{left:.1}\" y=\"{top:.1}\"", self.class);
        let _ = write!(out, " width=\"{width:.1}\" height=\"{height:.1}\" rx=\"4\"/>");
        let (left, first) = (
            left + if self.class == "label" { PAD / 4.0 } else { PAD },
            y - self.lines.len() as f64 * CHARACTER.1 / 2.0,
        );
        for (row, (line, class)) in self.lines.iter().enumerate() {
            let (y, shown) = (first + (row as f64 + 0.75) * CHARACTER.1, fitted(line));
            let whole = if shown == *line { String::new() } else { format!("<title>{}</title>", Escaped(line)) };
            let _ =
                write!(out, "<text class=\"{class}\" x=\"{left:.1}\" y=\"{y:.1}\">{whole}{}</text>", Escaped(shown));
        }
        out.push_str("</g>\n");
    }
}

impl Picture {
    /// The caption goes above it.
    pub fn svg(mut self, caption: Vec<String>) -> String {
        let corners = |blocks: &[Block]| {
            let both = |block: &Block| {
                [-0.5, 0.5].map(|side| (block.centre.0 + side * block.size().0, block.centre.1 + side * block.size().1))
            };
            Vec::from_iter(blocks.iter().flat_map(both))
        };
        let extent = |points: &[Point], axis: fn(&Point) -> f64| {
            let least = points.iter().map(axis).reduce(f64::min).unwrap_or(0.0) - PAD;
            (least, points.iter().map(axis).fold(least, f64::max) + PAD - least)
        };
        let mut points =
            [corners(&self.blocks), self.arrows.iter().flat_map(|arrow| arrow.0.clone()).collect()].concat();
        let (title, mut caption) = (caption.join("; "), Block::label(caption));
        let (left, top) = (extent(&points, |point| point.0).0, extent(&points, |point| point.1).0);
        caption.centre = (left + PAD + caption.size().0 / 2.0, top - caption.size().1 / 2.0);
        points.extend(corners(std::slice::from_ref(&caption)));
        self.blocks.push(caption);
        let ((left, width), (top, height)) = (extent(&points, |point| point.0), extent(&points, |point| point.1));
        let size = format!("width=\"{width:.0}\" height=\"{height:.0}\"");
        let mut out = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"{left:.0} {top:.0} {width:.0} {height:.0}\">\n"
        );
        let _ = writeln!(out, "<title>{}</title>\n<style>{STYLE}</style>", Escaped(title));
        out += "<marker id=\"tip\" viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" markerWidth=\"8\" markerHeight=\"8\"";
        out += " markerUnits=\"userSpaceOnUse\" orient=\"auto\"><path d=\"M0 0L8 4L0 8z\"/></marker>\n";
        let _ = writeln!(out, "<rect class=\"page\" x=\"{left:.0}\" y=\"{top:.0}\" {size}/>");
        for (route, class) in &self.arrows {
            let points = Vec::from_iter(route.iter().map(|(x, y)| format!("{x:.1} {y:.1}")));
            let _ = writeln!(out, "<path class=\"{class}\" d=\"M{}\"/>", points.join("L"));
        }
        self.blocks.iter().for_each(|block| block.draw(&mut out));
        out + "</svg>\n"
    }
}

/// A column of states with the changes marked. After the first, a state leaves out the variables that never change.
pub fn trace_picture(caption: Vec<String>, steps: &[Step], has_failed: bool) -> String {
    let varying: IndexSet<&String> = steps.iter().skip(1).flat_map(|step| step.changes.keys()).collect();
    let (mut picture, mut state, mut bottom) = (Picture::default(), Values::new(), 0.0);
    for (index, step) in steps.iter().enumerate() {
        state.extend(step.changes.clone());
        let mut label = Block::label([format!("{}. {}", index + 1, step.call())]);
        label.centre = (PAD + label.size().0 / 2.0, bottom + CHARACTER.1);
        let shown = state.iter().filter(|(name, _)| index == 0 || varying.contains(name));
        let lines = shown.map(|(name, value)| {
            (format!("{name} = {value}"), if step.changes.contains_key(name) { "changed" } else { "" })
        });
        let class = if has_failed && index + 1 == steps.len() { "failed" } else { "" };
        let (mut block, top) =
            (Block { lines: lines.collect(), class, ..Block::default() }, bottom + 2.0 * CHARACTER.1);
        block.centre = (block.size().0 / 2.0 - PAD, top + block.size().1 / 2.0);
        picture.arrows.push((vec![(0.0, bottom), (0.0, top)], ""));
        bottom = top + block.size().1;
        picture.blocks.extend([label, block]);
    }
    picture.svg(caption)
}

/// The first so many edges are a trace to a failure. What all states share is left out of them, and a step that changes
/// nothing is listed inside its state.
pub fn graph_picture(
    mut caption: Vec<String>,
    system: &System,
    instance: &Evaluator,
    graph: &Graph,
    traced: usize,
) -> String {
    let states = Vec::from_iter(graph.states.iter().map(|state| named(instance, &system.variables, state)));
    let varies = |name: &String| states.len() == 1 || states.iter().any(|state| state.get(name) != states[0].get(name));
    let failed = traced.checked_sub(1).map(|last| graph.edges[last].2);
    let block = |(index, state): (usize, &Values)| {
        let lines =
            state.iter().filter(|(name, _)| varies(name)).map(|(name, value)| (format!("{name} = {value}"), ""));
        let class = if graph.open.contains(&Some(index)) { "open" } else { "" };
        Block {
            lines: lines.collect(),
            class: if failed == Some(index) { "failed" } else { class },
            ..Block::default()
        }
    };
    let start = Block::label(["start".to_owned()]);
    let mut blocks = Vec::from_iter(states.iter().enumerate().map(block).chain([start]));
    let mut arrows: IndexMap<(usize, usize), (IndexSet<String>, bool)> = IndexMap::new();
    for (index, (from, step, to)) in graph.edges.iter().enumerate() {
        let (calls, is_traced) = arrows.entry((from.unwrap_or(states.len()), *to)).or_default();
        calls.insert(describe(system, step, &step.after, instance).call());
        *is_traced |= index < traced;
    }
    let listed = |calls: &IndexSet<String>| {
        let more = (calls.len() > LABELS).then(|| format!("and {} more", calls.len() - LABELS));
        Vec::from_iter(calls.iter().take(LABELS).cloned().chain(more))
    };
    for ((state, _), (calls, _)) in arrows.iter().filter(|((from, to), _)| from == to) {
        blocks[*state].lines.extend(listed(calls).into_iter().map(|call| (format!("↺ {call}"), "loop")));
    }
    arrows.retain(|(from, to), _| from != to);
    let labels = arrows.iter().map(|(ends, (calls, is_traced))| (*ends, Block::label(listed(calls)), *is_traced));
    caption.extend((!graph.open.is_empty()).then(|| "Some states are left out: a dashed box leads to more.".into()));
    laid_out(blocks, labels.collect()).svg(caption)
}

/// The last block is the start. Blocks go down in the order in which a search from there meets them, whichever way an
/// arrow points.
fn laid_out(mut blocks: Vec<Block>, arrows: Vec<((usize, usize), Block, bool)>) -> Picture {
    let (mut met, mut next) = (IndexSet::from([blocks.len() - 1]), 0);
    while let Some(from) = met.get_index(next).copied() {
        met.extend(arrows.iter().filter(|arrow| arrow.0.0 == from).map(|arrow| arrow.0.1));
        next += 1;
    }
    let is_upward = |(from, to): (usize, usize)| met.get_index_of(&from) > met.get_index_of(&to);
    let name = |index: usize| format!("n{index:04}");
    let key =
        |(from, to)| if is_upward((from, to)) { (name(to), name(from), "up") } else { (name(from), name(to), "down") };
    let mut layout =
        Dagre::<NodeLabel, EdgeLabel>::with_options(GraphOptions { multigraph: true, ..GraphOptions::default() });
    for index in &met {
        let (width, height) = blocks[*index].size();
        layout.set_node(name(*index), Some(NodeLabel { width, height, ..NodeLabel::default() }));
    }
    for (ends, label, is_traced) in &arrows {
        let ((width, height), weight, (upper, lower, way)) = (label.size(), if *is_traced { 8 } else { 1 }, key(*ends));
        let label = EdgeLabel { width, height, weight, labelpos: LabelPos::Center, ..EdgeLabel::default() };
        layout.set_edge(upper, lower, Some(label), Some(way));
    }
    dagre::layout(
        &mut layout,
        Some(LayoutOptions { nodesep: 20.0, edgesep: 8.0, ranksep: 64.0, ..LayoutOptions::default() }),
    );
    for (index, block) in blocks.iter_mut().enumerate() {
        block.centre = layout.node(&name(index)).and_then(|node| node.x.zip(node.y)).unwrap_or_default();
    }
    let mut picture = Picture { blocks, arrows: Vec::new() };
    for (ends, label, is_traced) in arrows {
        let (upper, lower, way) = key(ends);
        let Some(edge) = layout.edge(&upper, &lower, Some(way)) else { continue };
        let mut route = Vec::from_iter(edge.points.iter().map(|point| (point.x, point.y)));
        if is_upward(ends) {
            route.reverse();
        }
        picture.arrows.push((route, if is_traced { "traced" } else { "" }));
        picture.blocks.push(Block { centre: edge.x.zip(edge.y).unwrap_or_default(), ..label });
    }
    picture
}
