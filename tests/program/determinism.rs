//! The answer does not depend on threads, SIMD, numbering or orientation.

use crate::{BINARY, Folder, Run, SMALL, assert_same_numbers};

/// The parts of a file from `write_mesh`.
pub struct GmshText {
    head: String,
    pub nodes: Vec<[f64; 2]>,
    /// Type and tags, then nodes.
    pub elements: Vec<(String, Vec<usize>)>,
}

impl GmshText {
    pub fn parse(text: &str) -> Self {
        let rows = |name: &str| {
            let lines = text
                .lines()
                .skip_while(move |line| line.trim_start_matches('$') != name)
                .collect::<Vec<_>>();
            lines[2..]
                .iter()
                .take_while(|line| !line.starts_with('$'))
                .map(|line| line.split(' ').collect::<Vec<_>>())
                .collect::<Vec<_>>()
        };
        Self {
            head: text.split("$Nodes").next().unwrap().to_owned(),
            nodes: rows("Nodes")
                .iter()
                .map(|row| [1, 2].map(|k| row[k].parse().unwrap()))
                .collect(),
            elements: rows("Elements")
                .iter()
                .map(|row| {
                    (row[1..5].join(" "), row[5..].iter().map(|tag| tag.parse().unwrap()).collect())
                })
                .collect(),
        }
    }

    pub fn text(&self, retag: impl Fn(usize) -> usize) -> String {
        let nodes = self
            .nodes
            .iter()
            .zip(1..)
            .map(|([x, y], tag)| format!("{} {x:?} {y:?} 0\n", retag(tag)));
        let elements = self.elements.iter().zip(1..).map(|((kind, nodes), tag)| {
            format!(
                "{tag} {kind} {}\n",
                nodes.iter().map(|&node| retag(node).to_string()).collect::<Vec<_>>().join(" ")
            )
        });
        let (nodes, elements): (String, String) = (nodes.collect(), elements.collect());
        format!(
            "{}$Nodes\n{}\n{nodes}$EndNodes\n$Elements\n{}\n{elements}$EndElements\n",
            self.head,
            self.nodes.len(),
            self.elements.len()
        )
    }
}

fn forces_and_gradient() -> String {
    format!(
        "{SMALL}
        let design = ffd(mesh, #{{ boundary: \"inner\", points: 2 }});
        let rough = #{{ inner: wall(#{{ velocity: [1, 0], accommodation: 0.7 }}), outer: wall() }};
        let cases = [
            #{{ velocities: polar(#{{ speeds: 7 }}) }},
            #{{ delta: 0.1, boundaries: rough, velocities: polar(#{{ speeds: 12, directions: 16 }}) }},
            #{{ scheme: \"fv\", velocities: cubic(#{{ points: 16 }}) }},
        ];
        for changes in cases {{
            print(gradient(design, |shape| abs(solve(shape, setup + changes).force)));
        }}"
    )
}

#[test]
fn threads_agree() {
    let (folder, code) = (Folder::new(), forces_and_gradient());
    let [one, two, five] =
        ["1", "2", "5"].map(|threads| folder.run(&["eval", &code, "--threads", threads]).ok());
    assert_eq!(one, two);
    assert_same_numbers(&five, &one, 1e-9);
}

#[test]
fn simd_paths_agree() {
    let (folder, code) = (Folder::new(), forces_and_gradient());
    let run = |path: &str| {
        Run::from(
            folder.tool(BINARY, &["eval", &code]).env("KGSCRIPT_SIMD", path).output().unwrap(),
        )
    };
    let portable = run("portable").ok();
    assert_same_numbers(&folder.eval(&code).ok(), &portable, 1e-7);
    for wide in ["avx2", "avx512"]
        .map(run)
        .into_iter()
        .filter(|run| !run.err.contains("this processor has"))
    {
        assert_same_numbers(&wide.ok(), &portable, 1e-7);
    }
    run("mmx").fails(1, "this processor has portable");
}

#[test]
fn turning_and_renumbering_the_mesh_change_nothing() {
    let folder = Folder::new();
    let gas = "rect(#{ x: [0, 4], y: [0, 3] }).named(\"outer\") - rect(#{ x: [1, 2.5], y: [1, 1.6] }).named(\"inner\")";
    folder.eval(&format!("write_mesh(\"a.msh\", triangulate({gas}, #{{ size: 0.5 }}))")).ok();
    let mut file = GmshText::parse(&folder.read("out/a.msh"));
    let (sin, cos) = 0.7_f64.sin_cos();
    file.nodes
        .iter_mut()
        .for_each(|[x, y]| (*x, *y) = (cos * *x - sin * *y + 5.0, sin * *x + cos * *y));
    file.elements.reverse();
    file.elements.iter_mut().step_by(3).for_each(|(_, nodes)| nodes.reverse());
    folder.write("b.msh", file.text(|tag| tag * 7919 % 100_003));
    let force = |file: &str, velocity: &str| {
        let boundaries = format!("#{{ inner: wall(#{{ velocity: {velocity} }}), outer: wall() }}");
        folder.eval(&format!("solve(read_mesh(\"{file}\"), #{{ delta: 2, strouhal: 1, boundaries: {boundaries} }}).force")).ok()
    };
    assert_same_numbers(
        &force("b.msh", "[cos(0.7), sin(0.7)]"),
        &force("out/a.msh", "[1, 0]"),
        1e-9,
    );
}
