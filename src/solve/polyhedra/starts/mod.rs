//! Scenes that searches start from.

mod clusters;
mod shelves;
mod spheres;

pub use clusters::Clusters;
pub use shelves::shelves;
pub use spheres::grown_spheres;
