//! Decides whether a checkpoint belongs to the sweep or the optimisation that opens it.
//!
//! A script runs alike each time, so what its user gave and the place of a call in the run settle
//! all of that call's values: its meshes' recipes, its cases and what its closures capture.

use std::collections::BTreeSet;
use std::fs::File;
use std::time::SystemTime;

use rhai::{Dynamic, FnPtr};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::legacy::{self, Doubt, Evidence, Verdict};
use super::shelf::Shelf;
use crate::base::{Result, text};
use crate::script::host::console::lock;
use crate::script::host::physics::Revision;
use crate::script::host::warning::Repeats;
use crate::script::host::{Inputs, digest};
use crate::script::native::registry::Call;
use crate::script::values::identity::identity;

/// How a checkpoint names its study.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Stamp {
    Present(Identity),
    Legacy(legacy::Stamp),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    /// A digest of the script, its parameters and its files, and of the count of cases or variables.
    given: String,
    /// Which use of the checkpoint's name this is, within which outer cases.
    pub place: String,
    /// A digest of the values that it works on.
    values: String,
    /// Whether those may come from the mesher or the solver, which change between releases.
    is_computed: bool,
}

impl Stamp {
    /// Whether both stand for one use of a name.
    pub fn is_use(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Present(own), Self::Present(other)) => own.place == other.place,
            _ => self == other,
        }
    }
}

/// What a checkpoint says of the work that wrote it.
pub struct Origin {
    /// The files that were read during the work.
    pub inputs: Inputs,
    /// The oldest revision of the physics among its results.
    pub physics: u32,
}

pub struct Claimed {
    pub bytes: Vec<u8>,
    pub written: Option<SystemTime>,
    /// Whether it was taken on evidence that does not cover limits and constraints.
    pub is_doubtful: bool,
}

pub struct Study<'a> {
    pub call: &'a Call<'a>,
    /// The checkpoint's name in the output folder.
    pub name: String,
    pub identity: Identity,
    /// The text of the values that it works on.
    pub subject: String,
    /// The stamp of the file that it goes on from.
    inherited: Option<Stamp>,
}

impl<'a> Study<'a> {
    /// `subject` holds the values and functions that it works on, with `size` cases or variables.
    pub fn new(call: &'a Call<'a>, name: &str, subject: &Dynamic, size: usize) -> Result<Self> {
        let host = call.host;
        let subject = identity(subject, &|closure| locate(call, closure).unwrap_or_default());
        let identity = Identity {
            given: host.fingerprint(&size.to_string()),
            place: host.next_place(Some(host.folder.path(name)?)),
            values: digest(subject.as_bytes()),
            is_computed: host.has_solved() || host.has_meshed(),
        };
        Ok(Self { call, name: name.into(), identity, subject, inherited: None })
    }

    pub fn stamp(&self) -> Stamp {
        Stamp::Present(self.identity.clone())
    }

    /// The checkpoint that this same study wrote, if any. That of another study in its place is kept
    /// under another name; a file that `origin` refuses is left alone. For checkpoints of earlier
    /// releases, `first_detail` is how version 1 described the study, and `retry` computes results anew.
    pub fn claim(
        &mut self,
        origin: impl Fn(&[u8]) -> Result<Origin>,
        first_detail: &str,
        retry: impl Fn(&Doubt) -> Result<Option<Evidence>>,
    ) -> Result<Option<Claimed>> {
        let (host, own) = (self.call.host, self.stamp());
        let shelf = Shelf::lock(&host.folder, &self.name);
        let (files, heir) = (shelf.files()?, legacy::Heir::new(self, first_detail));
        let found =
            files.iter().find(|(_, stamp)| stamp.as_ref().is_none_or(|stamp| stamp.is_use(&own)));
        let Some((file, stamp)) = found.or_else(|| heir.choose(&files)) else { return Ok(None) };
        let path = host.folder.path(file)?;
        let (bytes, written) =
            (text::read_bytes(&path)?, path.metadata().and_then(|file| file.modified()).ok());
        // What is computed anew may open checkpoints of its own.
        drop(shelf);
        let origin = origin(&bytes).map_err(|error| error.at(path.display()))?;
        let changed = origin.inputs.changed(&host.home(), &host.folder).map(String::from);
        let verdict = match stamp {
            _ if changed.is_some() => Verdict::Foreign,
            Some(Stamp::Present(theirs)) => self.judge(theirs),
            Some(Stamp::Legacy(theirs)) => heir.judge(theirs, (&bytes, written), &origin, retry)?,
            None => Verdict::Foreign,
        };
        if verdict != Verdict::Foreign {
            self.inherited = stamp.clone();
            return Ok(Some(Claimed { bytes, written, is_doubtful: verdict == Verdict::Doubtful }));
        }
        // Other cases may have moved it meanwhile.
        let shelf = Shelf::lock(&host.folder, &self.name);
        if let Some((file, _)) = shelf.files()?.iter().find(|(_, other)| other == stamp) {
            let cause = changed.map(|file| format!("the input file {file}"));
            self.warn(&format!(
                "{} has changed since {} was written, so the study starts afresh; the old checkpoint \
                 is now {}",
                cause.as_deref().unwrap_or("the script, a parameter or an input file"),
                self.name,
                shelf.set_aside(file)?
            ));
        }
        Ok(None)
    }

    fn judge(&self, theirs: &Identity) -> Verdict {
        let (own, is_computed) = (&self.identity, self.identity.is_computed || theirs.is_computed);
        if theirs.given != own.given || theirs.values != own.values && !is_computed {
            return Verdict::Foreign;
        }
        if theirs.values != own.values {
            self.warn(&format!(
                "the checkpoint `{}` is resumed, although the meshes or the solved values that its \
                 study uses have changed, as they do with the release or the processor; delete it to \
                 compute all anew",
                self.name
            ));
        }
        Verdict::Own
    }

    /// Replaces this study's checkpoint, and returns the file, open at its end.
    pub fn store(&self, content: &[u8]) -> Result<File> {
        let own = self.stamp();
        let is_own = |stamp: &Stamp| stamp.is_use(&own) || self.inherited.as_ref() == Some(stamp);
        Shelf::lock(&self.call.host.folder, &self.name).store(content, is_own)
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
