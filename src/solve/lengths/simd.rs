//! The checker's knapsack table, with vector instructions.

use crate::check::lengths::Kernel;
use crate::solve::simd::vectorised;

/// The knapsack table's inner loop for this processor.
pub const KERNEL: Kernel = Kernel {
    narrow: |cells, from, weight| {
        vectorised(
            #[inline(always)]
            || Kernel::raise(cells, from, weight),
        );
    },
    wide: |cells, from, weight| {
        vectorised(
            #[inline(always)]
            || Kernel::raise(cells, from, weight),
        );
    },
};
