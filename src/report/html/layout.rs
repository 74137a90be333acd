//! Where the boxes and arrows of the graph go. Dagre puts boxes in columns, and keeps a lane in each for every passing arrow.

use dagre::graph::Graph;
use dagre::{Align, EdgeLabel, LayoutOptions, NodeLabel, RankDir};

pub(super) const HEIGHT: f64 = 44.0;
/// Past these a layout takes seconds, and nobody could read it. Each arrow may need a lane in each column.
const MOST_BOXES: usize = 300;
const MOST_ARROWS: usize = 600;
const MOST_LANES: usize = 8_000;

pub(super) type Point = (f64, f64);

/// From a box to an earlier one. A heavier arrow is kept shorter and straighter.
pub(super) struct Arrow {
    pub from: usize,
    pub to: usize,
    pub weight: i32,
}

pub(super) struct Layout {
    pub width: f64,
    pub centres: Vec<Point>,
    /// For each arrow, from right to left: its start, both ends of its lane through each column between, and its end.
    /// So it leaves a lane only between columns, where there is no box.
    pub routes: Vec<Vec<Point>>,
}

/// For boxes of one width, and arrows in the order of their starts. `None` if it would be too large.
pub(super) fn lay_out(boxes: usize, width: f64, arrows: &[Arrow]) -> Option<Layout> {
    let mut columns = vec![1; boxes];
    arrows.iter().for_each(|arrow| columns[arrow.from] = columns[arrow.from].max(columns[arrow.to] + 1));
    if boxes > MOST_BOXES || arrows.len() > MOST_ARROWS || arrows.len() * columns.iter().max()? > MOST_LANES {
        return None;
    }
    let mut graph: Graph<NodeLabel, EdgeLabel> = Graph::new();
    let name = |index: usize| format!("n{index:03}");
    for index in 0..boxes {
        graph.set_node(name(index), Some(NodeLabel { width, height: HEIGHT, ..NodeLabel::default() }));
    }
    for Arrow { from, to, weight } in arrows {
        graph.set_edge(name(*to), name(*from), Some(EdgeLabel { weight: *weight, ..EdgeLabel::default() }), None);
    }
    let (nodesep, edgesep, ranksep) = (18.0, 8.0, 56.0);
    let options = LayoutOptions {
        rankdir: RankDir::LR,
        align: Some(Align::UL),
        nodesep,
        edgesep,
        ranksep,
        ..LayoutOptions::default()
    };
    dagre::layout(&mut graph, Some(options));

    let centre = |index: usize| graph.node(&name(index)).and_then(|node| node.x.zip(node.y));
    let centres: Vec<Point> = (0..boxes).map(centre).collect::<Option<_>>()?;
    let route = |arrow: &Arrow| {
        let (start, end) = (centres[arrow.from], centres[arrow.to]);
        let points = &graph.edge(&name(arrow.to), &name(arrow.from), None)?.points;
        // Dagre's points are in a column and between two by turns.
        let lanes = points.get(1..points.len().checked_sub(1)?)?.iter().skip(1).step_by(2).rev();
        let lanes = lanes.flat_map(|lane| [(lane.x + width / 2.0, lane.y), (lane.x - width / 2.0, lane.y)]);
        Some(
            [(start.0 - width / 2.0, start.1)].into_iter().chain(lanes).chain([(end.0 + width / 2.0, end.1)]).collect(),
        )
    };
    let routes = arrows.iter().map(route).collect::<Option<_>>()?;
    Some(Layout { width, centres, routes })
}
