//! Splits a network at its cut vertices, and drops what no path between terminals can use.

use super::Network;
use super::circuit::{Circuit, Wire};
use super::graph::{Graph, Link, Node, Renumbering};
use super::series_parallel;
use crate::control::Control;
use crate::model::{Chance, Lists};

/// What to do with components whose failure probability is 0 or 1.
#[derive(Clone, Copy, PartialEq)]
pub enum Certainties {
    /// Contract or delete them.
    Use,
    /// Treat them like the rest, so that they have a derivative.
    Ignore,
}

pub enum Reduced {
    /// No state connects the terminals.
    Apart,
    Blocks(Circuit, Vec<Graph>),
}

/// `None` if stopped.
pub fn reduce(network: &Network, certainties: Certainties, control: &Control) -> Option<Reduced> {
    let mut circuit = Circuit::new(network.chances.len());
    let mut graph = uncertain_graph(network, certainties, &mut circuit);
    let links_by_block = needed_blocks(&mut graph, &mut circuit, control);
    if control.stopped() {
        return None;
    }
    let Some(links_by_block) = links_by_block else { return Some(Reduced::Apart) };
    let mut renumbering = Renumbering::new(graph.nodes.len());
    let mut blocks = Vec::new();
    for links in links_by_block.iter() {
        if let [bridge] = links {
            circuit.factors.push(bridge.wire);
            continue;
        }
        let mut links = links.to_vec();
        let nodes = renumbering.apply(&graph.nodes, &mut links);
        let mut links = series_parallel::shrink(&nodes, &links, &mut circuit, control)?;
        if let [only] = links[..] {
            circuit.factors.push(only.wire);
        } else {
            blocks.push(Graph::new(renumbering.apply(&nodes, &mut links), links));
        }
    }
    Some(Reduced::Blocks(circuit, blocks))
}

fn make_terminal(node: &mut Node, circuit: &mut Circuit) {
    if let Node::Failing(wire) = std::mem::replace(node, Node::Terminal) {
        circuit.factors.push(wire);
    }
}

/// The network without self-loops and dead links, and with perfect links contracted.
fn uncertain_graph(network: &Network, certainties: Certainties, circuit: &mut Circuit) -> Graph {
    let chance = |wire: Wire| match certainties {
        Certainties::Use => network.chances[wire as usize],
        Certainties::Ignore => Chance { down: 0.5, up: 0.5 },
    };
    let mut nodes = vec![Node::Perfect; network.node_count];
    let node_wires = network.ends.len() as Wire..network.chances.len() as Wire;
    for (node, wire) in nodes.iter_mut().zip(node_wires).filter(|(_, w)| chance(*w).down > 0.0) {
        *node = Node::Failing(wire);
    }
    let is_dead = |node: Node| matches!(node, Node::Failing(wire) if chance(wire).up == 0.0);
    let mut links: Vec<Link> = ((0..).zip(&network.ends))
        .map(|(wire, &ends)| Link { ends, wire })
        .filter(|l| chance(l.wire).up > 0.0 && !l.ends.iter().any(|&v| is_dead(nodes[v as usize])))
        .collect();
    network.terminals.iter().for_each(|&t| make_terminal(&mut nodes[t as usize], circuit));

    let mut parents: Vec<u32> = (0..nodes.len() as u32).collect();
    for link in links.iter().filter(|link| chance(link.wire).down == 0.0) {
        let [u, v] = link.ends.map(|end| root(&mut parents, end) as usize);
        if u != v && ![u, v].iter().any(|&end| matches!(nodes[end], Node::Failing(_))) {
            parents[u] = v as u32;
            if std::mem::replace(&mut nodes[u], Node::Perfect) == Node::Terminal {
                nodes[v] = Node::Terminal;
            }
        }
    }
    links.retain_mut(|link| {
        link.ends = link.ends.map(|end| root(&mut parents, end));
        link.ends[0] != link.ends[1]
    });
    Graph::new(nodes, links)
}

fn root(parents: &mut [u32], mut node: u32) -> u32 {
    while parents[node as usize] != node {
        parents[node as usize] = parents[parents[node as usize] as usize];
        node = parents[node as usize];
    }
    node
}

/// A node on the path of the depth-first search.
struct Visit {
    node: u32,
    next_arc: usize,
    /// The least depth that a link from its subtree reaches.
    low: usize,
    /// How many links were waiting for a block when the search took the link to it.
    waiting: usize,
    leads_to_terminal: bool,
}

/// The links of each biconnected block that lies between terminals, whose cut vertices become
/// terminals too. `None` if a terminal is out of reach, or if stopped.
fn needed_blocks(graph: &mut Graph, circuit: &mut Circuit, stop: &Control) -> Option<Lists<Link>> {
    const UNSEEN: usize = usize::MAX;
    let node_count = graph.nodes.len() as u32;
    let start = (0..node_count).find(|&node| graph.is_terminal(node))?;
    let mut depths = vec![UNSEEN; graph.nodes.len()];
    depths[start as usize] = 0;
    let mut path =
        vec![Visit { node: start, next_arc: 0, low: 0, waiting: 0, leads_to_terminal: true }];
    let (mut waiting, mut blocks) = (Vec::new(), Lists::default());
    while let Some(depth) = path.len().checked_sub(1) {
        if stop.stopped() {
            return None;
        }
        let visit = &mut path[depth];
        if let Some(arc) = graph.arcs[visit.node].get(visit.next_arc) {
            visit.next_arc += 1;
            let (node, there) = (arc.node, depths[arc.node as usize]);
            if there == UNSEEN {
                depths[node as usize] = depth + 1;
                let (waiting, leads_to_terminal) = (waiting.len(), graph.is_terminal(node));
                path.push(Visit { node, next_arc: 0, low: depth, waiting, leads_to_terminal });
            } else if there < depth {
                // Every link is collected from its deeper end, those of the search tree too.
                visit.low = visit.low.min(there);
                waiting.push(graph.links[arc.link as usize]);
            }
            continue;
        }
        let child = path.pop()?;
        let Some(parent) = path.last_mut() else { break };
        parent.low = parent.low.min(child.low);
        parent.leads_to_terminal |= child.leads_to_terminal;
        if child.low + 1 == depth {
            let links = waiting.drain(child.waiting..);
            if child.leads_to_terminal {
                blocks.push(links);
                make_terminal(&mut graph.nodes[parent.node as usize], circuit);
            }
        }
    }
    let reached = |node: u32| depths[node as usize] != UNSEEN;
    (0..node_count).all(|node| reached(node) || !graph.is_terminal(node)).then_some(blocks)
}
