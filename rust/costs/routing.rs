//! The prices of routing traffic, from the time that states take on meshes of 50 to 300 nodes.

/// Routing one state, however little it changes.
pub const STATE: u64 = 60;
/// Checking and adding one change of a patch.
pub const PATCH_ENTRY: u64 = 2;
/// Checking and restoring one block of loads.
pub const BLOCK_SCAN: u64 = 15;
/// Rerouting one destination, one of its affected nodes, and one node downstream of those.
pub const TREE: u64 = 30;
pub const AFFECTED_NODE: u64 = 60;
pub const DOWNSTREAM_NODE: u64 = 12;
/// One arc in one sweep over eight destinations.
pub const SWEPT_ARC: u64 = 1;
/// To choose between the two ways: routing eight destinations anew, for each arc; and repairing
/// one, for each change in its patches.
pub const GROUP_ARC: usize = 12;
pub const REPAIRED_CHANGE: usize = 30;
/// One node upstream of an overload, or one entry of its distribution.
pub const OVERFLOW_ENTRY: u64 = 15;
/// Finding the route that a circuit takes.
pub const CIRCUIT: u64 = 30;
/// Changing one link of a maximum flow, and restoring it.
pub const FLOW_LINK: u64 = 8;
/// Asking of one component whether it carries traffic, and keeping it in a pathset.
pub const PATHSET_COMPONENT: u64 = 6;
/// Noting one arc's load in one state.
pub const SURVEYED_ARC: u64 = 4;
/// Preparing the routing of a network, for each link and destination.
pub const PREPARED_LINK: f64 = 300.0;
/// Looking up what one state loses under one choice of upgrades.
pub const KNOWN_LOSS: u64 = 40;
