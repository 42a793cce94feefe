//! The work in one cell, for one direction. Nodes of the rule fill the vector lanes.

pub mod channels;
pub mod frame;
pub mod passage;
pub mod six;
pub mod speeds;
pub mod system;
