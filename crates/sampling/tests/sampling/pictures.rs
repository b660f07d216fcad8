use crate::type_in;
use luo_numbers::Budget;
use luo_sampling::{Sampler, dot, seeded, svg};

fn attribute(line: &str, name: &str) -> i64 {
    line.split(&format!(" {name}=\"")).nth(1).unwrap().split('"').next().unwrap().parse().unwrap()
}

#[test]
fn one_vertex_for_each_atom_and_none_overlaps() {
    for definition in ["z multiset(T)", "leaf | T z T | longer(T, T, T)", "leaf | z cycle(T)"] {
        let (program, of) = type_in(&format!("type z, leaf, longer = atom(1); T = {definition};"));
        let tree = &Sampler::new(&program, &[of], 301, &Budget::default()).unwrap().draw(&mut seeded(1)).unwrap()[0];
        let (picture, graph) = (svg(&program.types, of, tree), dot(&program.types, of, tree));
        let rectangles = picture.lines().filter(|line| line.starts_with("<rect x"));
        let mut boxes: Vec<[i64; 3]> = rectangles.map(|line| ["y", "x", "width"].map(|a| attribute(line, a))).collect();
        boxes.sort_unstable();
        assert_eq!(boxes.len(), 301 + picture.matches(">cycle<").count());
        assert!(boxes.windows(2).all(|pair| pair[0][0] < pair[1][0] || pair[0][1] + pair[0][2] < pair[1][1]));
        assert!(boxes.iter().all(|[_, x, width]| *x > 0 && x + width < attribute(&picture, "width")));
        assert_eq!([picture.matches("<path").count(), graph.matches(" -> ").count()], [boxes.len() - 1; 2]);
    }
}
