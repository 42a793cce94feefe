//! The checkpoint of an optimisation: a design file that also says which study wrote it.

use std::time::SystemTime;

use rhai::Dynamic;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::likeness::misfit;
use super::study::{Doubt, Evidence, Origin, Stamp, Study};
use crate::base::text::{self, Legacy};
use crate::base::{Result, invalid};
use crate::design::stored::Checkpoint;
use crate::design::{Design, Goal, Shape};
use crate::script::host::physics::{self, Revision};
use crate::script::host::{Inputs, Watch, recording};
use crate::script::native::registry::Call;
use crate::script::values::identity::first_identity;

/// The design file's `study`.
#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    stamp: Stamp,
    /// The oldest revision of the physics among its evaluations.
    physics: u32,
    /// What the objective and the constraints read.
    inputs: Inputs,
}

fn parse(bytes: &[u8]) -> Result<(Checkpoint, Option<Entry>)> {
    let (checkpoint, study) = Checkpoint::from_json(&text::decode(bytes, Legacy::Refuse)?)?;
    let entry = study.map(|study| match study.as_str() {
        Some(digest) => Ok(Entry {
            stamp: Stamp::First(digest.into()),
            physics: physics::FIRST,
            inputs: Inputs::default(),
        }),
        None => serde_json::from_value(study)
            .map_err(|error| invalid!("the checkpoint is damaged: {error}")),
    });
    Ok((checkpoint, entry.transpose()?))
}

/// Keeps an optimisation's progress, if it has a checkpoint.
pub struct Journal<'a>(Option<Kept<'a>>);

struct Kept<'a> {
    study: Study<'a>,
    /// Sees what the evaluations read and solve.
    watch: Watch,
    /// From the evaluations of earlier runs.
    inputs: Inputs,
    physics: u32,
    /// When a checkpoint of version 1, which lists no inputs, was written.
    written: Option<SystemTime>,
}

impl<'a> Journal<'a> {
    /// Also returns where the search starts. `call` is that of `optimize`, with its options second.
    pub fn open(
        call: &'a Call<'a>,
        name: Option<String>,
        design: Design,
        goal: &dyn Goal,
    ) -> Result<(Self, Checkpoint)> {
        let Some(name) = name else { return Ok((Self(None), design.into())) };
        let subject = vec![Dynamic::from(design.clone()), call.get(1)?].into();
        let study = Study::new(call, &name, &subject, &first_identity(&subject))?;
        let earlier = claim(&study, &design, goal)?;
        let mut kept = Kept {
            study,
            watch: Watch::begin(),
            inputs: Inputs::default(),
            physics: physics::PRESENT,
            written: None,
        };
        let Some((start, Some(entry))) = earlier else {
            return Ok((Self(Some(kept)), design.into()));
        };
        let done = start.history.len();
        call.host.console.note(&format!("{name}: going on after {done} evaluations"));
        (kept.inputs, kept.physics) = (entry.inputs, entry.physics);
        if let Stamp::First(_) = entry.stamp {
            kept.written =
                call.host.folder.path(&name)?.metadata().and_then(|file| file.modified()).ok();
        }
        if kept.physics < physics::PRESENT {
            let mut revisions = kept.study.suspected_revisions(&kept.inputs);
            // The best design is solved again, and then that solve tells for certain.
            revisions.remove(&Revision::Polyatomic);
            kept.study.warn_of(&revisions, kept.physics);
        }
        Ok((Self(Some(kept)), start))
    }

    /// To be called after each evaluation, on the thread that opened the journal.
    pub fn save(&self, checkpoint: &Checkpoint) -> Result<()> {
        let Some(kept) = self.0.as_ref() else { return Ok(()) };
        let (study, effects) = (&kept.study, kept.watch.so_far());
        let (host, mut inputs) = (study.call.host, effects.inputs);
        study.warn_of(&effects.revised, kept.physics);
        let home = host.home();
        if let Some(file) =
            kept.written.and_then(|time| inputs.newer_than(time, &home, &host.folder))
        {
            study.warn(&format!(
                "{file} is newer than the checkpoint `{}`, which does not say what its evaluations \
                 read; if the file has changed, delete the checkpoint",
                study.name
            ));
        }
        if host.writes() {
            inputs.extend(kept.inputs.clone());
            let entry = Entry { stamp: study.stamp.clone(), physics: kept.physics, inputs };
            host.folder.write(&study.name, checkpoint.to_json(Some(json!(entry)))?.as_bytes())?;
        }
        Ok(())
    }
}

impl Drop for Journal<'_> {
    /// Later work depends on what the evaluations read, those of earlier runs too.
    fn drop(&mut self) {
        if let Some(Kept { study, watch, inputs, .. }) = self.0.take() {
            let mut effects = watch.so_far();
            drop(watch);
            effects.inputs.extend(inputs);
            study.call.host.apply(effects);
        }
    }
}

/// Evaluates the best design anew, if it is of the same family as `design`.
fn retry(doubt: &Doubt, design: &Design, goal: &dyn Goal) -> Result<Option<Evidence>> {
    let Checkpoint { design: best, history, .. } = parse(doubt.bytes)?.0;
    let first = |design: &Design| {
        first_identity(&Dynamic::from(Shape::from(design.original_mesh().clone())))
    };
    let is_kin = match doubt.may_be_remeshed {
        true => best.values.len() == design.values.len(),
        false => best.lattices() == design.lattices() && first(&best) == first(design),
    };
    if !is_kin {
        return Ok(None);
    }
    // The best design may have been meshed anew since its evaluation, so it is tried on both meshes.
    let nearest = |design: &Design| {
        let value = recording(|| goal.objective(&Shape::of(design)?)).0.ok()?.value;
        history.iter().map(|record| misfit(record.objective.into(), value)).reduce(f64::min)
    };
    let misfit = nearest(&best).filter(|&misfit| misfit <= doubt.tolerance);
    let misfit = misfit.or_else(|| nearest(&design.at(&best.values).ok()?));
    Ok(misfit.map(|misfit| Evidence { sample: "its objective".into(), misfit }))
}

/// Ranks that run the search side by side must start alike, so the first decides for all.
fn claim(
    study: &Study,
    design: &Design,
    goal: &dyn Goal,
) -> Result<Option<(Checkpoint, Option<Entry>)>> {
    let origin = |bytes: &[u8]| {
        Ok(match parse(bytes)?.1 {
            Some(Entry { stamp, physics, inputs }) => {
                Origin { stamp: Some(stamp), inputs, physics }
            }
            None => Origin { stamp: None, inputs: Inputs::default(), physics: physics::PRESENT },
        })
    };
    let cluster = study.call.host.ranks_in_step();
    let claimed = match cluster {
        Some(cluster) if !cluster.is_first() => None,
        _ => study.claim(origin, |doubt| retry(doubt, design, goal))?,
    };
    let mut message = claimed
        .map_or(vec![], |claimed| [vec![claimed.may_be_edited.into()], claimed.bytes].concat());
    if let Some(cluster) = cluster {
        message = cluster.broadcast(message);
    }
    let Some((&may_be_edited, bytes)) = message.split_first() else { return Ok(None) };
    let (mut start, entry) = parse(bytes)?;
    // Its constraints and limits may be others now, so the search must find its verdict again.
    start.status = start.status.filter(|_| may_be_edited == 0);
    Ok(Some((start, entry)))
}
