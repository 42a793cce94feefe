//! Revisions of the physics: corrections after which the same script gives other numbers.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

/// The revision that this kgscript computes with. Checkpoints record it.
pub const PRESENT: u32 = 3;

/// The revision of checkpoints that record none.
pub const FIRST: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Revision {
    /// In SI units, a molecular gas is polyatomic unless the script says otherwise.
    Polyatomic,
    /// The plate and the comb of std/devices stand in open space.
    OpenDevices,
    /// In space, the collision source is continuous.
    ContinuousSource,
}

impl Revision {
    /// The first revision with this correction.
    pub fn since(self) -> u32 {
        match self {
            Self::Polyatomic | Self::OpenDevices => 2,
            Self::ContinuousSource => 3,
        }
    }

    /// For a checkpoint that holds results from before the correction.
    pub fn warning(self, checkpoint: &str) -> String {
        let (before, way_back) = match self {
            Self::Polyatomic => (
                "solved air and other molecular gases as monatomic, and those differ from new ones",
                Some("give the solves molecule: \"monatomic\""),
            ),
            Self::OpenDevices => (
                "closed the plate and the comb of std/devices with far_field(), and those differ \
                 from new ones in open_space()",
                Some("set that boundary to far_field()"),
            ),
            Self::ContinuousSource => (
                "solved in space by another scheme, and on a coarse mesh those differ from new ones \
                 by up to the mesh's error",
                None,
            ),
        };
        let way_back =
            way_back.map(|way| format!(", or {way} to get the earlier numbers throughout"));
        format!(
            "the checkpoint `{checkpoint}` holds results of an earlier kgscript, which {before}; \
             delete it to compute all anew{}",
            way_back.unwrap_or_default()
        )
    }

    /// The corrections that may touch a study, judged by the words of its scripts and data alone.
    /// Results that are restored solve nothing, so there is no better witness for them.
    pub fn suspected_in(text: &str) -> BTreeSet<Self> {
        let groups = word_groups(text);
        let has = |word: &str| groups.iter().any(|group| group.contains(word));
        let solves = ["solve", "mode_matrix", "studies", "perforated"].into_iter().any(has);
        // A solve in SI units must state a frequency and a length; its gas is air unless it is named.
        let is_si = has("frequency") && has("length");
        let has_molecules = has("air")
            || has("nitrogen")
            || groups.iter().any(|group| group.contains("length") && !group.contains("gas"));
        let has_device = text.contains("::plate") || text.contains("::comb_cell");
        [
            (Self::Polyatomic, is_si && has_molecules),
            (Self::OpenDevices, has("devices") && has_device),
            (Self::ContinuousSource, has("extrude") || has("perforated")),
        ]
        .into_iter()
        .filter_map(|(revision, suspected)| (solves && suspected).then_some(revision))
        .collect()
    }
}

/// The words directly within each pair of braces, in lower case and without comments.
fn word_groups(text: &str) -> Vec<BTreeSet<String>> {
    let (mut open, mut closed) = (vec![BTreeSet::new()], vec![]);
    let code = text.lines().filter_map(|line| line.split("//").next());
    for piece in code.flat_map(|line| line.split_inclusive(['{', '}'])) {
        let words = piece.split(|c: char| !c.is_alphanumeric() && c != '_').map(str::to_lowercase);
        if let Some(group) = open.last_mut() {
            group.extend(words);
        }
        if piece.ends_with('{') {
            open.push(BTreeSet::new());
        } else if piece.ends_with('}') && open.len() > 1 {
            closed.extend(open.pop());
        }
    }
    closed.into_iter().chain(open).collect()
}

#[cfg(test)]
mod tests {
    use super::Revision;

    #[test]
    fn only_molecular_gases_in_si_are_suspected() {
        let suspected = |text| Revision::suspected_in(text).contains(&Revision::Polyatomic);
        assert!(suspected("solve(m, #{ frequency: 1e5, length: 1e-6 })"));
        assert!(suspected("solve(m, #{ gas: \"Nitrogen\", frequency: 1e5, length: 1e-6 })"));
        assert!(suspected("s = #{ frequency: 1, length: 1 }; solve(m, s + #{ gas: \"argon\" })"));
        assert!(!suspected("solve(m, #{ gas: \"argon\", walls: #{}, frequency: 1, length: 1 })"));
        assert!(!suspected("solve(m, #{ delta: 1 }) // no frequency or length in air"));
        assert!(!suspected("sweep(cases, |case| case.frequency * case.length)"));
    }
}
