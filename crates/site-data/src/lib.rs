//! The records of a site investigation: boring logs, and a first draft of a model from them.

pub mod draft;
pub mod logs;
