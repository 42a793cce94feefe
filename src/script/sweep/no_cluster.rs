//! Without the feature `mpi` there is never a cluster.

use super::Finished;
use crate::base::{Result, ensure};

pub enum Cluster {}

impl Cluster {
    /// Under `mpirun`, each rank would run every case and print every line, so that is refused.
    pub fn join() -> Result<Option<Self>> {
        let ranks =
            ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"].iter().find_map(|name| std::env::var(name).ok());
        ensure!(
            ranks.is_none_or(|ranks| ranks == "1"),
            "this kgscript was built without MPI; build it with --features mpi"
        );
        Ok(None)
    }

    pub fn is_first(&self) -> bool {
        match *self {}
    }

    pub fn other_ranks(&self) -> usize {
        match *self {}
    }

    pub fn wait_for_all(&self) {
        match *self {}
    }

    pub fn leave(&self, _status: u8, _report: &str) {
        match *self {}
    }

    pub(super) fn work(&self, _compute: impl Fn(usize) -> Finished) -> Result<Vec<Finished>> {
        match *self {}
    }

    pub(super) fn serve(
        &self,
        _take: impl Fn() -> Option<usize>,
    ) -> Result<Option<(Option<Finished>, bool)>> {
        match *self {}
    }

    pub(super) fn share<'a>(&self, _cases: impl Iterator<Item = &'a Finished>) -> Result<()> {
        match *self {}
    }
}
