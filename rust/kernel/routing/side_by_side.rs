//! Routing eight neighbouring destinations anew at once, one in each lane of a vector.
//!
//! Where failures move much of a small network's traffic, that beats repairing each tree, whose
//! branches the processor cannot guess. Distances and flows are swept until they stand still
//! (Bellman, 1958). Neighbours see the nodes in much the same order, so a few sweeps are enough.

use std::array::from_fn;

use super::trees::{Arcs, TIE, Tree};
use crate::costs::routing::SWEPT_ARC;
use crate::kernel::{Lanes, Width};

pub const SIDE_BY_SIDE: usize = 8;
/// Fewer destinations than this would leave too many lanes idle.
const FEWEST: usize = 4;

/// One number for each destination of a group.
type Row = [f64; SIDE_BY_SIDE];
const ZEROS: Row = [0.0; SIDE_BY_SIDE];

pub struct Group {
    pub trees: Vec<u32>,
    /// All the nodes, nearest first on the whole.
    order: Vec<u32>,
    volumes: Vec<Row>,
    /// With nothing down: by arc their load, and the volume that has no path.
    normal: Vec<f64>,
    cut_off: f64,
}

impl Group {
    /// Each takes the nearest destinations that are left. There are none if some link is so short
    /// that only the order of the trees keeps it from a loop.
    pub fn all(arcs: &Arcs, trees: &[Tree]) -> Vec<Self> {
        let lengths = arcs.lengths.iter().copied().filter(|length| length.is_finite());
        if lengths.clone().fold(f64::INFINITY, f64::min) <= 2.0 * TIE * lengths.sum::<f64>() {
            return Vec::new();
        }
        let (mut left, mut groups) = (Vec::from_iter(0..trees.len() as u32), Vec::new());
        left.retain(|&tree| !trees[tree as usize].is_against_arcs);
        while left.len() >= FEWEST {
            // The one that is farthest from the last group comes first, so none is left stranded.
            let first = &trees[left[left.len() - 1] as usize];
            let far = |&tree: &u32| first.distances[trees[tree as usize].nearest_first[0] as usize];
            left.sort_by(|a, b| far(a).total_cmp(&far(b)));
            let members = left.drain(..SIDE_BY_SIDE.min(left.len())).collect();
            groups.push(Self::new(arcs, trees, members));
        }
        groups
    }

    fn new(arcs: &Arcs, all: &[Tree], trees: Vec<u32>) -> Self {
        let members = || trees.iter().map(|&tree| &all[tree as usize]);
        let mut order = Vec::from_iter(0..arcs.node_count() as u32);
        order.sort_by_cached_key(|&node| {
            members().map(|tree| u64::from(tree.ranks[node as usize])).sum::<u64>()
        });
        let (mut volumes, mut normal) = (vec![ZEROS; order.len()], vec![0.0; arcs.lengths.len()]);
        for (lane, tree) in members().enumerate() {
            volumes.iter_mut().zip(&tree.volumes).for_each(|(row, &volume)| row[lane] = volume);
            tree.flows().for_each(|(arc, flow)| normal[arc as usize] += flow);
        }
        Self { cut_off: members().map(Tree::cut_off).sum(), trees, order, volumes, normal }
    }
}

/// One thread's buffers. Their rows are kept as `Lanes`, so that each fills one cache line.
pub struct Sweeper {
    pub width: Width,
    /// By node: first its distance, and later whatever is swept.
    rows: Vec<Lanes>,
    /// By arc, the part of its tail's traffic that takes it.
    parts: Vec<Lanes>,
    pub work: u64,
}

#[inline(always)]
fn as_rows(lines: &mut [Lanes]) -> &mut [Row] {
    bytemuck::cast_slice_mut(lines)
}

#[inline(always)]
fn each(a: Row, b: Row, combine: impl Fn(f64, f64) -> f64) -> Row {
    from_fn(|lane| combine(a[lane], b[lane]))
}

#[inline(always)]
fn total(row: Row) -> f64 {
    let half: [f64; 4] = from_fn(|lane| row[lane] + row[lane + 4]);
    (half[0] + half[2]) + (half[1] + half[3])
}

/// Gives each node in turn its `next` row, until none changes. Returns the number of sweeps.
#[inline(always)]
fn sweep<'a>(
    rows: &mut [Row],
    order: impl Iterator<Item = &'a u32> + Clone,
    next: impl Fn(u32, &[Row]) -> Row,
) -> u64 {
    let mut sweeps = 0;
    loop {
        let mut changes = [0; SIDE_BY_SIDE];
        for &node in order.clone() {
            let (old, new) = (rows[node as usize], next(node, rows));
            changes = from_fn(|lane| changes[lane] | (old[lane].to_bits() ^ new[lane].to_bits()));
            rows[node as usize] = new;
        }
        sweeps += 1;
        if changes.iter().fold(0, |any, change| any | change) == 0 {
            return sweeps;
        }
    }
}

impl Sweeper {
    pub fn new(arcs: &Arcs, groups: &[Group]) -> Self {
        let rows = |count: usize| vec![Lanes::NONE; if groups.is_empty() { 0 } else { count }];
        let (width, parts) = (Width::widest(), rows(arcs.lengths.len()));
        Self { width, rows: rows(arcs.node_count()), parts, work: 0 }
    }

    /// Finds how each node splits the group's traffic, and returns the volume that has no path.
    #[inline(always)]
    fn split(&mut self, arcs: &Arcs, group: &Group, trees: &[Tree], lengths: &[f64]) -> f64 {
        let (rows, parts, leaving) =
            (as_rows(&mut self.rows), as_rows(&mut self.parts), arcs.leaving());
        rows.fill([f64::INFINITY; SIDE_BY_SIDE]);
        for (lane, &tree) in group.trees.iter().enumerate() {
            rows[trees[tree as usize].nearest_first[0] as usize][lane] = 0.0;
        }
        let sweeps = sweep(
            rows,
            group.order.iter(),
            #[inline(always)]
            |node, rows| {
                let mut nearest = rows[node as usize];
                for arc in &leaving[node] {
                    let (there, length) = (rows[arc.node as usize], lengths[arc.link as usize]);
                    nearest =
                        each(nearest, there, |a, b| if b + length < a { b + length } else { a });
                }
                nearest
            },
        );
        let mut cut_off = ZEROS;
        for ((leaving, &here), &volumes) in leaving.iter().zip(&*rows).zip(&group.volumes) {
            let lost =
                each(here, volumes, |x, volume| if x < f64::INFINITY { 0.0 } else { volume });
            cut_off = each(cut_off, lost, |a, b| a + b);
            let most =
                each(here, here, |x, _| if x < f64::INFINITY { x * (1.0 + TIE) } else { 0.0 });
            let mut hops = ZEROS;
            for arc in leaving {
                let (there, length) = (rows[arc.node as usize], lengths[arc.link as usize]);
                let is_hop =
                    each(there, most, |there, most| if there + length <= most { 1.0 } else { 0.0 });
                (hops, parts[arc.link as usize]) = (each(hops, is_hop, |a, b| a + b), is_hop);
            }
            let share = each(hops, hops, |count, _| 1.0 / if count > 1.0 { count } else { 1.0 });
            for arc in leaving {
                parts[arc.link as usize] = each(parts[arc.link as usize], share, |a, b| a * b);
            }
        }
        self.work += SWEPT_ARC * (sweeps + 3) * parts.len() as u64;
        total(cut_off)
    }

    /// Adds to `loads` what they gain under these `lengths`. Returns the volume that loses its last path.
    pub fn move_flow(
        &mut self,
        (arcs, trees): (&Arcs, &[Tree]),
        group: &Group,
        lengths: &[f64],
        loads: &mut [f64],
    ) -> f64 {
        self.width.run(
            #[inline(always)]
            || {
                let cut_off = self.split(arcs, group, trees, lengths);
                let (rows, parts) = (as_rows(&mut self.rows), &*as_rows(&mut self.parts));
                rows.copy_from_slice(&group.volumes);
                let sweeps = sweep(
                    rows,
                    group.order.iter().rev(),
                    #[inline(always)]
                    |node, rows| {
                        let mut through = group.volumes[node as usize];
                        for arc in &arcs.entering()[node] {
                            let (before, part) =
                                (rows[arc.node as usize], parts[arc.link as usize]);
                            through = from_fn(|lane| through[lane] + before[lane] * part[lane]);
                        }
                        through
                    },
                );
                for (leaving, &through) in arcs.leaving().iter().zip(&*rows) {
                    for arc in leaving.iter().map(|arc| arc.link as usize) {
                        loads[arc] +=
                            total(each(through, parts[arc], |a, b| a * b)) - group.normal[arc];
                    }
                }
                self.work += SWEPT_ARC * (sweeps + 1) * parts.len() as u64;
                if cut_off > group.cut_off * (1.0 + super::RESIDUE) {
                    cut_off - group.cut_off
                } else {
                    0.0
                }
            },
        )
    }

    /// The volume that overloads drop. `dropped` has each arc's share, and `levels` those shares
    /// that occur, descending. A path loses each step between them that its worst arc reaches.
    pub fn volume_lost(
        &mut self,
        (arcs, trees): (&Arcs, &[Tree]),
        group: &Group,
        lengths: &[f64],
        (dropped, levels): (&[f64], &[f64]),
    ) -> f64 {
        self.width.run(
            #[inline(always)]
            || {
                self.split(arcs, group, trees, lengths);
                let (rows, parts, mut lost) =
                    (as_rows(&mut self.rows), &*as_rows(&mut self.parts), 0.0);
                // By node, the part of its traffic that meets an arc of this level or a worse one.
                rows.fill(ZEROS);
                for (place, &level) in levels.iter().enumerate() {
                    let sweeps = sweep(
                        rows,
                        group.order.iter(),
                        #[inline(always)]
                        |node, rows| {
                            let mut meets = ZEROS;
                            for arc in &arcs.leaving()[node] {
                                let least = f64::from(dropped[arc.link as usize] >= level);
                                let later =
                                    each(rows[arc.node as usize], [least; SIDE_BY_SIDE], |a, b| {
                                        if a > b { a } else { b }
                                    });
                                meets = from_fn(|lane| {
                                    meets[lane] + later[lane] * parts[arc.link as usize][lane]
                                });
                            }
                            meets
                        },
                    );
                    let mut volume = ZEROS;
                    for (meets, volumes) in rows.iter().zip(&group.volumes) {
                        volume = from_fn(|lane| volume[lane] + meets[lane] * volumes[lane]);
                    }
                    lost += total(volume) * (level - levels.get(place + 1).unwrap_or(&0.0));
                    self.work += SWEPT_ARC * sweeps * parts.len() as u64;
                }
                lost
            },
        )
    }
}
