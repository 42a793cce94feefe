mod base;
mod cli;
mod design;
mod kinetic;
mod linalg;
mod mesh;
mod output;
mod repl;
mod script;
mod solver;

pub use cli::main;
