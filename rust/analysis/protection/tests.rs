//! The best routes against all sets of paths, and their probability against all states.

use super::*;
use crate::measures::routes::{regions_of, star_of};
use crate::testing::{enumerate, random_model};

fn all_paths(model: &Model, nodes: &mut Vec<u32>, links: &mut Vec<u32>, found: &mut Vec<Vec<u32>>) {
    let here = nodes[nodes.len() - 1];
    if here == model.terminals[1] {
        return found.push(links.clone());
    }
    for arc in &model.leaving[here] {
        if !nodes.contains(&arc.node) {
            nodes.push(arc.node);
            links.push(arc.link);
            all_paths(model, nodes, links, found);
            nodes.pop();
            links.pop();
        }
    }
}

fn all_down(model: &Model, routes: &[&Vec<u32>]) -> f64 {
    let star = star_of(model, &[routes.iter().map(|route| route.iter().copied()).collect()]);
    regions_of(&star, 1).unwrap()[star.last_region()]
}

#[test]
fn no_set_of_paths_beats_the_best_routes() {
    let mut protected = 0;
    for seed in 0..1500 {
        let (mut model, mut paths) = (random_model(seed, 13), Vec::new());
        model.terminals.truncate(2);
        all_paths(&model, &mut vec![model.terminals[0]], &mut Vec::new(), &mut paths);
        let count = if paths.len() < 20 { 1 + seed as usize % 3 } else { 2 };
        let sets = (0..paths.len().pow(count as u32)).map(|code| {
            let pick = |place| &paths[code / paths.len().pow(place) % paths.len()];
            all_down(&model, &Vec::from_iter((0..count as u32).map(pick)))
        });
        let least = sets.fold(1.0, f64::min);
        let search = |work| best_routes(&model, count, 0.0, (work, work), &Control::default());
        let Some(found) = search(f64::INFINITY) else {
            assert!(least > 1.0 - 1e-12, "seed {seed}");
            continue;
        };
        let ours = all_down(&model, &Vec::from_iter(&found.routes));
        assert!(found.is_optimal && (ours - least).abs() <= 1e-9 * least, "seed {seed}");
        assert!(search(0.0).unwrap().bound <= least * (1.0 + 1e-9), "seed {seed}");
        protected += usize::from(found.routes.len() > 1);

        let star = star_of(&model, &[found.routes.into_iter().collect()]);
        if seed % 10 == 0 {
            let mut pairs = regions_of(&star, 1).unwrap().into_iter().zip(enumerate(&star));
            assert!(pairs.all(|(a, b)| (a - b).abs() <= 1e-9 * b), "seed {seed}");
        }
    }
    assert!(protected > 200);
}
