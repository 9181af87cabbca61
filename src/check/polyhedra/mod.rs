//! Checks packings of polyhedra, and bounds them, in exact arithmetic.

use super::packing::Measured;
use super::{Options, VerifyError};
use crate::model::{Decimal, Instance, InstanceError, Layout, Step};
use crate::stop::Stop;

/// What one rule proves of an instance.
#[derive(Clone, Debug)]
pub struct Bound {
    pub method: &'static str,
    /// `None` says that no packing exists.
    pub value: Option<Decimal>,
    pub steps: Vec<Step>,
    /// The words that follow "because".
    pub reason: String,
}

/// An instance's items, prepared once for any number of checks.
pub struct Solids {}

impl Solids {
    /// `instance` must have passed [`Instance::validate`].
    pub fn new(_instance: &Instance, _stop: &Stop) -> Result<Self, VerifyError> {
        Err(InstanceError("polyhedra cannot be checked yet".into()).into())
    }

    /// Checks a packing of the instance that these solids were made from, and measures it.
    pub fn measure(&self, _: &Instance, _: &[Layout], _: &Options) -> Result<Measured, VerifyError> {
        unreachable!()
    }

    /// The least and the greatest coordinates of the turned item, rounded outward.
    pub fn reach(&self, _item: usize, _quaternion: &[Decimal; 4]) -> ([Decimal; 3], [Decimal; 3]) {
        unreachable!()
    }

    /// What each rule proves.
    pub fn bounds(&self, _: &Instance, _: &Stop) -> Result<Vec<Bound>, VerifyError> {
        unreachable!()
    }

    /// The volume of one copy, rounded down.
    pub fn volume(&self, _item: usize) -> Decimal {
        unreachable!()
    }
}
