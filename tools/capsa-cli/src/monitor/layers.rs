//! Lays a directed graph out in rows, with room for the label of each edge.
//!
//! Nodes get the even rows. Each edge has a waypoint in each row that it passes, and one of those is as
//! wide as its label, so no label covers anything.

const GAP_ACROSS: f32 = 18.0;
const GAP_DOWN: f32 = 18.0;
const SWEEPS: usize = 12;

#[derive(Clone, Copy, Default)]
pub(super) struct Rect {
    /// Of its centre.
    pub(super) x: f32,
    pub(super) y: f32,
    pub(super) width: f32,
    pub(super) height: f32,
}

impl Rect {
    pub(super) fn sized(width: f32, height: f32) -> Self {
        Self { width, height, ..Self::default() }
    }

    pub(super) fn moved(self, x: f32, y: f32) -> Self {
        Self { x: self.x + x, y: self.y + y, ..self }
    }

    pub(super) fn left(self) -> f32 {
        self.x - self.width / 2.0
    }

    pub(super) fn top(self) -> f32 {
        self.y - self.height / 2.0
    }
}

/// Joins two different nodes.
pub(super) struct Edge {
    pub(super) ends: [usize; 2],
    pub(super) label: Rect,
}

pub(super) struct Layers {
    /// Its top left corner is the origin.
    pub(super) size: Rect,
    pub(super) nodes: Vec<Rect>,
    /// The waypoints of each edge, from its source on. The one in the middle holds its label.
    pub(super) routes: Vec<Vec<Rect>>,
}

/// Rows follow from the first node on.
pub(super) fn arrange(nodes: &[Rect], edges: &[Edge]) -> Layers {
    let (mut rects, mut row_of) = (nodes.to_vec(), rows_of(nodes.len(), edges));
    let mut links = Vec::new();
    let mut route = |&Edge { ends: [from, to], label }: &Edge| {
        let (first, last, start) = (row_of[from], row_of[to], rects.len());
        let count = first.abs_diff(last) - 1;
        for step in 0..count {
            rects.push(if step == count / 2 { label } else { Rect::default() });
            row_of.push(if first < last { first + step + 1 } else { first - step - 1 });
        }
        let chain: Vec<_> = [from].into_iter().chain(start..start + count).chain([to]).collect();
        links.extend(chain.windows(2).map(|pair| [pair[0], pair[1]]));
        start..start + count
    };
    let routes: Vec<_> = edges.iter().map(&mut route).collect();

    let mut neighbours = vec![Vec::new(); rects.len()];
    for [one, other] in links {
        neighbours[one].push(other);
        neighbours[other].push(one);
    }
    let mut rows = vec![Vec::new(); row_of.iter().max().map_or(0, |last| last + 1)];
    row_of.iter().enumerate().for_each(|(node, row)| rows[*row].push(node));
    for sweep in 0..SWEEPS {
        for index in 0..rows.len() {
            let index = if sweep % 2 == 0 { index } else { rows.len() - 1 - index };
            // The first sweeps follow the row just done, which unties crossings. The rest balance.
            let counts =
                |other: usize| sweep >= SWEEPS / 2 || (row_of[other] < index) == (sweep % 2 == 0);
            let wish = |node: usize| {
                let pulls: Vec<_> = neighbours[node]
                    .iter()
                    .filter(|it| counts(**it))
                    .map(|it| rects[*it].x)
                    .collect();
                if pulls.is_empty() {
                    rects[node].x
                } else {
                    pulls.iter().sum::<f32>() / pulls.len() as f32
                }
            };
            let mut wishes: Vec<_> = rows[index].iter().map(|node| (wish(*node), *node)).collect();
            wishes.sort_by(|one, other| one.0.total_cmp(&other.0));
            spread(&wishes, &mut rects);
            rows[index] = wishes.into_iter().map(|it| it.1).collect();
        }
    }

    let left = rects.iter().map(|it| it.left()).fold(f32::INFINITY, f32::min);
    let (mut width, mut top) = (0f32, 0.0);
    for row in rows {
        let height = row.iter().map(|node| rects[*node].height).fold(0.0, f32::max);
        for node in row {
            let rect = &mut rects[node];
            (rect.x, rect.y) = (rect.x - left, top + height / 2.0);
            width = width.max(rect.x + rect.width / 2.0);
            // A waypoint spans its row, so that its edge passes the nodes there in a straight line.
            rect.height = if node < nodes.len() { rect.height } else { height };
        }
        top += height + GAP_DOWN;
    }
    let routes = routes.into_iter().map(|range| rects[range].to_vec()).collect();
    rects.truncate(nodes.len());
    Layers { size: Rect::sized(width, (top - GAP_DOWN).max(0.0)), nodes: rects, routes }
}

/// Puts a row as near to its wishes as it can, in their order and with gaps between.
fn spread(wishes: &[(f32, usize)], rects: &mut [Rect]) {
    // Neighbours that crowd each other join into a block, which goes to the mean of their wishes.
    let (mut blocks, mut offsets, mut end) = (Vec::<(f32, usize)>::new(), Vec::new(), 0.0);
    for (wish, node) in wishes {
        let offset = end + rects[*node].width / 2.0;
        end += rects[*node].width + GAP_ACROSS;
        offsets.push(offset);
        let (mut sum, mut count) = (wish - offset, 1);
        while let Some(before) = blocks.pop_if(|it| it.0 / it.1 as f32 > sum / count as f32) {
            (sum, count) = (sum + before.0, count + before.1);
        }
        blocks.push((sum, count));
    }
    let shifts =
        blocks.into_iter().flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f32, count));
    for (((_, node), offset), shift) in wishes.iter().zip(offsets).zip(shifts) {
        rects[*node].x = offset + shift;
    }
}

/// The even row of each node. Every edge goes down, but for those that close a cycle.
fn rows_of(nodes: usize, edges: &[Edge]) -> Vec<usize> {
    let mut targets = vec![Vec::new(); nodes];
    edges.iter().for_each(|edge| targets[edge.ends[0]].push(edge.ends[1]));
    let (mut is_seen, mut finished) = (vec![false; nodes], Vec::new());
    for root in 0..nodes {
        let mut path =
            Vec::from_iter((!std::mem::replace(&mut is_seen[root], true)).then_some(root));
        while let Some(&node) = path.last() {
            match targets[node].iter().find(|next| !is_seen[**next]) {
                Some(&next) => {
                    is_seen[next] = true;
                    path.push(next);
                }
                None => finished.extend(path.pop()),
            }
        }
    }
    let (mut rows, mut is_placed) = (vec![0; nodes], vec![false; nodes]);
    for node in finished.into_iter().rev() {
        let joined =
            edges.iter().filter(|edge| edge.ends.contains(&node)).flat_map(|edge| edge.ends);
        rows[node] = joined
            .filter(|other| is_placed[*other])
            .map(|other| rows[other] + 2)
            .max()
            .unwrap_or(0);
        is_placed[node] = true;
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_node_or_label_covers_another() {
        let mut random = fastrand::Rng::with_seed(1);
        for nodes in 2..40 {
            let mut rect = || Rect::sized(random.f32() * 200.0, random.f32() * 90.0);
            let (rects, labels): (Vec<_>, Vec<_>) = (0..nodes).map(|_| (rect(), rect())).unzip();
            let edges = labels.iter().cycle().take(2 * nodes).map(|label| {
                let from = random.usize(..nodes);
                Edge { ends: [from, (from + random.usize(1..nodes)) % nodes], label: *label }
            });
            let laid = arrange(&rects, &edges.collect::<Vec<_>>());
            let all: Vec<_> = laid.nodes.iter().chain(laid.routes.iter().flatten()).collect();
            for (index, one) in all.iter().enumerate() {
                assert!(one.left() > -0.1 && one.left() + one.width < laid.size.width + 0.1);
                assert!(all[..index].iter().all(|other| {
                    2.0 * (one.x - other.x).abs() > one.width + other.width
                        || 2.0 * (one.y - other.y).abs() > one.height + other.height
                }));
            }
        }
    }
}
