//! Boundaries: what users state, what each face does with molecules, and what drives the flow.

pub mod condition;
pub mod drive;
pub mod laws;
pub mod mirrors;
pub mod modes;
pub mod motion;
pub mod scattering;
pub mod seams;
