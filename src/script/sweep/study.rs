//! Decides whether a checkpoint belongs to the sweep or the optimisation that opens it.

use std::collections::BTreeSet;
use std::sync::Mutex;

use rhai::{Dynamic, FnPtr};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::base::{Monitor, Result, text};
use crate::script::host::console::lock;
use crate::script::host::physics::{self, Revision};
use crate::script::host::warning::Repeats;
use crate::script::host::{Inputs, digest};
use crate::script::native::registry::Call;
use crate::script::values::identity::identity;

/// Parallel cases may name one checkpoint, so only one thread at a time moves such files.
static MOVING: Mutex<()> = Mutex::new(());

/// How far a result that is computed anew may lie from its stored self: twice the default accuracy
/// of a solve in the plane, or where the physics has been corrected since, more than the corrections
/// make.
const SAME_RESULT: f64 = 2e-3;
const REVISED_RESULT: f64 = 0.3;

/// How a checkpoint names its study.
#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Stamp {
    /// Version 1: a digest that leaves out the code of closures.
    First(String),
    /// A script may use one checkpoint several times. It runs alike each time, so the turn also
    /// tells apart studies that differ only in values that cannot be compared.
    Present {
        digest: String,
        turn: usize,
        /// A digest that leaves out the values, and so what the solver gave.
        script: Option<String>,
    },
}

/// What a stamp tells of a checkpoint.
#[derive(Clone, Copy, PartialEq)]
enum Kinship {
    Own,
    /// The script, its parameters and its files are the same, and its values are not.
    SameScript,
    /// Something differs, and that may be only what the solver gave.
    Unknown,
    Foreign,
}

/// What a checkpoint says of the work that wrote it.
pub struct Origin {
    /// None for a plain design.
    pub stamp: Option<Stamp>,
    /// The files that were read during the work.
    pub inputs: Inputs,
    /// The oldest revision of the physics among its results.
    pub physics: u32,
}

/// A checkpoint whose digest cannot match, if it covers what another release or processor solved.
pub struct Doubt<'a> {
    pub bytes: &'a [u8],
    /// Whether the script or its files are newer than the checkpoint.
    pub may_be_edited: bool,
    /// Whether the study may hold a mesh that a solve has chosen.
    pub may_be_remeshed: bool,
    /// The largest misfit that the same study could show.
    pub tolerance: f64,
}

/// What computing some of its results anew has shown.
pub struct Evidence {
    /// Such as "2 of its cases".
    pub sample: String,
    pub misfit: f64,
}

pub struct Claimed {
    pub bytes: Vec<u8>,
    /// Whether it was taken on evidence, although the script or its files are newer.
    pub may_be_edited: bool,
}

pub struct Study<'a> {
    pub call: &'a Call<'a>,
    /// The checkpoint's name in the output folder.
    pub name: String,
    pub stamp: Stamp,
    turn: usize,
    first_digest: String,
    /// The text of the values that it works on.
    subject: String,
}

impl<'a> Study<'a> {
    /// `subject` holds the values and functions that it works on; `first_detail` is how version 1
    /// described them.
    pub fn new(
        call: &'a Call<'a>,
        name: &str,
        subject: &Dynamic,
        first_detail: &str,
    ) -> Result<Self> {
        let host = call.host;
        let subject = identity(subject, &|closure| locate(call, closure).unwrap_or_default());
        let turn = host.take_turn(host.folder.path(name)?);
        Ok(Self {
            call,
            name: name.into(),
            stamp: Stamp::Present {
                digest: host.fingerprint(&subject),
                turn,
                script: Some(host.fingerprint("")),
            },
            turn,
            first_digest: host.first_fingerprint(first_detail),
            subject,
        })
    }

    /// The content of the checkpoint that this same study wrote, if any. That of another study is
    /// kept under another name; a file that `origin` refuses is left alone. `retry` computes
    /// results of a doubtful one anew, unless it plainly is another study's.
    pub fn claim(
        &self,
        origin: impl Fn(&[u8]) -> Result<Origin>,
        retry: impl Fn(&Doubt) -> Result<Option<Evidence>>,
    ) -> Result<Option<Claimed>> {
        let (host, moving) = (self.call.host, lock(&MOVING));
        let read = |name: &str| {
            let path = host.folder.path(name)?;
            let found = || {
                let bytes = text::read_bytes(&path)?;
                Ok((origin(&bytes).map_err(|error| error.at(path.display()))?, bytes))
            };
            path.exists().then(found).transpose()
        };
        let Some((mut theirs, mut bytes)) = read(&self.name)? else {
            return self.forget_other_turns().map(|()| None);
        };
        if let Some(Stamp::Present { turn, .. }) = theirs.stamp
            && turn != self.turn
        {
            host.folder.write(&self.name_of_turn(turn), &bytes)?;
            let Some(own) = read(&self.name_of_turn(self.turn))? else { return Ok(None) };
            (theirs, bytes) = own;
            host.folder.write(&self.name, &bytes)?;
        }
        // What is computed anew may open checkpoints of its own.
        drop(moving);
        let kinship = theirs.stamp.as_ref().map_or(Kinship::Foreign, |stamp| self.kinship(stamp));
        let home = host.home();
        let changed = match (kinship != Kinship::Foreign)
            .then(|| theirs.inputs.changed(&home, &host.folder))
        {
            Some(Some(file)) => format!("the input file {file}"),
            Some(None) if kinship == Kinship::Own => {
                return Ok(Some(Claimed { bytes, may_be_edited: false }));
            }
            Some(None) => match self.weigh(&bytes, kinship, &theirs, retry)? {
                Some(may_be_edited) => return Ok(Some(Claimed { bytes, may_be_edited })),
                None => "the script, a parameter, an input file or what the solver gives".into(),
            },
            None => "the script, a parameter or an input file".into(),
        };
        let _moving = lock(&MOVING);
        let kept = host.folder.set_aside(&self.name)?;
        self.warn(&format!(
            "{changed} has changed since {} was written, so the study starts afresh; the old \
             checkpoint is now {}",
            self.name,
            kept.file_name().unwrap_or_default().display()
        ));
        Ok(None)
    }

    fn kinship(&self, theirs: &Stamp) -> Kinship {
        use Stamp::{First, Present};
        match (theirs, &self.stamp) {
            (First(digest), _) if *digest == self.first_digest => Kinship::Own,
            (Present { digest, .. }, Present { digest: own, .. }) if digest == own => Kinship::Own,
            _ if !self.call.host.has_solved() => Kinship::Foreign,
            (First(_) | Present { script: None, .. }, _) => Kinship::Unknown,
            (Present { script, .. }, Present { script: own, .. }) if script == own => {
                Kinship::SameScript
            }
            _ => Kinship::Foreign,
        }
    }

    /// If the evidence is that a doubtful checkpoint is this study's, says so, and returns whether
    /// the study may have been edited all the same.
    fn weigh(
        &self,
        bytes: &[u8],
        kinship: Kinship,
        Origin { inputs, physics, .. }: &Origin,
        retry: impl Fn(&Doubt) -> Result<Option<Evidence>>,
    ) -> Result<Option<bool>> {
        let host = self.call.host;
        let written = host.folder.path(&self.name)?.metadata().and_then(|file| file.modified());
        let may_be_edited =
            kinship == Kinship::Unknown && written.map_or(true, |time| host.edited_after(time));
        let accuracy = host.loosest_accuracy().filter(|_| !may_be_edited);
        let is_revised =
            *physics < physics::PRESENT && !self.suspected_revisions(inputs).is_empty();
        let tolerance = match is_revised {
            true => REVISED_RESULT,
            false => (2.0 * accuracy.unwrap_or(0.0)).clamp(SAME_RESULT, REVISED_RESULT),
        };
        let may_be_remeshed = accuracy.is_some();
        let evidence = retry(&Doubt { bytes, may_be_edited, may_be_remeshed, tolerance })?;
        self.call.check()?;
        let Some(Evidence { sample, misfit }) = evidence.filter(|found| found.misfit <= tolerance)
        else {
            return Ok(None);
        };
        let advice = match kinship {
            Kinship::Unknown => "; if the script or a parameter has changed, delete it",
            _ => "",
        };
        self.warn(&format!(
            "the checkpoint `{}` is from an earlier kgscript or another processor, whose solves \
             differ a little, so it cannot be matched exactly to a study that uses their results. \
             It is resumed, since computing {sample} anew gives a relative difference of {}{advice}",
            self.name,
            text::significant(misfit, 2)
        ));
        Ok(Some(may_be_edited))
    }

    /// Where the checkpoint of a turn waits while another has the name.
    fn name_of_turn(&self, turn: usize) -> String {
        format!("{}.turn{turn}", self.name)
    }

    /// Whoever deletes a checkpoint wants all of its turns computed anew.
    fn forget_other_turns(&self) -> Result<()> {
        for turn in self.turn.. {
            if std::fs::remove_file(self.call.host.folder.path(&self.name_of_turn(turn))?).is_err()
            {
                break;
            }
        }
        Ok(())
    }

    /// The corrections of the physics that may touch this study, by the look of it. `inputs` are
    /// the files that its restored work read.
    pub fn suspected_revisions(&self, inputs: &Inputs) -> BTreeSet<Revision> {
        let host = self.call.host;
        let mut texts: Vec<_> = lock(&host.sources).own_texts().map(String::from).collect();
        let files = inputs.by_path(&host.home()).into_keys();
        texts.extend(files.filter_map(|path| text::read(&path, text::Legacy::Tolerate).ok()));
        texts.push(self.subject.clone());
        Revision::suspected_in(&texts.join("\n"))
    }

    /// Warns of those corrections that came after the revision `physics`, which made stored results.
    pub fn warn_of(&self, revisions: &BTreeSet<Revision>, physics: u32) {
        let later = revisions.iter().filter(|revision| revision.since() > physics);
        later.for_each(|revision| self.warn(&revision.warning(&self.name)));
    }

    pub fn warn(&self, message: &str) {
        self.call.host.warn_unless(Repeats::Text, self.call.context.call_position(), message);
    }
}

/// Where a closure's code stands. Rhai's own name for it is a hash that differs between builds.
fn locate(call: &Call, closure: &FnPtr) -> Option<Value> {
    let mut functions =
        call.context.iter_namespaces().flat_map(|module| module.iter_script_fn_info());
    let (.., definition) = functions.find(|function| function.2 == closure.fn_name())?;
    let place = call.host.locate(definition.body.start_position())?;
    let source = &place.source;
    // Lines of the standard library move from release to release.
    Some(match source.is_bundled() {
        true => json!([source.name, place.line_text().trim()]),
        false => json!([digest(source.text.as_bytes()), place.line, place.column]),
    })
}
