//! The yardstick for speed: one thread, one sample at a time, one xoshiro256++ draw per link, and a
//! breadth-first search that ends at the target.
//!
//! Standard input: samples, nodes, source, target, failure probability, then each link's two ends.
//! Standard output: samples per second, and the share that was cut off.

use std::time::Instant;

struct Xoshiro([u64; 4]);

impl Xoshiro {
    fn next(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        self.0 = [a ^ d ^ b, b ^ c ^ a, c ^ a ^ (b << 17), (d ^ b).rotate_left(45)];
        a.wrapping_add(d).rotate_left(23).wrapping_add(a)
    }
}

fn main() {
    let input = std::io::read_to_string(std::io::stdin()).expect("text");
    let numbers: Vec<f64> =
        input.split_whitespace().map(|word| word.parse().expect("a number")).collect();
    let [samples, node_count, source, target] = [0, 1, 2, 3].map(|i| numbers[i] as usize);
    let failure_below = (numbers[4] * 2f64.powi(64)) as u64;
    let mut neighbours = vec![Vec::new(); node_count];
    for (link, ends) in (0u32..).zip(numbers[5..].chunks(2)) {
        neighbours[ends[0] as usize].push((ends[1] as u32, link));
        neighbours[ends[1] as usize].push((ends[0] as u32, link));
    }

    let mut random = Xoshiro([1, 2, 3, 0x1234_5678_9abc_def1]);
    let mut works = vec![true; numbers[5..].len() / 2];
    let (mut distance, mut queue) = (vec![u32::MAX; node_count], vec![source as u32; node_count]);
    let (mut cut_off, mut total_distance) = (0u64, 0u64);
    let began = Instant::now();
    for _ in 0..samples {
        works.fill_with(|| random.next() >= failure_below);
        distance.fill(u32::MAX);
        distance[source] = 0;
        let (mut next, mut end) = (0, 1);
        while next < end && distance[target] == u32::MAX {
            let node = queue[next] as usize;
            for &(other, link) in &neighbours[node] {
                if works[link as usize] && distance[other as usize] == u32::MAX {
                    distance[other as usize] = distance[node] + 1;
                    queue[end] = other;
                    end += 1;
                }
            }
            next += 1;
        }
        match distance[target] {
            u32::MAX => cut_off += 1,
            hops => total_distance += u64::from(hops),
        }
    }
    let rate = samples as f64 / began.elapsed().as_secs_f64();
    std::hint::black_box(total_distance);
    println!("{rate} {}", cut_off as f64 / samples as f64);
}
