//! The strongly connected components of a graph.

use std::ops::Range;

/// Each comes after those that it leads to, and with its members in order.
pub struct Components {
    pub members: Vec<u32>,
    /// Where each ends among the members.
    ends: Vec<u32>,
}

impl Components {
    /// Tarjan's algorithm with its own stack, since a path may be as long as the state space.
    pub fn of<'a, N: 'a>(
        nodes: usize,
        edges: impl Fn(usize) -> &'a [(u32, N)],
        is_left_out: impl Fn(usize) -> bool,
    ) -> Components {
        const DONE: u32 = u32::MAX;
        let mut low = Vec::from_iter((0..nodes).map(|node| if is_left_out(node) { DONE } else { 0 }));
        let (mut members, mut ends) = (Vec::new(), Vec::new());
        // Each node of the path has its place among the open ones, and the number of its edges that are dealt with.
        let (mut open, mut path) = (Vec::new(), Vec::<[u32; 3]>::new());
        for root in 0..nodes as u32 {
            let mut entering = (low[root as usize] == 0).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    open.push(node);
                    low[node as usize] = open.len() as u32;
                    path.push([node, open.len() as u32, 0]);
                }
                let Some([node, place, next]) = path.last_mut() else { break };
                let node = *node as usize;
                for &(to, _) in &edges(node)[*next as usize..] {
                    if low[to as usize] == 0 {
                        entering = Some(to);
                        break;
                    }
                    (low[node], *next) = (low[node].min(low[to as usize]), *next + 1);
                }
                if entering.is_none() {
                    if low[node] == *place {
                        let start = members.len();
                        members
                            .extend(open.drain(*place as usize - 1..).inspect(|member| low[*member as usize] = DONE));
                        members[start..].sort_unstable();
                        ends.push(members.len() as u32);
                    }
                    path.pop();
                }
            }
        }
        Components { members, ends }
    }

    /// Where each is among the members.
    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        [0].iter().chain(&self.ends).zip(&self.ends).map(|(start, end)| *start as usize..*end as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        self.ranges().map(|range| &self.members[range])
    }
}
