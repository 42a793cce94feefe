//! The scripting language: Rhai, with our numbers, functions, modules and error reports.

mod arguments;
mod bindings;
pub mod bundled;
mod callback;
mod compile;
mod console;
mod diagnostics;
pub mod display;
mod engine;
pub mod help;
mod hints;
mod host;
mod identity;
mod limits;
mod modules;
mod parameters;
mod registry;
mod session;
mod sources;
mod sweep;

pub use console::is_colourful;
pub use console::{Console, Stop};
pub use engine::thread_pool;
pub use host::Settings;
pub use session::{Failure, Program, Session};
pub use sweep::Cluster;
#[cfg(test)]
pub use sweep::finished_cases;
