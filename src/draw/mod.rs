//! Pictures of packings.
