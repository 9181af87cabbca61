//! The methods that can be run alone, and the engine that each belongs to.

use std::fmt;
use std::sync::LazyLock;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::check::grid::Grid;

/// A way to solve. Each applies to the families of instances that it names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// Everything that pays, in the order that pays
    #[default]
    Auto,
    /// 1D: branch-cut-and-price
    Price,
    /// 1D: Kartak's significant-variables test on the LP
    Significant,
    /// 1D: Kartak's modified branch-and-bound over patterns in lexicographic order
    Lexicographic,
    /// 1D: round the LP down, and solve the residual problem
    Residual,
    /// 1D: Kartak's grouping of similar lengths
    Grouping,
    /// Boxes: Kartak's matrix branch-and-bound, one axis at a time
    Matrix,
    /// Boxes and unions: clause learning
    Clauses,
    /// Boxes: the default search for good packings, with quick bounds and no exact search
    Heuristic,
    /// Boxes: maximal free spaces inside Grebennik's decremental-neighbourhood search
    Grebennik,
    /// Unions: Kartak's dense placement under random sampling
    Sampling,
    /// Unions: Kartak's dense placement under local search. Polyhedra: Yagudin's local search from first-fit
    LocalSearch,
    /// Unions: Kartak's dense placement under simulated annealing. Polyhedra: soft pieces cooled under pressure
    Annealing,
    /// Polyhedra: shrink the container and remove the overlap, in quarter turns only
    Overlap,
    /// Polyhedra: Yagudin's first-fit decreasing, each piece at its lowest contact point
    FirstFit,
    /// Polyhedra: Yagudin's greedy choice of the piece that lies lowest
    Greedy,
    /// Polyhedra: Yagudin's GRASP, with local search
    Grasp,
    /// Polyhedra: Stoyan's multistart on phi-functions
    Phi,
    /// Polyhedra: Stoyan's multistart on quasi-phi-functions
    QuasiPhi,
}

/// The families of instances that lie on a grid, each with its own solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Engine {
    Lengths,
    Boxes,
    Compound,
}

impl Engine {
    pub fn of(grid: &Grid) -> Self {
        match grid.roomy.dimensions() {
            _ if !grid.roomy.is_plain() => Self::Compound,
            1 => Self::Lengths,
            _ => Self::Boxes,
        }
    }

    /// What it solves, for messages.
    pub fn family(self) -> &'static str {
        match self {
            Self::Lengths => "one dimension",
            Self::Boxes => "boxes",
            Self::Compound => "unions of boxes",
        }
    }

    pub fn methods(self) -> &'static [Method] {
        use Method::*;
        match self {
            Self::Lengths => &[Auto, Price, Significant, Lexicographic, Residual, Grouping],
            Self::Boxes => &[Auto, Matrix, Clauses, Heuristic, Grebennik],
            Self::Compound => &[Auto, Clauses, Sampling, LocalSearch, Annealing],
        }
    }
}

impl Method {
    /// Its name on the command line.
    pub(crate) fn name(self) -> &'static str {
        static NAMES: LazyLock<Vec<PossibleValue>> =
            LazyLock::new(|| Method::value_variants().iter().filter_map(Method::to_possible_value).collect());
        NAMES[self as usize].get_name()
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
