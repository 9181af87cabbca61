//! Generators, batches and reports for studying classes of instances.
